"""Rules that keep the whole points and tighten the relaxation around them."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import ceil, floor, isinf

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.error_bounds import term_error
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.kinds import PresolveStatus, Rule, Step
    from lpbackend.presolve.postsolve_stack import NONE, Point
    from lpbackend.presolve.rows import fix_column
    from lpbackend.presolve.working_problem import WorkingProblem, is_multiple, is_whole

LEAST_COEFFICIENT_TIGHTENING = cython.declare(
    cython.double, tolerances.LEAST_COEFFICIENT_TIGHTENING
)
MOST_STEPS = cython.declare(cython.double, 1e6)  # times that a divisor may go into an entry
EUCLID_REMAINDER = cython.declare(cython.double, tolerances.EUCLID_REMAINDER)
MOST_RIVALS = cython.declare(cython.Py_ssize_t, 40)  # columns that one is compared with


def tighten_coefficients(problem: WorkingProblem) -> None:
    for i in range(problem.rows.count):
        if problem.rows.is_alive[i] and not problem.poll():
            tighten_row(problem, i)


def tighten_row(problem: WorkingProblem, i: Index) -> None:
    """Shrink each entry so large that one step of its integer column makes the row redundant."""
    side = problem.only_side(i)
    if side == 0.0:
        return
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        j, entry = problem.rows.index[place], problem.rows.value[place]
        if not problem.is_integer[j]:
            continue
        level = problem.bound(j, side * entry)
        term = entry * level
        rest = problem.most.without(i, term) if side > 0.0 else problem.least.without(i, term)
        if isinf(rest) or isinf(term):
            return
        # In this order a big-M term cancels against the bound before it can swamp the rest.
        excess = side * (rest - (problem.row_bound(i, side) - term))
        error = problem.idle_error(i, side) + term_error(excess, level)
        if (
            problem.leeway * max(problem.margin[i], error)
            < excess
            < (1.0 - LEAST_COEFFICIENT_TIGHTENING) * abs(entry)
        ):
            shrunk = excess if entry > 0.0 else -excess
            change_entry(problem, i, place, shrunk, level, Rule.COEFFICIENT_TIGHTENING)


def change_entry(
    problem: WorkingProblem, i: Index, place: Index, entry: float, kept_level: float, rule: Rule
) -> None:
    """Replace an entry, leaving the row as it is when the column is at one level."""
    if problem.trail.spare == 0:
        return
    j, old = problem.rows.index[place], problem.rows.value[place]
    problem.count_use(rule)
    problem.trail.spare -= 1
    problem.trail.push(Step.CHANGED_ENTRY, i, j, entry - old, 0.0, 0.0)
    problem.set_entry(i, place, entry)
    problem.shift_row(i, old, -kept_level)
    problem.shift_row(i, entry, kept_level)


def undo_changed_entry(problem: WorkingProblem, point: Point, t: Index) -> None:
    i, j = problem.trail.line[t], problem.trail.other[t]
    point.activity[i] -= problem.trail.factor[t] * point.value[j]


def divide_rows(problem: WorkingProblem) -> None:
    for i in range(problem.rows.count):
        if problem.rows.is_alive[i] and problem.rows.size(i) > 0 and not problem.poll():
            divide_row(problem, i)


def common_divisor(problem: WorkingProblem, i: Index) -> float:
    """Return the step of an all-integer row's activity, or zero if it has none worth knowing."""
    divisor: float = 0.0
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        if not problem.is_integer[problem.rows.index[place]]:
            return 0.0
        remainder: float = abs(problem.rows.value[place])
        noise = EUCLID_REMAINDER * max(remainder, divisor)
        while remainder > noise and remainder != divisor:
            divisor, remainder = (
                remainder,
                abs(divisor - remainder * floor(divisor / remainder + 0.5)),
            )
    # Euclid's algorithm gathers round-off, so take the divisor from an entry and check it.
    first: float = abs(problem.rows.value[problem.rows.start[i]])
    times: float = floor(first / divisor + 0.5)
    divisor = first / times
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        size: float = abs(problem.rows.value[place])
        if not (0.5 < size / divisor <= MOST_STEPS and is_multiple(size, divisor)):
            return 0.0
    return divisor


def divide_row(problem: WorkingProblem, i: Index) -> None:
    """Divide an all-integer row by the greatest divisor of its entries, and round its bounds."""
    divisor = common_divisor(problem, i)
    if divisor == 0.0 or problem.trail.spare == 0:
        return
    lower = (problem.row_lower[i] - problem.side_error(i, -1.0)) / divisor
    upper = (problem.row_upper[i] + problem.side_error(i, 1.0)) / divisor
    lower, upper = problem.rounded(i, divisor, lower, -1.0), problem.rounded(i, divisor, upper, 1.0)
    if lower > upper:
        problem.finding = PresolveStatus.INFEASIBLE
        return
    if divisor == 1.0 and lower == problem.row_lower[i] and upper == problem.row_upper[i]:
        return
    problem.count_use(Rule.ROW_DIVISOR)
    problem.trail.spare -= 1
    problem.trail.push(Step.SCALED_ROW, i, NONE, divisor, 0.0, 0.0)
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        problem.set_entry(i, place, floor(problem.rows.value[place] / divisor + 0.5))
    problem.set_row_bounds(i, lower, upper)
    problem.set_side_errors(i, term_error(1.0, lower), term_error(1.0, upper))
    problem.margin[i] = problem.closeness


def undo_scaled_row(problem: WorkingProblem, point: Point, t: Index) -> None:
    point.activity[problem.trail.line[t]] *= problem.trail.factor[t]


def mark_implied_integers(problem: WorkingProblem) -> None:
    for j in range(problem.columns.count):
        if not problem.columns.is_alive[j] or problem.is_integer[j]:
            continue
        if problem.poll():
            break
        if is_implied_integer(problem, j):
            problem.count_use(Rule.IMPLIED_INTEGER)
            problem.is_integer[j] = True
            round_bounds(problem, j)


def is_implied_integer(problem: WorkingProblem, j: Index) -> Flag:
    """Say whether an equation makes the column whole, or all that can stop it stop it whole."""
    stops_whole: Flag = is_whole(problem.lower[j]) and is_whole(problem.upper[j])
    for place in range(problem.columns.start[j], problem.columns.end[j]):
        i, entry = problem.columns.index[place], problem.columns.value[place]
        if problem.is_equation(i) and problem.keeps_whole(i, j, entry):
            return True
        stops_whole = stops_whole and problem.keeps_whole(i, j, entry)
    return stops_whole


def round_bounds(problem: WorkingProblem, j: Index) -> None:
    lower = ceil(problem.lower[j] - problem.tolerances.integer)
    upper = floor(problem.upper[j] + problem.tolerances.integer)
    problem.set_bounds(j, lower + 0.0, upper + 0.0)  # adding zero turns -0.0 into 0.0


class Dominance:
    """Fixes a column whose work another can take over, unit for unit, with no harm to any row."""

    def __init__(self, problem: WorkingProblem) -> None:
        self.problem = problem
        self.spread = np.zeros(problem.rows.count)

    def fix_dominated_columns(self) -> None:
        for j in range(self.problem.columns.count):
            if self.problem.columns.is_alive[j]:
                if self.problem.poll():
                    break
                self.fix_rivals(j, 1.0)
                self.fix_rivals(j, -1.0)

    def fix_rivals(self, j: Index, direction: float) -> None:
        """Fix the columns that can go back all the way while j moves on in their place."""
        i = self.shortest_lock(j, direction)  # a rival must make room in each row that locks j
        if i == NONE or not self.problem.is_free_towards(j, direction):
            return
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            self.spread[self.problem.columns.index[place]] = self.problem.columns.value[place]
        # Backwards, because the last entry takes the place of a fixed column's.
        for place in range(self.problem.rows.end[i] - 1, self.problem.rows.start[i] - 1, -1):
            k = self.problem.rows.index[place]
            if k != j and self.dominates(j, k, direction):
                self.problem.count_use(Rule.DOMINATING_COLUMN)
                fix_column(self.problem, k, -direction)
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            self.spread[self.problem.columns.index[place]] = 0.0

    def shortest_lock(self, j: Index, direction: float) -> Index:
        shortest: Index = NONE
        size: Index = MOST_RIVALS + 1
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            i, entry = self.problem.columns.index[place], self.problem.columns.value[place]
            is_lock: Flag = not isinf(self.problem.row_bound(i, direction * entry))
            if is_lock and self.problem.rows.size(i) < size:
                shortest, size = i, self.problem.rows.size(i)
        return shortest

    def dominates(self, j: Index, k: Index, direction: float) -> Flag:
        unmatched = self.problem.locks(j, direction)
        if (
            direction * (self.problem.cost[j] - self.problem.cost[k]) > 0.0
            or unmatched > self.problem.locks(k, direction)
            or self.problem.is_integer[j] > self.problem.is_integer[k]
            or not self.problem.may_fix(k, -direction)
        ):
            return False
        for place in range(self.problem.columns.start[k], self.problem.columns.end[k]):
            i, entry = self.problem.columns.index[place], self.problem.columns.value[place]
            change = direction * (self.spread[i] - entry)
            self.problem.work += 1
            if change != 0.0 and not isinf(self.problem.row_bound(i, change)):
                return False
            push = direction * self.spread[i]
            if push != 0.0 and not isinf(self.problem.row_bound(i, push)):
                unmatched -= 1
        return unmatched == 0
