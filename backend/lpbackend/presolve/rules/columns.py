"""Rules that fix a column, most of them by the sign of its reduced cost d = c - Aᵀ y.

If d_j >= 0 for all duals y that can be optimal, column j may stand at its lower bound. Dual fixing
sees that from the signs of y alone, and the rule for dominated columns from bounds on y.

Andersen and Andersen, Presolving in linear programming (1995).
"""

from __future__ import annotations

import cython
from cython.cimports.libc.math import INFINITY, ceil, isinf

from lpbackend.presolve.rules.base import Stage

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.postsolve_stack import BASIC, Point, Record, side_of
    from lpbackend.presolve.rules.base import ImpliedBoundRule, Rule
    from lpbackend.presolve.rules.rows import drop_row, fix_column
    from lpbackend.presolve.storage import NONE
    from lpbackend.presolve.working_problem import (
        IMPROVING_RAY,
        PRESOLVE_CANCELLATION,
        PRESOLVE_ROUND_OFF,
        WorkingProblem,
    )


class FixedColumn(Rule):
    """Removes a column whose bounds are equal."""

    stages, order = (Stage.COLUMN,), 60

    def visit(self, j: Index) -> None:
        if self.problem.lower[j] == self.problem.upper[j]:
            self.uses += 1
            fix_column(self.problem, j, -1.0)


def unlocked_direction(problem: WorkingProblem, j: Index) -> float:
    """Return a direction (±1) in which neither a row nor the cost holds a column back, or zero."""
    may_fall: Flag = problem.down_locks[j] == 0 and problem.cost[j] >= 0.0
    may_rise: Flag = problem.up_locks[j] == 0 and problem.cost[j] <= 0.0
    if may_fall and not (may_rise and abs(problem.upper[j]) < abs(problem.lower[j])):
        return -1.0
    return 1.0 if may_rise else 0.0


class DualFixing(Rule):
    """Fixes a column that no row locks where its cost sends it. With no bound there it is a ray."""

    stages, order, is_dual = (Stage.COLUMN,), 70, True

    def visit(self, j: Index) -> None:
        direction = unlocked_direction(self.problem, j)
        gain = -direction * self.problem.cost[j]
        if direction != 0.0 and self.problem.may_fix(j, direction):
            self.uses += 1
            fix_column(self.problem, j, direction)
        elif gain > self.problem.tolerances.dual and isinf(self.problem.bound(j, direction)):
            self.problem.status = IMPROVING_RAY


class ForcingColumn(Rule):
    """Removes a column that can satisfy all its rows at no cost, and the rows with it."""

    stages, order = (Stage.COLUMN,), 80
    is_dual = keeps_all_optima = True

    def visit(self, j: Index) -> None:
        direction = unlocked_direction(self.problem, j) if self.problem.cost[j] == 0.0 else 0.0
        if direction != 0.0 and isinf(self.problem.bound(j, direction)):
            self.uses += 1
            self.problem.push(undo_forcing_column, (j, NONE, direction, 0.0, 0.0))
            self.problem.remove_column(j)
            for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
                drop_row(self.problem, self.problem.columns.index[place])


def undo_forcing_column(problem: WorkingProblem, point: Point, record: Record) -> None:
    """Move the column just far enough. It is basic in place of the row that asked for most."""
    j, _, direction, _, _ = record
    level = problem.bound(j, -direction)
    point.make_nonbasic(j, problem.lower[j], problem.upper[j], -direction)
    binding: Index = NONE
    noise: float = problem.epsilon
    for place in range(problem.columns.start[j], problem.columns.end[j]):
        i, entry = problem.columns.index[place], problem.columns.value[place]
        needed = (problem.row_bound(i, -direction * entry) - point.activity[i]) / entry
        noise = min(noise, problem.epsilon / abs(entry))
        if direction * needed > direction * level:
            level, binding = needed, place
    if binding != NONE:
        point.value[j], point.status[j] = level, BASIC
        side = side_of(-direction * problem.columns.value[binding])
        point.row_status[problem.columns.index[binding]] = side
    if problem.is_integer[j]:
        point.value[j] = direction * ceil(direction * point.value[j] - noise)
    for place in range(problem.columns.start[j], problem.columns.end[j]):
        i, entry = problem.columns.index[place], problem.columns.value[place]
        point.activity[i] += entry * point.value[j]


def has_single_lock(problem: WorkingProblem, j: Index, direction: float) -> Flag:
    """Say whether a column may as well move in a direction until its one lock stops it."""
    is_harmless: Flag = direction * problem.cost[j] <= 0.0
    return is_harmless and problem.locks(j, direction) == 1


def make_equation(problem: WorkingProblem, i: Index, direction: float) -> None:
    """Hold a row at one bound. Some column must guarantee that its dual has the sign for it."""
    if problem.row_lower[i] < problem.row_upper[i]:
        problem.push(undo_equation, (i, NONE, direction, 0.0, 0.0))
        side = problem.row_bound(i, direction)
        problem.set_row_bounds(i, side, side)
        error = problem.side_error(i, direction)
        problem.set_side_errors(i, error, error)


def undo_equation(problem: WorkingProblem, point: Point, record: Record) -> None:
    i, _, direction, _, _ = record
    if point.row_status[i] != BASIC:
        point.row_status[i] = side_of(direction)


class DominatedColumn(ImpliedBoundRule):
    """Fixes the columns that bounds on the duals prove to be best at a bound.

    A continuous column without an upper bound has a reduced cost of at least zero. If at most one
    row locks it upwards, that bounds a dual. Such a bound holds only while its source column
    stays, so that two columns never justify each other's removal. A row whose dual cannot be zero
    is an implied equality.
    """

    order, is_dual = 110, True

    def __init__(self, problem: WorkingProblem) -> None:
        ImpliedBoundRule.__init__(self, problem, problem.rows.count)

    def sweep(self) -> None:
        for i in range(self.problem.rows.count):
            self.lower[i] = -INFINITY if self.problem.row_upper[i] < INFINITY else 0.0
            self.upper[i] = INFINITY if self.problem.row_lower[i] > -INFINITY else 0.0
            self.lower_source[i] = self.upper_source[i] = NONE
        for j in range(self.problem.columns.count):
            if self.problem.columns.is_alive[j] and not self.problem.is_integer[j]:
                self.imply_dual_bounds(j, 1.0)
                self.imply_dual_bounds(j, -1.0)
        for j in range(self.problem.columns.count):
            if not self.problem.columns.is_alive[j] or self.problem.poll():
                continue
            direction = -1.0 if self.never_gains(j, 1.0) else 1.0
            if direction < 0.0 or self.never_gains(j, -1.0):
                self.uses += 1
                fix_column(self.problem, j, direction)
        for j in range(self.problem.columns.count):
            if self.problem.columns.is_alive[j] and self.problem.cost[j] != 0.0:
                self.find_implied_equality(j, -self.problem.cost[j])

    def imply_dual_bounds(self, j: Index, direction: float) -> None:
        locks = self.problem.locks(j, direction)
        if locks > 1 or not isinf(self.problem.bound(j, direction)):
            return
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i, entry = self.problem.columns.index[place], self.problem.columns.value[place]
            if locks == 1 and isinf(self.problem.row_bound(i, direction * entry)):
                continue
            bound = self.problem.cost[j] / entry
            if direction * entry > 0.0 and bound < self.upper[i]:
                self.upper[i], self.upper_source[i] = bound, j
            elif direction * entry < 0.0 and bound > self.lower[i]:
                self.lower[i], self.lower_source[i] = bound, j

    def dual_bound(self, i: Index, j: Index, direction: float) -> float:
        """Return a bound on the dual of row i that does not rest on column j."""
        source = self.upper_source[i] if direction > 0.0 else self.lower_source[i]
        if source == NONE or (source != j and self.problem.columns.is_alive[source]):
            return float(self.upper[i] if direction > 0.0 else self.lower[i])
        return 0.0 if isinf(self.problem.row_bound(i, -direction)) else direction * INFINITY

    def never_gains(self, j: Index, direction: float) -> Flag:
        """Say whether the column has a bound from which no duals make a move this way pay."""
        if not self.problem.may_fix(j, -direction):
            return False
        loss: float = direction * self.problem.cost[j]
        size: float = abs(loss)
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            entry = direction * self.problem.columns.value[place]
            gain = entry * self.dual_bound(self.problem.columns.index[place], j, entry)
            if isinf(gain):
                return False
            loss -= gain
            size += abs(gain)
        # Among huge terms a gain that matters can look like a tie.
        cap: float = self.problem.largest_zero - PRESOLVE_ROUND_OFF * size
        return bool(loss >= -min(PRESOLVE_CANCELLATION * size, cap))

    def find_implied_equality(self, j: Index, direction: float) -> None:
        """Make an equation of the only row that keeps a column from gaining without limit."""
        if self.problem.is_integer[j] or not isinf(self.problem.bound(j, direction)):
            return
        if not has_single_lock(self.problem, j, direction):
            return
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i = self.problem.columns.index[place]
            push = direction * self.problem.columns.value[place]
            if not (isinf(self.problem.row_bound(i, push)) or self.problem.is_equation(i)):
                self.uses += 1
                make_equation(self.problem, i, push)


RULE = FixedColumn, DualFixing, ForcingColumn, DominatedColumn
