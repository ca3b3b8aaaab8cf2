"""Probing: set a binary x_j to each of its values, propagate, and keep what holds in both cases.

If one value is infeasible, x_j takes the other. A column that both values fix is an affine function
of x_j, and is aggregated. A row that one value leaves slack has its coefficient of x_j tightened.

Savelsbergh, Preprocessing and probing techniques for mixed integer programming problems (1994).
"""

from __future__ import annotations

import math

import cython
import numpy as np

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Reals
    from lpbackend.presolve.postsolve_stack import Point, Record
    from lpbackend.presolve.rules.integers import change_entry
    from lpbackend.presolve.rules.propagation import BoundChanges, BoundTightening
    from lpbackend.presolve.working_problem import WorkingProblem


LEAST_CHANGE = cython.declare(cython.double, tolerances.LEAST_COEFFICIENT_TIGHTENING)
# Probing ends after visiting so many entries without a success, and after 20 times that in all.
PATIENCE_PER_ENTRY = cython.declare(cython.Py_ssize_t, 100)
MOST_PATIENCE = cython.declare(cython.Py_ssize_t, 2_000_000)
PATIENCES_IN_ALL = cython.declare(cython.Py_ssize_t, 20)
LATER_IMPATIENCE = cython.declare(cython.Py_ssize_t, 8)
GOLDEN_SHARE = 0.618


class Probing(BoundTightening):
    """Probes the binaries in turn. `down` and `up` hold the bounds that follow from each value.

    It goes round the columns by a long `stride`, so that it samples every family of them before its
    patience ends.
    `down_slack` and `up_slack` hold the least slack that each value leaves in the binary's rows.
    """

    order = 230

    def __init__(self, problem: WorkingProblem) -> None:
        BoundTightening.__init__(self, problem)
        self.down, self.up = self.changes, BoundChanges(problem.columns.count)
        self.down_slack, self.up_slack = np.empty(problem.rows.count), np.empty(problem.rows.count)
        self.next_column = self.spent = 0
        self.impatience = 1
        self.stride = int(GOLDEN_SHARE * problem.columns.count)
        while math.gcd(self.stride, problem.columns.count) > 1:
            self.stride += 1

    def sweep(self) -> None:
        """Go once round the columns from where the last call ended, while it pays."""
        patience = min(PATIENCE_PER_ENTRY * self.problem.entry_count, MOST_PATIENCE)
        fruitless: Index = 0
        self.propagator.measure_rows()
        for _ in range(self.problem.columns.count):
            if fruitless > patience // self.impatience or self.spent > PATIENCES_IN_ALL * patience:
                break
            j = self.next_column
            self.next_column = (j + self.stride) % self.problem.columns.count
            is_binary: Flag = self.problem.upper[j] - self.problem.lower[j] == 1.0
            if not (is_binary and self.problem.is_integer[j] and self.problem.columns.is_alive[j]):
                continue
            if self.problem.poll():
                break
            started = self.problem.work
            removed = self.probe(j)
            work = self.problem.work - started
            self.problem.work_limit += work  # Probing has its own limit.
            self.spent += work
            fruitless = 0 if removed > 0 else fruitless + work
        if fruitless > patience // self.impatience:  # The next call is even less likely to pay.
            self.impatience = LATER_IMPATIENCE

    def try_value(self, j: Index, direction: float, changes: BoundChanges, slack: Reals) -> None:
        self.propagator.tighten(j, -direction, self.problem.bound(j, direction))
        changes.is_feasible = self.propagator.propagate()
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i = self.problem.columns.index[place]
            side = self.problem.only_side(i)
            slack[i] = 0.0
            if side != 0.0:
                worst = self.problem.activity.get(i, side)
                slack[i] = side * (self.problem.row_bound(i, side) - worst)
                if self.problem.min_slack_error(i, side) > self.problem.margin[i]:
                    slack[i] -= self.problem.min_slack_error(i, side)
        self.propagator.backtrack(changes, True)

    def probe(self, j: Index) -> Index:
        """Try both values of a binary. Return how many columns that fixed or aggregated."""
        self.try_value(j, -1.0, self.down, self.down_slack)
        self.try_value(j, 1.0, self.up, self.up_slack)
        if not self.down.is_feasible:
            return self.adopt(self.up)
        if not self.up.is_feasible:
            return self.adopt(self.down)
        self.strengthen_coefficients(j)
        removed: Index = 0
        for position in range(self.down.count):
            k = self.down.columns[position]
            if k != j and self.up.is_listed[k]:
                removed += self.join_cases(j, k)
        return removed

    def strengthen_coefficients(self, j: Index) -> None:
        """Where one value of the binary leaves a row slack, change its entry to close that."""
        # Backwards, because the last entry takes the place of one that becomes zero.
        for place in range(self.problem.columns.end[j] - 1, self.problem.columns.start[j] - 1, -1):
            i, old = self.problem.columns.index[place], self.problem.columns.value[place]
            direction = 1.0 if self.up_slack[i] > self.down_slack[i] else -1.0
            room: float = max(self.down_slack[i], self.up_slack[i])
            noise = max(LEAST_CHANGE * abs(old), self.problem.leeway * self.problem.margin[i])
            entry = old + direction * self.problem.only_side(i) * room
            if noise < room < abs(old) / LEAST_CHANGE and (entry == 0.0 or abs(entry) > noise):
                twin, level = self.problem.columns.twin[place], self.problem.bound(j, -direction)
                self.uses += 1
                change_entry(self.problem, i, twin, entry, level)

    def join_cases(self, j: Index, k: Index) -> Index:
        """Keep what holds for column k at both values of j. Return 1 if k is now fixed or gone."""
        first, second = self.down.lower[k], self.up.lower[k]
        is_determined: Flag = first == self.down.upper[k] and second == self.up.upper[k]
        lower, upper = min(first, second), max(self.down.upper[k], self.up.upper[k])
        if is_determined and first != second:
            slope = second - first
            size = abs(first) + abs(slope) * self.problem.magnitude(j)
            if self.problem.may_move_cost(k, size) and self.problem.may_move_entries(k, size):
                self.uses += 1
                aggregate(self.problem, k, j, slope, first - slope * self.problem.lower[j])
                return 1
        if lower > self.problem.lower[k] or upper < self.problem.upper[k]:
            self.uses += 1
            self.problem.set_bounds(k, lower, upper)
        return bool(lower == upper)


def aggregate(problem: WorkingProblem, k: Index, j: Index, slope: float, shift: float) -> None:
    """Replace column k by slope x_j + shift."""
    problem.push(undo_aggregation, (k, j, slope, shift, 0.0))
    problem.remove_column(k)
    problem.offset += problem.cost[k] * shift
    problem.cost[j] = problem.net(problem.cost[j], slope * problem.cost[k])
    problem.columns.touch(j)
    for place in range(problem.columns.start[k], problem.columns.end[k]):
        i, entry = problem.columns.index[place], problem.columns.value[place]
        problem.shift_row(i, entry, -shift)
        problem.add_to_entry(i, j, entry * slope)


def undo_aggregation(problem: WorkingProblem, point: Point, record: Record) -> None:
    k, j, slope, shift, _ = record
    point.value[k] = slope * point.value[j] + shift
    for place in range(problem.columns.start[k], problem.columns.end[k]):
        point.activity[problem.columns.index[place]] += problem.columns.value[place] * shift


RULE = Probing
