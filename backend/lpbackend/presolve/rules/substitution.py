"""Rules that solve a row for one of its columns, x_j = (b - Σ a_k x_k) / a_j, and substitute it.

That is one step of Gaussian elimination. It is valid once the bounds of x_j are implied, or have
moved to another column or to the row. Markowitz's count limits the fill, and a threshold the pivot.

Andersen and Andersen, Presolving in linear programming (1995).
Achterberg, Bixby, Gu, Rothberg and Weninger, Presolve reductions in mixed integer programming
(2020).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, isinf

from lpbackend.core import tolerances
from lpbackend.presolve.rules.base import Stage

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.postsolve_stack import AT_LOWER, AT_UPPER, BASIC, Point, Record, side_of
    from lpbackend.presolve.rules.base import Rule
    from lpbackend.presolve.rules.columns import has_single_lock, make_equation
    from lpbackend.presolve.rules.rows import drop_row, move_bounds
    from lpbackend.presolve.storage import NONE
    from lpbackend.presolve.working_problem import PRESOLVE_ROUND_OFF, WorkingProblem


PIVOT_SHARE = cython.declare(cython.double, tolerances.SUBSTITUTION_PIVOT_SHARE)
MOST_FILL = cython.declare(cython.Py_ssize_t, 10)  # A substitution may add so many entries, net.
RANK_COUNT = cython.declare(cython.Py_ssize_t, 128)  # Larger Markowitz counts share the last rank.
SHORT_ROW = cython.declare(cython.Py_ssize_t, 32)  # No longer row is tried as an implied equality.


def move_cost(problem: WorkingProblem, i: Index, j: Index, pivot: float) -> None:
    """Subtract from the objective the multiple of equation i that cancels column j's cost."""
    price = problem.cost[j] / pivot
    if price == 0.0:
        return
    problem.offset += price * problem.row_lower[i]
    problem.work += problem.rows.size(i)
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        k = problem.rows.index[place]
        if k != j:
            problem.cost[k] = problem.net(problem.cost[k], -price * problem.rows.value[place])
            problem.columns.touch(k)


def substitute(problem: WorkingProblem, i: Index, j: Index, pivot: float) -> None:
    """Eliminate column j, whose bounds must be implied, by equation i."""
    problem.push(undo_substitution, (i, j, pivot, 0.0, 0.0))
    move_cost(problem, i, j, pivot)
    problem.remove_row(i)
    problem.remove_column(j)
    for column_place in range(problem.columns.start[j], problem.columns.end[j]):
        row = problem.columns.index[column_place]
        multiple = -problem.columns.value[column_place] / pivot
        problem.shift_row(row, multiple, problem.row_lower[i])
        for place in range(problem.rows.start[i], problem.rows.end[i]):
            k = problem.rows.index[place]
            if k != j:
                problem.add_to_entry(row, k, multiple * problem.rows.value[place])


def undo_substitution(problem: WorkingProblem, point: Point, record: Record) -> None:
    """The column is basic: the row gives its value, and its zero reduced cost the row's dual."""
    i, j, pivot, _, _ = record
    side = problem.row_lower[i]
    point.value[j] = (side - problem.rows.dot(i, point.value)) / pivot  # Its own term is still 0.
    point.status[j] = BASIC
    point.activity[i] = side
    point.dual[i] = (problem.cost[j] - problem.columns.dot(j, point.dual)) / pivot
    point.row_status[i] = side_of(-point.dual[i])
    for place in range(problem.columns.start[j], problem.columns.end[j]):
        point.activity[problem.columns.index[place]] += problem.columns.value[place] / pivot * side


def may_eliminate(problem: WorkingProblem, i: Index, j: Index, pivot: float) -> Flag:
    """Say whether a pivot is stable, and keeps an integer column integral."""
    if problem.is_integer[j] and not problem.keeps_integral(i, j, pivot):
        return False
    problem.work += problem.columns.size(j)
    if problem.has_integers:
        size = problem.row_magnitude(i) / abs(pivot)
        if not (problem.may_move_cost(j, size) and problem.may_move_entries(j, size)):
            return False
    if abs(pivot) >= PIVOT_SHARE * problem.columns.largest(j):
        return True
    problem.work += problem.rows.size(i)
    return abs(pivot) >= PIVOT_SHARE * problem.rows.largest(i)


class DoubletonEquation(Rule):
    """Eliminates one column of an equation with two, after moving its bounds to the other."""

    stages, order, only_size = (Stage.ROW,), 50, 2

    def visit(self, i: Index) -> None:
        if self.problem.is_equation(i):
            self.uses += reduce_doubleton(self.problem, i)


def reduce_doubleton(problem: WorkingProblem, i: Index) -> Flag:
    leaving: Index = problem.rows.start[i]
    staying: Index = leaving + 1
    first, second = problem.rows.index[leaving], problem.rows.index[staying]
    if problem.is_integer[first] != problem.is_integer[second]:
        is_second_better: Flag = problem.is_integer[first]
    else:
        is_second_better = problem.columns.size(second) < problem.columns.size(first)
    if is_second_better:
        leaving, staying = staying, leaving
    for _ in range(2):
        j, pivot = problem.rows.index[leaving], problem.rows.value[leaving]
        is_stable: Flag = abs(pivot) >= PIVOT_SHARE * abs(problem.rows.value[staying])
        if is_stable and may_eliminate(problem, i, j, pivot):
            move_bounds(problem, i, staying)
            substitute(problem, i, j, pivot)
            return True
        leaving, staying = staying, leaving
    return False


class SingletonColumn(Rule):
    """Lets the logical of a row stand in for a column that is in no other row.

    The column is implied free, or else a slack. An equation keeps its slack until the late stage,
    because other rules can use equations.
    """

    stages, order, only_size = (Stage.COLUMN, Stage.MEDIUM, Stage.LATE), 130, 1
    is_dual = keeps_all_optima = True

    def visit(self, j: Index) -> None:
        self.uses += reduce_singleton(self.problem, j)

    def sweep(self) -> None:
        """Queue the singletons again, since a change elsewhere in a row may have freed one."""
        for j in range(self.problem.columns.count):
            if self.problem.columns.is_alive[j] and self.problem.columns.size(j) == 1:
                self.problem.columns.touch(j)


def reduce_singleton(problem: WorkingProblem, j: Index) -> Flag:
    place = problem.columns.start[j]
    i, entry = problem.columns.index[place], problem.columns.value[place]
    lower = -INFINITY if problem.is_implied_free(j, -1.0) else problem.lower[j]
    upper = INFINITY if problem.is_implied_free(j, 1.0) else problem.upper[j]
    is_free: Flag = isinf(lower) and isinf(upper)
    if isinf(problem.row_lower[i]) and isinf(problem.row_upper[i]):
        return False
    gain = -problem.cost[j]
    if problem.is_equation(i):
        if not (is_free or (problem.is_late and is_good_slack(problem, j))):
            return False
    elif gain != 0.0 and not (
        isinf(upper if gain > 0.0 else lower) and has_single_lock(problem, j, gain)
    ):
        return False
    if problem.is_integer[j] and not problem.keeps_integral(i, j, entry):
        return False
    if gain != 0.0:
        size = problem.row_magnitude(i) / abs(entry) if problem.has_integers else 0.0
        if not problem.may_move_cost(j, size):
            return False
        make_equation(problem, i, gain * entry)
    absorb_slack(problem, j, lower, upper)
    return True


def is_good_slack(problem: WorkingProblem, j: Index) -> Flag:
    """Say whether the solver will be no worse off when this singleton's cost moves to its row."""
    if problem.cost[j] == 0.0:
        return True
    if problem.has_integers:
        return False  # It could hide that the objective is integral.
    i = problem.columns.index[problem.columns.start[j]]
    price = problem.cost[j] / problem.columns.value[problem.columns.start[j]]
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        k = problem.rows.index[place]
        cost = problem.net(problem.cost[k], -price * problem.rows.value[place])
        problem.work += 1
        if cost != 0.0 and cost * problem.cost[k] <= 0.0 and isinf(problem.bound(k, -cost)):
            return False  # The dual simplex would need a first phase for column k.
    return True


def absorb_slack(problem: WorkingProblem, j: Index, lower: float, upper: float) -> None:
    """Widen a row by the range of a singleton column. It has no cost, or the row is an equation."""
    place = problem.columns.start[j]
    i, entry = problem.columns.index[place], problem.columns.value[place]
    row_lower, row_upper = problem.row_lower[i], problem.row_upper[i]
    problem.push(undo_slack, (i, j, entry, row_lower, row_upper))
    move_cost(problem, i, j, entry)
    problem.remove_column(j)
    problem.lower[j], problem.upper[j] = lower, upper
    most, least = entry * problem.bound(j, entry), entry * problem.bound(j, -entry)
    if problem.has_integers:
        problem.note_shift(i, -1.0, -entry, problem.bound(j, entry))
        problem.note_shift(i, 1.0, -entry, problem.bound(j, -entry))
    elif not (isinf(least) and isinf(most)):
        problem.margin[i] += PRESOLVE_ROUND_OFF * min(abs(least), abs(most))
    problem.set_row_bounds(i, row_lower - most, row_upper - least)
    if isinf(problem.row_lower[i]) and isinf(problem.row_upper[i]):
        drop_row(problem, i)


def undo_slack(problem: WorkingProblem, point: Point, record: Record) -> None:
    """A nonbasic row puts the column at a bound. Otherwise one of the two ends basic."""
    i, j, entry, row_lower, row_upper = record
    is_basic: Flag = not point.has_duals or point.row_status[i] == BASIC
    if is_basic:
        direction = 1.0 if abs(problem.upper[j]) < abs(problem.lower[j]) else -1.0
    else:
        direction = entry if point.row_status[i] == AT_LOWER else -entry
    level = problem.bound(j, direction)
    point.status[j] = side_of(direction)
    total = point.activity[i] + entry * level
    if is_basic and (isinf(level) or row_lower == row_upper or not row_lower <= total <= row_upper):
        is_upper: Flag = abs(row_upper) < abs(row_lower) if isinf(level) else total > row_upper
        level = ((row_upper if is_upper else row_lower) - point.activity[i]) / entry
        point.status[j] = BASIC
        point.row_status[i] = AT_UPPER if is_upper else AT_LOWER
    point.value[j] = level
    point.activity[i] += entry * level
    point.reduced_cost[j] = -entry * point.dual[i]
    point.dual[i] += problem.cost[j] / entry
    if row_lower == row_upper:
        point.row_status[i] = side_of(-point.dual[i])


class Aggregation(Rule):
    """Substitutes the columns whose bounds are implied, those with the least fill first."""

    order, is_dual = 150, True  # It is dual because it may hold an inequality at its side.

    def __init__(self, problem: WorkingProblem) -> None:
        Rule.__init__(self, problem)
        self.first = np.empty(RANK_COUNT, dtype=np.int32)  # Each rank has a list of columns.
        self.following = np.empty(problem.columns.count, dtype=np.int32)

    def sweep(self) -> None:
        self.first[:] = NONE
        for j in range(self.problem.columns.count - 1, -1, -1):
            if not self.problem.columns.is_alive[j] or self.problem.poll():
                continue
            place = self.choose_pivot(j)
            if place != NONE:
                row_size = self.problem.rows.size(self.problem.columns.index[place])
                rank = min((row_size - 1) * (self.problem.columns.size(j) - 1), RANK_COUNT - 1)
                self.following[j] = self.first[rank]
                self.first[rank] = j
        for rank in range(RANK_COUNT):
            j = self.first[rank]
            while j != NONE and not self.problem.poll():
                self.uses += self.try_column(j)
                j = self.following[j]

    def choose_pivot(self, j: Index) -> Index:
        """Return the place of the shortest row that can eliminate the column, or NONE."""
        if not (self.problem.is_implied_free(j, 1.0) and self.problem.is_implied_free(j, -1.0)):
            return NONE
        best: Index = NONE
        best_size = self.problem.columns.count + 1
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i, entry = self.problem.columns.index[place], self.problem.columns.value[place]
            size = self.problem.rows.size(i)
            is_candidate: Flag = size < best_size and self.tight_side(i, j, entry) != 0.0
            if is_candidate and may_eliminate(self.problem, i, j, entry):
                best, best_size = place, size
        return best

    def tight_side(self, i: Index, j: Index, entry: float) -> float:
        """Return the direction of a bound at which row i may be held to eliminate j, or zero."""
        if self.problem.is_equation(i):
            return 1.0
        if self.problem.row_upper[i] < INFINITY and has_single_lock(self.problem, j, entry):
            return 1.0
        if self.problem.row_lower[i] > -INFINITY and has_single_lock(self.problem, j, -entry):
            return -1.0
        if self.problem.rows.size(i) > SHORT_ROW:
            return 0.0
        side = 1.0 if self.problem.row_upper[i] < INFINITY else -1.0
        self.problem.work += self.problem.rows.size(i)
        for place in range(self.problem.rows.start[i], self.problem.rows.end[i]):
            k, direction = self.problem.rows.index[place], side * self.problem.rows.value[place]
            if self.problem.is_integer[k] or not isinf(self.problem.bound(k, direction)):
                continue
            if has_single_lock(self.problem, k, direction):
                return 0.0 if isinf(self.problem.row_bound(i, side)) else side
        return 0.0

    def fills_little(self, i: Index, j: Index) -> Flag:
        row_size, column_size = self.problem.rows.size(i), self.problem.columns.size(j)
        allowed: Index = MOST_FILL + row_size + column_size - 1
        if (row_size - 1) * (column_size - 1) <= allowed:
            return True
        for column_place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            row = self.problem.columns.index[column_place]
            if row == i:
                continue
            for place in range(self.problem.rows.start[i], self.problem.rows.end[i]):
                allowed -= self.problem.find(row, self.problem.rows.index[place]) == NONE
            if allowed < 0:
                return False
        return True

    def try_column(self, j: Index) -> Flag:
        # Earlier substitutions may have taken away the rows or bounds that implied its own.
        place = self.choose_pivot(j)
        if place == NONE:
            return False
        i, pivot = self.problem.columns.index[place], self.problem.columns.value[place]
        if not self.fills_little(i, j):
            return False
        make_equation(self.problem, i, self.tight_side(i, j, pivot))
        substitute(self.problem, i, j, pivot)
        return True


def substituted_terms(problem: WorkingProblem) -> list[tuple[int, int, float]]:
    """Return (j, k, slope) for each term slope · x_k that replaced an x_j, in the order made."""
    undo, terms = cython.cast(cython.p_void, undo_substitution), []
    for t in range(problem.stack.count):
        if problem.stack.entries[t].undo == undo:
            i, j, pivot, _, _ = problem.stack.entries[t].record
            for place in range(problem.rows.start[i], problem.rows.end[i]):
                if problem.rows.index[place] != j:
                    terms.append((j, problem.rows.index[place], -problem.rows.value[place] / pivot))
    return terms


RULE = DoubletonEquation, SingletonColumn, Aggregation
