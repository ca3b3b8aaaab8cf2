"""Bound propagation, and the two rules that keep what it finds.

A row a x <= b with a_j > 0 implies x_j <= (b - the minimum activity of its other terms) / a_j.

`mip.domain` does the same for the search, with the same thresholds. They are two because this one
works on a matrix that changes between calls, and that one on a fixed matrix, with the reason for
each bound kept for conflict analysis.

Savelsbergh, Preprocessing and probing techniques for mixed integer programming problems (1994).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import isinf

from lpbackend.core import tolerances
from lpbackend.presolve.rules.base import Stage

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.rules.base import Rule
    from lpbackend.presolve.storage import Queue
    from lpbackend.presolve.working_problem import INFEASIBLE, PRESOLVE_ROUND_OFF, WorkingProblem


LARGEST_PRESOLVED_BOUND = cython.declare(cython.double, tolerances.LARGEST_PRESOLVED_BOUND)
LEAST_TIGHTENING_SHARE = cython.declare(cython.double, tolerances.LEAST_TIGHTENING_SHARE)
LEAST_BOUND_TIGHTENING = cython.declare(cython.double, tolerances.LEAST_BOUND_TIGHTENING)
IMPLIED_BOUND_SHARE = cython.declare(cython.double, tolerances.IMPLIED_BOUND_SHARE)
IMPLIED_BOUND_GAP = cython.declare(cython.double, tolerances.IMPLIED_BOUND_GAP)
LP_WORK = cython.declare(cython.Py_ssize_t, 10)  # An LP's propagation visits each entry so often.


class BoundChanges:
    """The bounds that a propagation led to, for the columns it changed."""

    def __init__(self, column_count: Index) -> None:
        self.is_feasible = True
        self.count = 0
        self.columns = np.empty(column_count, dtype=np.int32)
        self.is_listed = np.zeros(column_count, dtype=np.int8)
        self.lower = np.empty(column_count)
        self.upper = np.empty(column_count)


class Propagator:
    """Tightens bounds in the working problem, follows the consequences, and takes it all back."""

    def __init__(self, problem: WorkingProblem) -> None:
        capacity = 4 * problem.columns.count + 100  # Propagation ends early at this many changes.
        self.problem = problem
        self.change_count = 0
        self.changed = np.empty(capacity, dtype=np.int32)
        self.direction = np.empty(capacity, dtype=np.int8)
        self.old_bound = np.empty(capacity)
        self.waiting = Queue(problem.rows.count)
        self.max_range = np.empty(problem.rows.count)

    def measure_rows(self) -> None:
        """Find how far one column can move each row. With more slack a row implies nothing."""
        for i in range(self.problem.rows.count):
            self.max_range[i] = 0.0
            if self.problem.rows.is_alive[i]:
                for place in range(self.problem.rows.start[i], self.problem.rows.end[i]):
                    j, entry = self.problem.rows.index[place], self.problem.rows.value[place]
                    width = self.problem.upper[j] - self.problem.lower[j]
                    self.max_range[i] = max(self.max_range[i], abs(entry) * width)
                    if isinf(width):
                        break

    def write(self, j: Index, direction: float, bound: float) -> None:
        if direction > 0.0:
            self.problem.upper[j] = bound
        else:
            self.problem.lower[j] = bound

    def move(self, j: Index, direction: float, bound: float, is_forward: Flag) -> None:
        old = self.problem.bound(j, direction)
        self.write(j, direction, bound)
        self.problem.work += self.problem.columns.size(j)
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i, entry = self.problem.columns.index[place], self.problem.columns.value[place]
            side = 1.0 if direction * entry < 0.0 else -1.0
            self.problem.activity.add(i, -side, entry, old, -1)
            self.problem.activity.add(i, -side, entry, bound, 1)
            if is_forward and not self.waiting.holds[i] and self.may_imply(i, side):
                self.waiting.add(i)

    def may_imply(self, i: Index, side: float) -> Flag:
        if isinf(self.problem.row_bound(i, side)):
            return False
        slack = self.problem.max_slack(i, side)
        if not isinf(slack):
            return bool(slack < self.max_range[i])
        return self.problem.infinite_count(i, side) == 1

    def tighten(self, j: Index, direction: float, bound: float) -> None:
        """Move a column's upper bound (direction 1) or its lower one (-1)."""
        if self.change_count < self.changed.shape[0]:
            self.changed[self.change_count] = j
            self.direction[self.change_count] = 1 if direction > 0.0 else -1
            self.old_bound[self.change_count] = self.problem.bound(j, direction)
            self.change_count += 1
            self.move(j, direction, bound, True)

    def propagate_all(self) -> Flag:
        self.measure_rows()
        for i in range(self.problem.rows.count):
            if self.problem.rows.is_alive[i]:
                self.waiting.add(i)
        return self.propagate()

    def propagate(self) -> Flag:
        """Follow the waiting rows, and say whether they can still be satisfied."""
        is_feasible: Flag = True
        while self.waiting.length > 0:
            i = self.waiting.take()
            if is_feasible and not self.problem.poll():
                is_feasible = self.propagate_row(i, 1.0) and self.propagate_row(i, -1.0)
        return is_feasible

    def propagate_row(self, i: Index, side: float) -> Flag:
        if not self.may_imply(i, side):
            return True
        slack, row_bound = self.problem.max_slack(i, side), self.problem.row_bound(i, side)
        if self.problem.is_infeasible(-self.problem.room(i, side), self.problem.margin[i]):
            return False
        self.problem.work += self.problem.rows.size(i)
        for place in range(self.problem.rows.start[i], self.problem.rows.end[i]):
            j, entry = self.problem.rows.index[place], self.problem.rows.value[place]
            width = self.problem.upper[j] - self.problem.lower[j]
            if width == 0.0 or abs(entry) * width < slack:
                continue
            direction = 1.0 if side * entry > 0.0 else -1.0
            bound = self.problem.bound_from_row(i, j, entry, direction)
            if self.problem.is_integer[j]:
                bound = self.problem.rounded(i, entry, bound, direction)
            elif PRESOLVE_ROUND_OFF * abs(row_bound / entry) > self.problem.epsilon:
                continue  # This bound is too inexact to pass on to other rows.
            opposite = self.problem.bound(j, -direction)
            if direction * self.problem.sum_or_zero(bound, -opposite, PRESOLVE_ROUND_OFF) <= 0.0:
                self.tighten(j, direction, opposite)
            elif self.is_worth_having(j, direction, bound):
                self.tighten(j, direction, bound)
        return True

    def is_worth_having(self, j: Index, direction: float, bound: float) -> Flag:
        gain = direction * (self.problem.bound(j, direction) - bound)
        if not (abs(bound) <= LARGEST_PRESOLVED_BOUND and gain > LEAST_BOUND_TIGHTENING):
            return False
        width = self.problem.upper[j] - self.problem.lower[j]
        return bool(gain >= LEAST_TIGHTENING_SHARE * (abs(bound) if isinf(width) else width))

    def backtrack(self, changes: BoundChanges, restores_activities: Flag) -> None:
        """Put the old bounds back, and list the tighter ones in `changes`."""
        for position in range(changes.count):
            changes.is_listed[changes.columns[position]] = False
        changes.count = 0
        for position in range(self.change_count - 1, -1, -1):
            j = self.changed[position]
            if not changes.is_listed[j]:
                changes.is_listed[j], changes.columns[changes.count] = True, j
                changes.lower[j], changes.upper[j] = self.problem.lower[j], self.problem.upper[j]
                changes.count += 1
            if restores_activities:
                self.move(j, self.direction[position], self.old_bound[position], False)
            else:
                self.write(j, self.direction[position], self.old_bound[position])
        self.change_count = 0


class BoundTightening(Rule):
    """Gives the columns of an integer problem the bounds that propagation finds."""

    stages, order, for_lps = (Stage.EXHAUSTIVE,), 190, False

    def __init__(self, problem: WorkingProblem) -> None:
        Rule.__init__(self, problem)
        self.propagator = Propagator(problem)
        self.changes = BoundChanges(problem.columns.count)

    def sweep(self) -> None:
        self.changes.is_feasible = self.propagator.propagate_all()
        self.propagator.backtrack(self.changes, True)
        self.adopt(self.changes)

    def adopt(self, changes: BoundChanges) -> Index:
        """Make these bounds permanent. Return how many columns changed."""
        if not changes.is_feasible:
            self.problem.status = INFEASIBLE
            return 0
        for position in range(changes.count):
            j = changes.columns[position]
            self.problem.set_bounds(j, changes.lower[j], changes.upper[j])
        self.uses += changes.count
        return changes.count


class RelaxedImpliedBounds(BoundTightening):
    """Replaces the missing bounds of an LP by ones a little beyond those that the rows imply.

    With two bounds a variable is dual feasible at one of them, so the dual simplex needs no first
    phase for it and can flip it. No feasible point touches such a bound, so there is no undo.
    """

    stages, order, for_lps, for_integers = (Stage.FINAL,), 2000, True, False

    def sweep(self) -> None:
        limit = self.problem.work + LP_WORK * self.problem.entry_count
        self.problem.work_limit = min(self.problem.work_limit, limit)
        is_feasible = self.propagator.propagate_all()
        self.propagator.backtrack(self.changes, False)
        if is_feasible:
            for position in range(self.changes.count):
                j = self.changes.columns[position]
                lower, upper = self.changes.lower[j], self.changes.upper[j]
                self.problem.lower[j] = self.relax(self.problem.lower[j], lower, upper, -1.0)
                self.problem.upper[j] = self.relax(self.problem.upper[j], upper, lower, 1.0)
            for i in range(self.problem.rows.count):
                if self.problem.rows.is_alive[i]:
                    row_lower, row_upper = self.problem.row_lower[i], self.problem.row_upper[i]
                    lower = max(self.problem.activity.get(i, -1.0), row_lower)
                    upper = min(self.problem.activity.get(i, 1.0), row_upper)
                    self.problem.row_lower[i] = self.relax(row_lower, lower, upper, -1.0)
                    self.problem.row_upper[i] = self.relax(row_upper, upper, lower, 1.0)

    def relax(self, bound: float, implied: float, opposite: float, side: float) -> float:
        """Return the bound to use on a side (±1), given the two ends of the implied range."""
        if not (isinf(bound) and abs(implied) <= LARGEST_PRESOLVED_BOUND):
            return bound
        self.uses += 1
        width: float = abs(implied if isinf(opposite) else implied - opposite)
        gap = IMPLIED_BOUND_SHARE * width + IMPLIED_BOUND_GAP + IMPLIED_BOUND_GAP * abs(implied)
        return implied + side * gap


RULE = BoundTightening, RelaxedImpliedBounds
