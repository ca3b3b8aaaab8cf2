"""Feasibility jump: a local search that needs no LP.

It minimises Σ w_i · (violation of row i). Each column has a jump value, which minimises that sum
while the others stay, and the move is the jump with the best gain. Where no jump gains, the
violated rows get more weight.

Luteberget and Sartor, Feasibility Jump: an LP-free Lagrangian MIP heuristic (2023).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, ceil, floor

from lpbackend.core import tolerances
from lpbackend.mip.heuristics.base import Context, Heuristic, Timing

if not cython.compiled:
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.arrays import sort_by_key
    from lpbackend.mip.domain import Domain

INTEGRALITY = cython.declare(cython.double, tolerances.INTEGRALITY)
SAMPLE = cython.declare(cython.Py_ssize_t, 25)  # A move is the best of so many.
# The search gives up after so many passes over the matrix without progress. It is brief while the
# LP has yet to try, unless there is no objective, so that any point ends the solve.
BRIEF_PATIENCE, PATIENCE = 10, 200


class FeasibilityJump(Heuristic):
    """Looks for a first point: before the LP, and then from roundings of its solutions."""

    timings = (Timing.BEFORE_LP, Timing.STOPPED_LP, Timing.ROOT)
    order = 5
    runs_in_sub_mips = False

    def run(self, context: Context) -> tuple[()]:
        root = context.root
        if root.tree.best == INFINITY and root.domain.propagate():
            is_brief = root.method is None and np.any(root.data.cost)
            passes = BRIEF_PATIENCE if is_brief else PATIENCE
            search = LocalSearch(root.domain, context.x, context.random.integers(1, 2**62))
            if search.run(passes * root.data.rows.nonzero_count, root.monitor):
                root.tree.offer(search.x, self.name, True)
        return ()


class IndexSet:
    """A subset of 0 … size - 1 that lists its members."""

    def __init__(self, size: Index) -> None:
        self.member, self.place = np.full((2, size), -1, dtype=np.int32)
        self.count = 0

    def put(self, k: Index, is_member: Flag) -> None:
        if is_member and self.place[k] < 0:
            self.member[self.count], self.place[k] = k, self.count
            self.count += 1
        elif not is_member and self.place[k] >= 0:
            self.count -= 1
            last: Index = self.member[self.count]
            self.member[self.place[k]], self.place[last] = last, self.place[k]
            self.place[k] = -1


class LocalSearch:
    """The point `x`, with each column's `step` to its jump value and the `gain` of taking it.

    A row's `weight` grows by its `unit`, the reciprocal of its largest entry.
    """

    def __init__(self, domain: Domain, start: Any, seed: int) -> None:
        self.domain, self.data, self.seed = domain, domain.data, seed
        self.rows, self.columns = domain.rows, domain.columns
        m, n = self.data.row_count + 1, self.data.column_count
        start = np.where(self.data.is_integer, np.rint(start), start)
        self.x = np.clip(np.nan_to_num(start), domain.lower, domain.upper)
        self.activity, self.unit, self.weight = np.zeros((3, m))
        self.step, self.gain = np.zeros((2, n))
        self.kink, self.kink_slope = np.zeros((2, 2 * m))
        self.kinks = np.zeros(2 * m, dtype=np.int32)
        self.violated, self.gaining = IndexSet(m), IndexSet(n)
        self.work = 0
        for i in range(self.data.row_count):
            largest: float = 0.0
            for k in range(self.rows.start[i], self.rows.start[i + 1]):
                self.activity[i] += self.rows.value[k] * self.x[self.rows.index[k]]
                largest = max(largest, abs(self.rows.value[k]))
            self.weight[i] = self.unit[i] = 1.0 / largest if largest else 0.0
            self.violated.put(i, self.violation(i, self.activity[i]) > 0.0)
        for j in range(self.data.column_count):
            self.plan_jump(j)

    def run(self, patience: Index, monitor: Monitor) -> Flag:
        """Move until all rows hold, or the fewest violated rows so far has stood for too long."""
        fewest: Index = self.violated.count
        last_work: Index = self.work + patience
        with cython.nogil:
            while self.violated.count and self.work < last_work and not monitor.must_stop():
                j: Index = self.choose()
                if j < 0:
                    break
                self.jump(j)
                if self.violated.count < fewest:
                    fewest, last_work = self.violated.count, self.work + patience
        return self.violated.count == 0

    def random(self, count: Index) -> Index:
        """Return a number below `count`, by Marsaglia's xorshift."""
        self.seed ^= self.seed << 13
        self.seed ^= self.seed >> 7
        self.seed ^= self.seed << 17
        return (self.seed >> 1) % count

    def violation(self, i: Index, activity: float) -> float:
        excess: float = max(self.data.row_lower[i] - activity, activity - self.data.row_upper[i])
        return excess if excess > self.data.row_tolerance[i] else 0.0

    def best_value(self, j: Index) -> float:
        """The weighted violation is convex in x_j, so walk its kinks until its slope turns."""
        count: Index = 0
        slope: float = 0.0
        for k in range(self.columns.start[j], self.columns.start[j + 1]):
            i, entry = self.columns.index[k], self.columns.value[k]
            for is_upper in range(2):
                side: float = self.data.row_upper[i] if is_upper else self.data.row_lower[i]
                if abs(side) < INFINITY:
                    kink: float = self.x[j] + (side - self.activity[i]) / entry
                    holds_below: Flag = (entry > 0.0) == is_upper
                    if self.data.is_integer[j]:
                        kink = (
                            floor(kink + INTEGRALITY) if holds_below else ceil(kink - INTEGRALITY)
                        )
                    self.kinks[count], self.kink[count] = count, kink
                    self.kink_slope[count] = self.weight[i] * abs(entry)
                    slope -= 0.0 if holds_below else self.kink_slope[count]
                    count += 1
        sort_by_key(self.kinks, count, self.kink)
        self.work += 4 * count
        best: float = self.x[j]
        for k in range(count):
            best = self.kink[self.kinks[k]]
            slope += self.kink_slope[self.kinks[k]]
            if slope >= 0.0:
                break
        return float(min(max(best, self.domain.lower[j]), self.domain.upper[j]))

    def plan_jump(self, j: Index) -> None:
        """Set a column's step and gain. An integer must move, if it can."""
        lower, upper = self.domain.lower[j], self.domain.upper[j]
        is_binary: Flag = self.data.is_integer[j] and upper - lower == 1.0
        step: float = 0.0 if is_binary else self.best_value(j) - self.x[j]
        if step == 0.0 and self.data.is_integer[j] and lower < upper:
            goes_up: Flag = self.x[j] == lower or (self.x[j] < upper and self.random(2) == 1)
            step = 1.0 if goes_up else -1.0
        gain: float = 0.0
        for k in range(self.columns.start[j], self.columns.start[j + 1]):
            i: Index = self.columns.index[k]
            after: float = self.violation(i, self.activity[i] + self.columns.value[k] * step)
            gain += self.weight[i] * (self.violation(i, self.activity[i]) - after)
        self.work += 1 + self.columns.start[j + 1] - self.columns.start[j]
        self.step[j], self.gain[j] = step, gain
        self.gaining.put(j, gain > INTEGRALITY)

    def count_row(self, i: Index, weight: float) -> None:
        """Add to the gains what each jump in row i does to its violation, times a weight."""
        activity: float = self.activity[i]
        before: float = self.violation(i, activity)
        for k in range(self.rows.start[i], self.rows.start[i + 1]):
            j: Index = self.rows.index[k]
            after: float = self.violation(i, activity + self.rows.value[k] * self.step[j])
            if after != before:
                self.gain[j] += weight * (before - after)
                self.gaining.put(j, self.gain[j] > INTEGRALITY)
        self.work += self.rows.start[i + 1] - self.rows.start[i]

    def jump(self, j: Index) -> None:
        for k in range(self.columns.start[j], self.columns.start[j + 1]):
            i: Index = self.columns.index[k]
            if i < self.data.row_count:
                self.count_row(i, -self.weight[i])
                self.activity[i] += self.columns.value[k] * self.step[j]
                self.count_row(i, self.weight[i])
                self.violated.put(i, self.violation(i, self.activity[i]) > 0.0)
        self.x[j] += self.step[j]
        self.plan_jump(j)

    def choose(self) -> Index:
        """Return the best of a sample of the gaining columns, or else of a violated row's."""
        best: Index = -1
        for _ in range(min(SAMPLE, self.gaining.count)):
            j: Index = self.gaining.member[self.random(self.gaining.count)]
            if best < 0 or self.gain[j] > self.gain[best]:
                best = j
        if best >= 0:
            return best
        for k in range(self.violated.count):
            i: Index = self.violated.member[k]
            self.weight[i] += self.unit[i]
            self.count_row(i, self.unit[i])
        i = self.violated.member[self.random(self.violated.count)]
        length: Index = self.rows.start[i + 1] - self.rows.start[i]
        first: Index = self.random(length) if length else 0
        for k in range(min(SAMPLE, length)):
            j = self.rows.index[self.rows.start[i] + (first + k) % length]
            self.plan_jump(j)
            if (
                best < 0
                or self.step[best] == 0.0
                or (self.step[j] and self.gain[j] > self.gain[best])
            ):
                best = j
        return best


RULE = FeasibilityJump
