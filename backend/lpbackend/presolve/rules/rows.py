"""Rules that compare a row's bounds L <= a x <= U with its minimum and maximum activity.

A side is redundant if no activity violates it. A row is forcing if its minimum activity is U or
its maximum is L, since then each column must stand at one bound. A singleton row is a bound.

Andersen and Andersen, Presolving in linear programming (1995).
"""

from __future__ import annotations

import cython
from cython.cimports.libc.math import INFINITY, isinf

from lpbackend.presolve.rules.base import Stage

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.postsolve_stack import AT_LOWER, AT_UPPER, BASIC, Point, Record, side_of
    from lpbackend.presolve.rules.base import ImpliedBoundRule, Rule
    from lpbackend.presolve.storage import NONE
    from lpbackend.presolve.working_problem import WorkingProblem


class RedundantRow(Rule):
    """Drops a row that the column bounds cannot violate."""

    stages, order = (Stage.ROW,), 10

    def visit(self, i: Index) -> None:
        if self.problem.rows.size(i) == 0 or (
            is_redundant(self.problem, i, -1.0) and is_redundant(self.problem, i, 1.0)
        ):
            self.uses += 1
            drop_row(self.problem, i)


class RedundantSide(Rule):
    """Drops one redundant side, so that the row locks fewer columns.

    There is nothing to undo. It counts no use, because alone it is not worth a postsolve.
    """

    stages, order = (Stage.ROW,), 40

    def visit(self, i: Index) -> None:
        lower, upper = self.problem.row_lower[i], self.problem.row_upper[i]
        if -INFINITY < lower < upper and is_redundant(self.problem, i, -1.0):
            self.problem.set_row_bounds(i, -INFINITY, upper)
        elif lower < upper < INFINITY and is_redundant(self.problem, i, 1.0):
            self.problem.set_row_bounds(i, lower, INFINITY)


def is_redundant(problem: WorkingProblem, i: Index, side: float) -> Flag:
    worst = problem.activity.get(i, side)
    return bool(side * worst <= side * problem.row_bound(i, side) + problem.margin[i])


def drop_row(problem: WorkingProblem, i: Index) -> None:
    problem.push(undo_dropped_row, (i, NONE, 0.0, 0.0, 0.0))
    problem.remove_row(i)


def undo_dropped_row(problem: WorkingProblem, point: Point, record: Record) -> None:
    i = record[0]
    point.activity[i] = problem.rows.dot(i, point.value)
    point.row_status[i] = BASIC


def fix_column(problem: WorkingProblem, j: Index, direction: float) -> None:
    """Remove a column at one of its bounds."""
    level = problem.bound(j, direction)
    problem.push(undo_fixed_column, (j, NONE, direction, 0.0, 0.0))
    problem.remove_column(j)
    if level != 0.0:
        problem.offset += problem.cost[j] * level
        for place in range(problem.columns.start[j], problem.columns.end[j]):
            problem.shift_row(problem.columns.index[place], problem.columns.value[place], -level)


def undo_fixed_column(problem: WorkingProblem, point: Point, record: Record) -> None:
    j, _, direction, _, _ = record
    level, reduced_cost = problem.bound(j, direction), problem.cost[j]
    for place in range(problem.columns.start[j], problem.columns.end[j]):
        i, entry = problem.columns.index[place], problem.columns.value[place]
        point.activity[i] += entry * level
        reduced_cost -= entry * point.dual[i]
    point.value[j], point.reduced_cost[j] = level, reduced_cost
    point.status[j] = side_of(-reduced_cost if problem.lower[j] == problem.upper[j] else direction)


class SingletonRow(Rule):
    """Turns a row with one entry into bounds on its column."""

    stages, order, only_size = (Stage.ROW,), 30, 1

    def visit(self, i: Index) -> None:
        self.uses += 1
        move_bounds(self.problem, i, self.problem.rows.start[i])
        drop_row(self.problem, i)


def move_bounds(problem: WorkingProblem, i: Index, place: Index) -> None:
    """Give a column the bounds that a singleton row, or a doubleton equation, implies for it."""
    j, entry = problem.rows.index[place], problem.rows.value[place]
    lower = problem.bound_from_row(i, j, entry, -1.0)
    upper = problem.bound_from_row(i, j, entry, 1.0)
    if problem.is_integer[j]:
        lower, upper = problem.rounded(i, entry, lower, -1.0), problem.rounded(i, entry, upper, 1.0)
    else:  # The row was found feasible, so bounds can cross by round-off only.
        lower = min(lower, problem.upper[j])
        upper = max(upper, lower, problem.lower[j])
    raised, lowered = max(0.0, lower - problem.lower[j]), max(0.0, problem.upper[j] - upper)
    problem.push(undo_moved_bounds, (i, j, entry, raised, lowered))
    problem.set_bounds(j, max(lower, problem.lower[j]), min(upper, problem.upper[j]))


def undo_moved_bounds(problem: WorkingProblem, point: Point, record: Record) -> None:
    """If the column stands at a bound that was not its own, hand its dual to the bound's owner."""
    i, j, entry, raised, lowered = record
    if point.status[j] == AT_LOWER and raised > 0.0:
        push = -entry
    elif point.status[j] == AT_UPPER and lowered > 0.0:
        push = entry
    else:
        return
    change = point.reduced_cost[j] / entry
    point.dual[i] += change
    point.reduced_cost[j] = 0.0
    point.status[j] = BASIC
    point.row_status[i] = side_of(-point.dual[i] if problem.is_equation(i) else push)
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        k = problem.rows.index[place]
        if k != j:
            point.reduced_cost[k] = -change * problem.rows.value[place]
            point.status[k] = side_of(-push * problem.rows.value[place])


class ForcingRow(Rule):
    """Fixes all the columns of a row that can only just be met."""

    stages, order = (Stage.ROW,), 20

    def visit(self, i: Index) -> None:
        self.uses += force_row(self.problem, i, 1.0) or force_row(self.problem, i, -1.0)


def force_row(problem: WorkingProblem, i: Index, direction: float) -> Flag:
    """Fix all the columns of a row that can only just keep the bound in this direction."""
    room = problem.room(i, direction)
    if not room <= problem.margin[i]:
        return False
    problem.work += problem.rows.size(i)
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        j, entry = problem.rows.index[place], problem.rows.value[place]
        if room > problem.negligible_step(j) * abs(entry):
            return False  # With so small an entry, the little room is a long way for this column.
    problem.push(undo_forcing_row, (i, NONE, direction, 0.0, 0.0))
    problem.remove_row(i)
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        fix_column(problem, problem.rows.index[place], -direction * problem.rows.value[place])
    return True


def undo_forcing_row(problem: WorkingProblem, point: Point, record: Record) -> None:
    """Give the row the least dual that makes its columns dual feasible, by a dual ratio test."""
    i, _, direction, _, _ = record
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
    point.row_status[i] = BASIC if entering == NONE else side_of(direction)
    if entering != NONE:
        point.reduced_cost[entering] = 0.0
        point.status[entering] = BASIC


class ImpliedRow(ImpliedBoundRule):
    """Drops a row that is redundant under the bounds that other rows imply for its columns.

    The columns never get these bounds, which would add degenerate vertices with duals of no
    meaning. Each holds only while its source row stays, so two rows never excuse each other.
    """

    order = 160

    def __init__(self, problem: WorkingProblem) -> None:
        ImpliedBoundRule.__init__(self, problem, problem.columns.count)

    def sweep(self) -> None:
        for j in range(self.problem.columns.count):
            if self.problem.columns.is_alive[j]:
                self.imply_bounds(j)
        self.problem.work += self.problem.entry_count
        for i in range(self.problem.rows.count):
            if not self.problem.rows.is_alive[i] or self.problem.is_equation(i):
                continue
            if not self.problem.poll() and self.always_holds(i, 1.0) and self.always_holds(i, -1.0):
                self.uses += 1
                drop_row(self.problem, i)

    def imply_bounds(self, j: Index) -> None:
        self.lower[j], self.upper[j] = self.problem.lower[j], self.problem.upper[j]
        self.lower_source[j] = self.upper_source[j] = NONE
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i, entry = self.problem.columns.index[place], self.problem.columns.value[place]
            if self.problem.infinite_count(i, 1.0) > 1 and self.problem.infinite_count(i, -1.0) > 1:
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
        return bool(room >= -self.problem.margin[i])


RULE = RedundantRow, ForcingRow, SingletonRow, RedundantSide, ImpliedRow
