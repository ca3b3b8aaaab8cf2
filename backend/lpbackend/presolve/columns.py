"""Rules that argue from costs: a column that is best at a bound, a row that is best tight."""

from __future__ import annotations

import cython
from cython.cimports.libc.math import INFINITY, ceil, isinf

if not cython.compiled:
    from lpbackend.core.result import BasisStatus
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.kinds import PresolveStatus, Rule, Step
    from lpbackend.presolve.postsolve_stack import NONE, Point, side_of
    from lpbackend.presolve.rows import drop_row, fix_column
    from lpbackend.presolve.storage import SourcedBounds
    from lpbackend.presolve.working_problem import (
        PRESOLVE_CANCELLATION,
        PRESOLVE_ROUND_OFF,
        WorkingProblem,
    )


def reduce_column(problem: WorkingProblem, j: Index) -> None:
    """Remove a column that is fixed, or that nothing holds back from where its cost sends it."""
    if problem.lower[j] == problem.upper[j]:
        if problem.allows(Rule.FIXED_COLUMN):
            problem.count_use(Rule.FIXED_COLUMN)
            fix_column(problem, j, -1.0)
        return
    may_fall: Flag = problem.down_locks[j] == 0 and problem.cost[j] >= 0.0
    may_rise: Flag = problem.up_locks[j] == 0 and problem.cost[j] <= 0.0
    if may_fall and not (may_rise and abs(problem.upper[j]) < abs(problem.lower[j])):
        push_column(problem, j, -1.0)
    elif may_rise:
        push_column(problem, j, 1.0)


def push_column(problem: WorkingProblem, j: Index, direction: float) -> None:
    if not isinf(problem.bound(j, direction)):
        if problem.allows(Rule.DUAL_FIXING) and problem.may_fix(j, direction):
            problem.count_use(Rule.DUAL_FIXING)
            fix_column(problem, j, direction)
    elif abs(problem.cost[j]) > problem.tolerances.dual:
        problem.finding = PresolveStatus.IMPROVING_RAY
    elif problem.cost[j] == 0.0 and problem.allows(Rule.FORCING_COLUMN):
        problem.count_use(Rule.FORCING_COLUMN)
        remove_forcing_column(problem, j, direction)


def remove_forcing_column(problem: WorkingProblem, j: Index, direction: float) -> None:
    """Remove a column that can satisfy all its rows at no cost, and the rows with it."""
    problem.trail.push(Step.FORCING_COLUMN_STEP, j, NONE, direction, 0.0, 0.0)
    problem.remove_column(j)
    for place in range(problem.columns.start[j], problem.columns.end[j]):
        drop_row(problem, problem.columns.index[place])


def undo_forcing_column(problem: WorkingProblem, point: Point, t: Index) -> None:
    """Move the column just far enough. It is basic in place of the row that asked for most."""
    j, direction = problem.trail.line[t], problem.trail.factor[t]
    level = problem.bound(j, -direction)
    point.status[j] = side_of(-direction)
    binding: Index = NONE
    noise: float = problem.closeness
    for place in range(problem.columns.start[j], problem.columns.end[j]):
        i, entry = problem.columns.index[place], problem.columns.value[place]
        needed = (problem.row_bound(i, -direction * entry) - point.activity[i]) / entry
        noise = min(noise, problem.closeness / abs(entry))
        if direction * needed > direction * level:
            level, binding = needed, place
    if binding != NONE:
        point.status[j] = BasisStatus.BASIC
        side = side_of(-direction * problem.columns.value[binding])
        point.row_status[problem.columns.index[binding]] = side
    elif isinf(level):
        level = 0.0
        point.status[j] = BasisStatus.AT_ZERO
    if problem.is_integer[j]:
        level = direction * ceil(direction * level - noise)
    point.value[j] = level
    for place in range(problem.columns.start[j], problem.columns.end[j]):
        point.activity[problem.columns.index[place]] += problem.columns.value[place] * level


def presses_on_row(problem: WorkingProblem, j: Index, direction: float) -> Flag:
    """Say whether a column may as well move in a direction until its one lock stops it."""
    is_harmless: Flag = direction * problem.cost[j] <= 0.0
    return is_harmless and problem.locks(j, direction) == 1


def make_equation(problem: WorkingProblem, i: Index, direction: float) -> None:
    """Hold a row at one bound. Some column must guarantee that its dual has the sign for it."""
    if problem.row_lower[i] < problem.row_upper[i]:  # not after overflow: the trail has no room
        problem.trail.push(Step.MADE_EQUATION, i, NONE, direction, 0.0, 0.0)
        side = problem.row_bound(i, direction)
        problem.set_row_bounds(i, side, side)
        error = problem.side_error(i, direction)
        problem.set_side_errors(i, error, error)


def undo_equation(problem: WorkingProblem, point: Point, t: Index) -> None:
    i = problem.trail.line[t]
    if point.row_status[i] != BasisStatus.BASIC:
        point.row_status[i] = side_of(problem.trail.factor[t])


class DualBounds(SourcedBounds):
    """Bounds on the row duals, and the columns that they prove to be best at a bound.

    A continuous column without an upper bound has a reduced cost of at least zero. If at most one
    row locks it upwards, that bounds a dual. Such a bound holds only while its source column
    stays, so that two columns never justify each other's removal.
    """

    def __init__(self, problem: WorkingProblem) -> None:
        super().__init__(problem.rows.count)
        self.problem = problem

    def fix_dominated_columns(self) -> Index:
        for i in range(self.problem.rows.count):
            self.lower[i] = -INFINITY if self.problem.row_upper[i] < INFINITY else 0.0
            self.upper[i] = INFINITY if self.problem.row_lower[i] > -INFINITY else 0.0
            self.lower_source[i] = self.upper_source[i] = NONE
        for j in range(self.problem.columns.count):
            if self.problem.columns.is_alive[j] and not self.problem.is_integer[j]:
                self.learn_from(j, 1.0)
                self.learn_from(j, -1.0)
        for j in range(
            self.problem.columns.count if self.problem.allows(Rule.DOMINATED_COLUMN) else 0
        ):
            if not self.problem.columns.is_alive[j]:
                continue
            if self.problem.poll():
                return 0
            direction = -1.0 if self.never_gains(j, 1.0) else 1.0
            if direction < 0.0 or self.never_gains(j, -1.0):
                self.problem.count_use(Rule.DOMINATED_COLUMN)
                fix_column(self.problem, j, direction)
        for j in range(self.problem.columns.count if self.problem.allows(Rule.TIGHT_ROW) else 0):
            if self.problem.columns.is_alive[j] and self.problem.cost[j] != 0.0:
                self.tighten_row(j, -self.problem.cost[j])
        return 0

    def learn_from(self, j: Index, direction: float) -> None:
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

    def extreme(self, i: Index, j: Index, direction: float) -> float:
        """Return a bound on the dual of row i that does not rest on column j."""
        source = self.upper_source[i] if direction > 0.0 else self.lower_source[i]
        if source == NONE or (source != j and self.problem.columns.is_alive[source]):
            bound: float = self.upper[i] if direction > 0.0 else self.lower[i]
            return bound
        return 0.0 if isinf(self.problem.row_bound(i, -direction)) else direction * INFINITY

    def never_gains(self, j: Index, direction: float) -> Flag:
        """Say whether the column has a bound to start from, and no duals make it pay to leave."""
        if not self.problem.may_fix(j, -direction):
            return False
        loss: float = direction * self.problem.cost[j]
        size: float = abs(loss)
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            entry = direction * self.problem.columns.value[place]
            gain = entry * self.extreme(self.problem.columns.index[place], j, entry)
            if isinf(gain):
                return False
            loss -= gain
            size += abs(gain)
        # Among huge terms a gain that matters can look like a tie.
        overlooked: float = min(
            PRESOLVE_CANCELLATION * size, self.problem.largest_zero - PRESOLVE_ROUND_OFF * size
        )
        return loss >= -overlooked

    def tighten_row(self, j: Index, direction: float) -> None:
        """Make an equation of the only row that keeps a column from gaining without limit."""
        if self.problem.is_integer[j] or not isinf(self.problem.bound(j, direction)):
            return
        if not presses_on_row(self.problem, j, direction):
            return
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i = self.problem.columns.index[place]
            push = direction * self.problem.columns.value[place]
            if not (isinf(self.problem.row_bound(i, push)) or self.problem.is_equation(i)):
                self.problem.count_use(Rule.TIGHT_ROW)
                make_equation(self.problem, i, push)
