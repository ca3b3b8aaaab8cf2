"""Rules that argue from bounds: redundant, singleton and forcing rows, and fixing a column."""

from __future__ import annotations

import cython
from cython.cimports.libc.math import INFINITY, isinf

if not cython.compiled:
    from lpbackend.core.result import BasisStatus
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.kinds import Rule, Step
    from lpbackend.presolve.postsolve_stack import NONE, Point, side_of
    from lpbackend.presolve.storage import SourcedBounds
    from lpbackend.presolve.working_problem import WorkingProblem


def reduce_row(problem: WorkingProblem, i: Index) -> None:
    """Compare a row's bounds with the range of its activity, and act on what that shows."""
    lower, upper, margin = problem.row_lower[i], problem.row_upper[i], problem.margin[i]
    least, most = problem.least.get(i), problem.most.get(i)
    room_above = upper - least + problem.slack_error(i, 1.0)
    room_below = most - lower + problem.slack_error(i, -1.0)
    if problem.is_missed(-min(room_above, room_below), margin):
        return
    is_lower_idle: Flag = least >= lower - margin
    is_upper_idle: Flag = most <= upper + margin
    if (is_lower_idle and is_upper_idle) or problem.rows.size(i) == 0:
        if problem.allows(Rule.REDUNDANT_ROW):
            problem.count_use(Rule.REDUNDANT_ROW)
            drop_row(problem, i)
    elif force_row(problem, i, 1.0, room_above) or force_row(problem, i, -1.0, room_below):
        problem.count_use(Rule.FORCING_ROW)
    elif problem.rows.size(i) == 1 and problem.allows(Rule.SINGLETON_ROW):
        problem.count_use(Rule.SINGLETON_ROW)
        move_bounds(problem, i, problem.rows.start[i])
        drop_row(problem, i)
    elif lower < upper and problem.allows(Rule.REDUNDANT_ROW):
        # Without its idle bound the row locks fewer columns. There is nothing to undo.
        if is_lower_idle and lower > -INFINITY:
            problem.set_row_bounds(i, -INFINITY, upper)
        elif is_upper_idle and upper < INFINITY:
            problem.set_row_bounds(i, lower, INFINITY)


def drop_row(problem: WorkingProblem, i: Index) -> None:
    problem.trail.push(Step.DROPPED_ROW, i, NONE, 0.0, 0.0, 0.0)
    problem.remove_row(i)


def undo_dropped_row(problem: WorkingProblem, point: Point, t: Index) -> None:
    i = problem.trail.line[t]
    point.activity[i] = problem.rows.dot(i, point.value)
    point.row_status[i] = BasisStatus.BASIC


def fix_column(problem: WorkingProblem, j: Index, direction: float) -> None:
    """Remove a column at one of its bounds."""
    level = problem.bound(j, direction)
    problem.trail.push(Step.FIXED, j, NONE, direction, 0.0, 0.0)
    problem.remove_column(j)
    if level != 0.0:
        problem.offset += problem.cost[j] * level
        for place in range(problem.columns.start[j], problem.columns.end[j]):
            problem.shift_row(problem.columns.index[place], problem.columns.value[place], -level)


def undo_fixed_column(problem: WorkingProblem, point: Point, t: Index) -> None:
    j, direction = problem.trail.line[t], problem.trail.factor[t]
    level, reduced_cost = problem.bound(j, direction), problem.cost[j]
    for place in range(problem.columns.start[j], problem.columns.end[j]):
        i, entry = problem.columns.index[place], problem.columns.value[place]
        point.activity[i] += entry * level
        reduced_cost -= entry * point.dual[i]
    point.value[j], point.reduced_cost[j] = level, reduced_cost
    point.status[j] = side_of(-reduced_cost if problem.lower[j] == problem.upper[j] else direction)


def move_bounds(problem: WorkingProblem, i: Index, place: Index) -> None:
    """Give a column the bounds that a singleton row, or a doubleton equation, implies for it."""
    j, entry = problem.rows.index[place], problem.rows.value[place]
    lower = problem.bound_from_row(i, j, entry, -1.0)
    upper = problem.bound_from_row(i, j, entry, 1.0)
    if problem.is_integer[j]:
        lower, upper = problem.rounded(i, entry, lower, -1.0), problem.rounded(i, entry, upper, 1.0)
    else:  # the row was found feasible, so bounds can cross by round-off only
        lower = min(lower, problem.upper[j])
        upper = max(upper, lower, problem.lower[j])
    raised, lowered = max(0.0, lower - problem.lower[j]), max(0.0, problem.upper[j] - upper)
    problem.trail.push(Step.MOVED_BOUNDS, i, j, entry, raised, lowered)
    problem.set_bounds(j, max(lower, problem.lower[j]), min(upper, problem.upper[j]))


def undo_moved_bounds(problem: WorkingProblem, point: Point, t: Index) -> None:
    """If the column stands at a bound that was not its own, hand its dual to the bound's owner."""
    i, j, entry = problem.trail.line[t], problem.trail.other[t], problem.trail.factor[t]
    if point.status[j] == BasisStatus.AT_LOWER and problem.trail.low[t] > 0.0:
        push = -entry
    elif point.status[j] == BasisStatus.AT_UPPER and problem.trail.high[t] > 0.0:
        push = entry
    else:
        return
    change = point.reduced_cost[j] / entry
    point.dual[i] += change
    point.reduced_cost[j] = 0.0
    point.status[j] = BasisStatus.BASIC
    is_equation = problem.is_equation(i)
    point.row_status[i] = side_of(-point.dual[i] if is_equation else push)
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        k = problem.rows.index[place]
        if k != j:
            point.reduced_cost[k] = -change * problem.rows.value[place]
            point.status[k] = side_of(-push * problem.rows.value[place])


def force_row(problem: WorkingProblem, i: Index, direction: float, room: float) -> Flag:
    """Fix all the columns of a row that can only just keep the bound in this direction."""
    if not (room <= problem.margin[i] and problem.allows(Rule.FORCING_ROW)):
        return False
    problem.work += problem.rows.size(i)
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        if room > problem.negligible_step(problem.rows.index[place]) * abs(
            problem.rows.value[place]
        ):
            return False  # with so small an entry, the little room is a long way for this column
    problem.trail.push(Step.FORCING_ROW_STEP, i, NONE, direction, 0.0, 0.0)
    problem.remove_row(i)
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        fix_column(problem, problem.rows.index[place], -direction * problem.rows.value[place])
    return True


def undo_forcing_row(problem: WorkingProblem, point: Point, t: Index) -> None:
    """Give the row the least dual that mends every reduced cost. The last one mended is basic."""
    i, direction = problem.trail.line[t], problem.trail.factor[t]
    dual: float = 0.0
    entering: Index = NONE
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        j = problem.rows.index[place]
        ratio = point.reduced_cost[j] / problem.rows.value[place]
        if direction * ratio < direction * dual and problem.lower[j] < problem.upper[j]:
            dual, entering = ratio, j
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        j = problem.rows.index[place]
        point.reduced_cost[j] -= dual * problem.rows.value[place]
        if problem.lower[j] == problem.upper[j]:
            point.status[j] = side_of(-point.reduced_cost[j])
    point.dual[i] = dual
    point.activity[i] = problem.rows.dot(i, point.value)
    point.row_status[i] = BasisStatus.BASIC if entering == NONE else side_of(direction)
    if entering != NONE:
        point.reduced_cost[entering] = 0.0
        point.status[entering] = BasisStatus.BASIC


class ImpliedBounds(SourcedBounds):
    """The bounds that rows imply for columns, and the other rows that they make redundant.

    The columns never get these bounds, which would add degenerate vertices with duals of no
    meaning. Each holds only while its source row stays, so two rows never excuse each other.
    """

    def __init__(self, problem: WorkingProblem) -> None:
        super().__init__(problem.columns.count)
        self.problem = problem

    def drop_implied_rows(self) -> None:
        for j in range(self.problem.columns.count):
            if self.problem.columns.is_alive[j]:
                self.learn_about(j)
        self.problem.work += self.problem.entry_count
        for i in range(self.problem.rows.count):
            if not self.problem.rows.is_alive[i] or self.problem.is_equation(i):
                continue
            if self.problem.poll():
                break
            if self.always_holds(i, 1.0) and self.always_holds(i, -1.0):
                self.problem.count_use(Rule.IMPLIED_ROW)
                drop_row(self.problem, i)

    def learn_about(self, j: Index) -> None:
        self.lower[j], self.upper[j] = self.problem.lower[j], self.problem.upper[j]
        self.lower_source[j] = self.upper_source[j] = NONE
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i, entry = self.problem.columns.index[place], self.problem.columns.value[place]
            if min(self.problem.least.infinite_count[i], self.problem.most.infinite_count[i]) > 1:
                continue
            lower = self.problem.bound_from_row(i, j, entry, -1.0)
            upper = self.problem.bound_from_row(i, j, entry, 1.0)
            if lower > self.lower[j]:
                self.lower[j], self.lower_source[j] = lower, i
            if upper < self.upper[j]:
                self.upper[j], self.upper_source[j] = upper, i

    def always_holds(self, i: Index, direction: float) -> Flag:
        """Say whether one bound (direction ±1) of a row follows from the other rows."""
        room: float = direction * self.problem.row_bound(i, direction)
        if isinf(room):
            return True
        for place in range(self.problem.rows.start[i], self.problem.rows.end[i]):
            j, entry = self.problem.rows.index[place], direction * self.problem.rows.value[place]
            source = self.upper_source[j] if entry > 0.0 else self.lower_source[j]
            if source in (NONE, i) or not self.problem.rows.is_alive[source]:
                room -= entry * self.problem.bound(j, entry)
            else:
                room -= entry * (self.upper[j] if entry > 0.0 else self.lower[j])
            if isinf(room):
                return False
        holds: Flag = room >= -self.problem.margin[i]
        return holds
