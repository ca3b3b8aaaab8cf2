"""Rules that solve a row for one of its columns: doubletons, singletons and the aggregator."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, isinf

if not cython.compiled:
    from lpbackend.core.result import BasisStatus
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.columns import make_equation, presses_on_row
    from lpbackend.presolve.kinds import Rule, Step
    from lpbackend.presolve.postsolve_stack import NONE, Point, side_of
    from lpbackend.presolve.rows import drop_row, move_bounds
    from lpbackend.presolve.working_problem import (
        PRESOLVE_CANCELLATION,
        PRESOLVE_ROUND_OFF,
        WorkingProblem,
    )

PIVOT_SHARE = cython.declare(cython.double, 0.01)  # of the largest entry of its row or column
MOST_FILL = cython.declare(cython.Py_ssize_t, 10)  # net new entries of one substitution
RANK_COUNT = cython.declare(cython.Py_ssize_t, 128)  # larger Markowitz counts share the last rank
SHORT_ROW = cython.declare(cython.Py_ssize_t, 32)  # searched for a column that presses on it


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
            problem.cost[k] = problem.net(
                problem.cost[k], -price * problem.rows.value[place], PRESOLVE_CANCELLATION
            )
            problem.columns.touch(k)


def substitute(problem: WorkingProblem, i: Index, j: Index, pivot: float) -> Index:
    """Eliminate column j, whose bounds must be implied, by equation i."""
    problem.trail.push(Step.SUBSTITUTED, i, j, pivot, 0.0, 0.0)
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
    return 0


def undo_substitution(problem: WorkingProblem, point: Point, t: Index) -> None:
    """The column is basic: the row gives its value, and its zero reduced cost the row's dual."""
    i, j, pivot = problem.trail.line[t], problem.trail.other[t], problem.trail.factor[t]
    side = problem.row_lower[i]
    point.value[j] = (side - problem.rows.dot(i, point.value)) / pivot  # its own term is still 0
    point.status[j] = BasisStatus.BASIC
    point.activity[i] = side
    point.dual[i] = (problem.cost[j] - problem.columns.dot(j, point.dual)) / pivot
    point.row_status[i] = side_of(-point.dual[i])
    for place in range(problem.columns.start[j], problem.columns.end[j]):
        point.activity[problem.columns.index[place]] += problem.columns.value[place] / pivot * side


def may_eliminate(problem: WorkingProblem, i: Index, j: Index, pivot: float) -> Flag:
    """Say whether a pivot is stable, and keeps an integer column whole."""
    if problem.is_integer[j] and not problem.keeps_whole(i, j, pivot):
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


def reduce_doubleton(problem: WorkingProblem, i: Index) -> Index:
    """Eliminate one column of an equation with two, after moving its bounds to the other."""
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
            problem.count_use(Rule.DOUBLETON_EQUATION)
            move_bounds(problem, i, staying)
            return substitute(problem, i, j, pivot)
        leaving, staying = staying, leaving
    return 0


def reduce_singleton(problem: WorkingProblem, j: Index, takes_slacks: Flag) -> None:
    """Let the logical of a row stand in for a column that is in no other row.

    An equation with a bounded slack is left until `takes_slacks`: other rules can use equations.
    """
    place = problem.columns.start[j]
    i, entry = problem.columns.index[place], problem.columns.value[place]
    lower = -INFINITY if problem.is_free_towards(j, -1.0) else problem.lower[j]
    upper = INFINITY if problem.is_free_towards(j, 1.0) else problem.upper[j]
    is_free: Flag = isinf(lower) and isinf(upper)
    rule = Rule.FREE_SINGLETON if is_free else Rule.SLACK_SINGLETON
    if not problem.allows(rule) or (isinf(problem.row_lower[i]) and isinf(problem.row_upper[i])):
        return
    gain = -problem.cost[j]
    must_tighten: Flag = gain != 0.0 and not problem.is_equation(i)
    if must_tighten:
        if not (isinf(upper if gain > 0.0 else lower) and presses_on_row(problem, j, gain)):
            return
    elif problem.is_equation(i) and not (is_free or (takes_slacks and is_good_slack(problem, j))):
        return
    if problem.is_integer[j] and not problem.keeps_whole(i, j, entry):
        return
    if (
        problem.has_integers
        and gain != 0.0
        and not problem.may_move_cost(j, problem.row_magnitude(i) / abs(entry))
    ):
        return
    if must_tighten:
        make_equation(problem, i, gain * entry)
    problem.count_use(rule)
    absorb_slack(problem, j, lower, upper)


def is_good_slack(problem: WorkingProblem, j: Index) -> Flag:
    """Say whether the solver will be no worse off when this singleton's cost moves to its row."""
    if problem.cost[j] == 0.0:
        return True
    if problem.has_integers:
        return False  # it could hide that the objective moves in whole steps
    i = problem.columns.index[problem.columns.start[j]]
    price = problem.cost[j] / problem.columns.value[problem.columns.start[j]]
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        k = problem.rows.index[place]
        cost = problem.net(
            problem.cost[k], -price * problem.rows.value[place], PRESOLVE_CANCELLATION
        )
        problem.work += 1
        if cost != 0.0 and cost * problem.cost[k] <= 0.0 and isinf(problem.bound(k, -cost)):
            return False  # the dual simplex would need a first phase for column k
    return True


def absorb_slack(problem: WorkingProblem, j: Index, lower: float, upper: float) -> None:
    """Widen a row by the range of a singleton column. It has no cost, or the row is an equation."""
    place = problem.columns.start[j]
    i, entry = problem.columns.index[place], problem.columns.value[place]
    row_lower, row_upper = problem.row_lower[i], problem.row_upper[i]
    problem.trail.push(Step.ABSORBED_SLACK, i, j, entry, row_lower, row_upper)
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


def undo_slack(problem: WorkingProblem, point: Point, t: Index) -> None:
    """A row at a bound puts the column at one. If the row is basic, one of the two stays so."""
    i, j, entry = problem.trail.line[t], problem.trail.other[t], problem.trail.factor[t]
    row_lower, row_upper = problem.trail.low[t], problem.trail.high[t]
    is_basic: Flag = not point.has_duals or point.row_status[i] == BasisStatus.BASIC
    if is_basic:
        direction = 1.0 if abs(problem.upper[j]) < abs(problem.lower[j]) else -1.0
    else:
        direction = entry if point.row_status[i] == BasisStatus.AT_LOWER else -entry
    level = problem.bound(j, direction)
    point.status[j] = side_of(direction)
    total = point.activity[i] + entry * level
    if is_basic and (isinf(level) or row_lower == row_upper or not row_lower <= total <= row_upper):
        is_upper: Flag = abs(row_upper) < abs(row_lower) if isinf(level) else total > row_upper
        level = ((row_upper if is_upper else row_lower) - point.activity[i]) / entry
        point.status[j] = BasisStatus.BASIC
        point.row_status[i] = BasisStatus.AT_UPPER if is_upper else BasisStatus.AT_LOWER
    point.value[j] = level
    point.activity[i] += entry * level
    point.reduced_cost[j] = -entry * point.dual[i]
    point.dual[i] += problem.cost[j] / entry
    if row_lower == row_upper:
        point.row_status[i] = side_of(-point.dual[i])


class Aggregator:
    """Substitutes the columns whose bounds are implied, those with the least fill first."""

    def __init__(self, problem: WorkingProblem) -> None:
        self.problem = problem
        self.first = np.empty(RANK_COUNT, dtype=np.int32)  # a list of columns for each rank
        self.following = np.empty(problem.columns.count, dtype=np.int32)

    def substitute_free_columns(self) -> Index:
        for rank in range(RANK_COUNT):
            self.first[rank] = NONE
        for j in range(self.problem.columns.count - 1, -1, -1):
            if not self.problem.columns.is_alive[j]:
                continue
            if self.problem.poll():
                return 0
            place = self.choose_pivot(j)
            if place != NONE:
                row_size = self.problem.rows.size(self.problem.columns.index[place])
                rank = min((row_size - 1) * (self.problem.columns.size(j) - 1), RANK_COUNT - 1)
                self.following[j] = self.first[rank]
                self.first[rank] = j
        for rank in range(RANK_COUNT):
            j = self.first[rank]
            while j != NONE and not self.problem.poll():
                self.try_column(j)
                j = self.following[j]
        return 0

    def choose_pivot(self, j: Index) -> Index:
        """Return the place of the shortest row that can eliminate the column, or NONE."""
        if not (self.problem.is_free_towards(j, 1.0) and self.problem.is_free_towards(j, -1.0)):
            return NONE
        best: Index = NONE
        best_size = self.problem.columns.count + 1
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i, entry = self.problem.columns.index[place], self.problem.columns.value[place]
            size = self.problem.rows.size(i)
            if size >= best_size or self.tight_side(i, j, entry) == 0.0:
                continue
            if may_eliminate(self.problem, i, j, entry):
                best, best_size = place, size
        return best

    def tight_side(self, i: Index, j: Index, entry: float) -> float:
        """Return the direction of a bound at which row i may be held to eliminate j, or zero."""
        if self.problem.is_equation(i):
            return 1.0
        if self.problem.row_upper[i] < INFINITY and presses_on_row(self.problem, j, entry):
            return 1.0
        if self.problem.row_lower[i] > -INFINITY and presses_on_row(self.problem, j, -entry):
            return -1.0
        if self.problem.rows.size(i) > SHORT_ROW:
            return 0.0
        side = 1.0 if self.problem.row_upper[i] < INFINITY else -1.0
        self.problem.work += self.problem.rows.size(i)
        for place in range(self.problem.rows.start[i], self.problem.rows.end[i]):
            k, direction = self.problem.rows.index[place], side * self.problem.rows.value[place]
            is_loose: Flag = (
                isinf(self.problem.bound(k, direction)) and not self.problem.is_integer[k]
            )
            if is_loose and presses_on_row(self.problem, k, direction):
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

    def try_column(self, j: Index) -> Index:
        # Earlier substitutions may have taken away the rows or bounds that implied its own.
        place = self.choose_pivot(j)
        if place == NONE:
            return 0
        i, pivot = self.problem.columns.index[place], self.problem.columns.value[place]
        if not self.fills_little(i, j):
            return 0
        if not self.problem.is_equation(i):
            make_equation(self.problem, i, self.tight_side(i, j, pivot))
        self.problem.count_use(Rule.AGGREGATION)
        return substitute(self.problem, i, j, pivot)
