"""Heuristics that go down one branch in search of a point, and then come back."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, ceil, floor, rint

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Reals
    from lpbackend.mip.arrays import sort_by_key
    from lpbackend.mip.branching.brancher import Pseudocosts
    from lpbackend.mip.relaxation import Relaxation
    from lpbackend.simplex.outcome import Outcome

# The rules that choose the next column to round, which dives use by turns.
FEWEST_LOCKS = cython.declare(cython.Py_ssize_t, 0)
CHEAPEST_PER_ENTRY = cython.declare(cython.Py_ssize_t, 1)
TOWARDS_BEST = cython.declare(cython.Py_ssize_t, 2)
BY_PSEUDOCOST = cython.declare(cython.Py_ssize_t, 3)
RULE_COUNT = cython.declare(cython.Py_ssize_t, 5)  # the last takes the least fractional
PIVOT_SHARE = cython.declare(cython.double, 0.05)  # of the search's own may go to dives
LUCKY_SHARE = cython.declare(cython.double, 0.5)  # and so much more, times their rate of success
NEARLY_INTEGRAL = cython.declare(
    cython.double, 0.01
)  # rounding such a column teaches the LP little
SWEEPS = cython.declare(cython.Py_ssize_t, 50)  # over the matrix, for fixing all integers
LEAST_WORK = cython.declare(cython.Py_ssize_t, 1_000_000)
CLEAR_FRACTION = cython.declare(cython.double, 0.3)


class Diver:
    """The heuristics start at the relaxation's optimum, and leave it to be solved again."""

    def __init__(self, relaxation: Relaxation, pseudocosts: Pseudocosts) -> None:
        self.relaxation = relaxation
        self.domain = relaxation.domain
        self.data = relaxation.data
        self.tree = relaxation.tree
        self.pseudocosts = pseudocosts
        self.order = np.array(self.data.integers)
        self.key = np.zeros(self.data.column_count)
        self.pivots = self.dive_count = self.success_count = 0

    def is_due(self, search_pivots: Index) -> Flag:
        share: float = PIVOT_SHARE + LUCKY_SHARE * self.success_count / (self.dive_count + 1.0)
        return self.pivots < share * search_pivots

    def dive(self, budget: Index) -> None:
        """Round one column and re-solve, again and again, within a budget of pivots."""
        mark: Index = self.relaxation.save()
        first: Index = self.relaxation.monitor.iterations
        best: float = self.tree.best
        steps: Index = 0
        while self.relaxation.fractional_count and steps < budget:
            steps += 1
            if not self.descend(self.dive_count % RULE_COUNT, first + budget):
                break
            self.relaxation.try_rounding()
        self.pivots += self.relaxation.monitor.iterations - first + steps
        self.dive_count += 1
        self.success_count += self.tree.best < best
        self.relaxation.restore(mark)

    def descend(self, rule: Index, last_pivot: Index) -> Flag:
        """Round the most willing column, the other way if need be; return False at a dead end."""
        least: float = INFINITY
        column: Index = self.relaxation.fractional[0]
        for k in range(self.relaxation.fractional_count):
            reluctance: float = self.reluctance(rule, self.relaxation.fractional[k])
            if reluctance < least:
                least, column = reluctance, self.relaxation.fractional[k]
        self.reluctance(rule, column)
        value: float = self.relaxation.value[column]
        mark: Index = self.domain.trail_length
        for attempt in range(2):
            is_up: Flag = self.goes_up != attempt
            self.domain.tighten(column, not is_up, ceil(value) if is_up else floor(value))
            budget: Index = max(0, last_pivot - self.relaxation.monitor.iterations)
            outcome: Outcome = self.relaxation.solve(budget)
            if outcome != Outcome.CUT_OFF:
                return outcome == Outcome.OPTIMAL and self.relaxation.objective <= self.tree.cutoff
            self.domain.backtrack(mark)
        return False

    def reluctance(self, rule: Index, j: Index) -> float:
        """Set `goes_up` for column j, and return a measure of the harm in rounding it so."""
        value: float = self.relaxation.value[j]
        fraction: float = value - floor(value)
        up_locks: Index = self.data.up_locks[j]
        down_locks: Index = self.data.down_locks[j]
        self.goes_up = fraction > 0.5
        if rule == FEWEST_LOCKS and up_locks != down_locks:
            self.goes_up = up_locks < down_locks
        elif rule == CHEAPEST_PER_ENTRY:
            self.goes_up = self.data.cost[j] >= 0.0
        elif rule == TOWARDS_BEST and self.tree.has_incumbent:
            self.goes_up = self.tree.incumbent_values[j] > value
        elif rule == BY_PSEUDOCOST and CLEAR_FRACTION < fraction < 1.0 - CLEAR_FRACTION:
            self.goes_up = self.pseudocosts.rate(2 * j) < self.pseudocosts.rate(2 * j + 1)
        distance: float = 1.0 - fraction if self.goes_up else fraction
        if rule == CHEAPEST_PER_ENTRY:
            entries: Index = self.data.columns.start[j + 1] - self.data.columns.start[j]
            cost: float = abs(self.data.cost[j]) + self.tree.tolerance
            return distance * cost / (entries + 1)
        if rule == BY_PSEUDOCOST:
            taken: float = self.pseudocosts.rate(2 * j + 1 - self.goes_up) + self.tree.tolerance
            avoided: float = self.pseudocosts.rate(2 * j + self.goes_up) + self.tree.tolerance
            return distance * taken / ((1.0 - distance) * avoided)
        if distance < NEARLY_INTEGRAL:
            distance += 1.0
        return distance + (min(up_locks, down_locks) if rule == FEWEST_LOCKS else 0)

    def fix_towards(self, target: Reals) -> Flag:
        """Fix every integer as near its target as propagation allows, the surest first."""
        for k in range(self.data.integer_count):
            j: Index = self.data.integers[k]
            self.order[k] = j
            # A column lifted off its lower bound implies the most, so it goes early.
            is_lifted: Flag = target[j] > self.domain.lower[j] + self.data.integer_tolerance
            self.key[j] = ceil(target[j] - NEARLY_INTEGRAL) - target[j] if is_lifted else 2.0
        last_work: Index = self.domain.work + LEAST_WORK + SWEEPS * self.data.rows.nonzero_count
        sort_by_key(self.order, self.data.integer_count, self.key)
        for k in range(self.data.integer_count):
            j = self.order[k]
            if self.domain.lower[j] == self.domain.upper[j]:
                continue
            if self.domain.work > last_work:
                return False
            value: float = min(max(rint(target[j]), self.domain.lower[j]), self.domain.upper[j])
            if (
                self.data.down_locks[j] > self.data.up_locks[j]
                and value < target[j] - NEARLY_INTEGRAL
            ):
                value = min(value + 1.0, self.domain.upper[j])
            mark: Index = self.domain.trail_length
            self.domain.fix(j, value)
            if not self.domain.propagate():
                self.domain.backtrack(mark)
                is_up: Flag = value == self.domain.lower[j] or (
                    value < target[j] and value < self.domain.upper[j]
                )
                self.domain.fix(j, value + 1.0 if is_up else value - 1.0)
                if not self.domain.propagate():
                    return False
        return True

    def round_without_lp(self) -> None:
        """Fix all integers near the point of an LP that was cut short, and offer the result."""
        mark: Index = self.domain.trail_length
        if self.domain.propagate() and self.fix_towards(self.relaxation.value):
            self.tree.offer(
                np.clip(
                    self.relaxation.value[: self.key.shape[0]], self.domain.lower, self.domain.upper
                )
            )
        self.domain.backtrack(mark)

    def round_and_propagate(self, budget: Index) -> None:
        """Fix all integers near the vertex without an LP, then solve for the reals."""
        mark: Index = self.relaxation.save()
        if (
            self.fix_towards(self.relaxation.value)
            and self.relaxation.solve(budget) == Outcome.OPTIMAL
        ):
            self.relaxation.try_rounding()
        self.relaxation.restore(mark)
