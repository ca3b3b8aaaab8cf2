"""Rules for integer problems that tighten the LP relaxation, or fix a dominated column.

In a x + rest <= b with x binary, let the maximum activity exceed b by d < a. Then the row is
redundant at x = 0, and d x + rest <= b - (a - d) has the same integer points and fewer fractional
ones. Dividing an all-integer row and rounding its side is a Chvátal-Gomory cut that replaces it.

Savelsbergh, Preprocessing and probing techniques for mixed integer programming problems (1994).
Achterberg, Bixby, Gu, Rothberg and Weninger, Presolve reductions in mixed integer programming
(2020).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import floor, isinf

from lpbackend.core import tolerances
from lpbackend.presolve.rules.base import Stage

if not cython.compiled:
    from lpbackend.core.error_bounds import term_error
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.postsolve_stack import Point, Record
    from lpbackend.presolve.rules.base import Rule
    from lpbackend.presolve.rules.rows import fix_column
    from lpbackend.presolve.storage import NONE
    from lpbackend.presolve.working_problem import INFEASIBLE, WorkingProblem, is_multiple


LEAST_CHANGE = cython.declare(cython.double, tolerances.LEAST_COEFFICIENT_TIGHTENING)
MOST_STEPS = cython.declare(cython.double, 1e6)  # A divisor may go into an entry so many times.
EUCLID_REMAINDER = cython.declare(cython.double, tolerances.EUCLID_REMAINDER)
MOST_CANDIDATES = cython.declare(cython.Py_ssize_t, 40)  # A column is compared with so many.


class CoefficientTightening(Rule):
    """Shrinks each entry so large that one step of its integer column makes the row redundant."""

    stages, order, for_lps = (Stage.EXHAUSTIVE,), 210, False

    def sweep(self) -> None:
        for i in range(self.problem.rows.count):
            if self.problem.rows.is_alive[i] and not self.problem.poll():
                self.uses += tighten_row(self.problem, i)


def tighten_row(problem: WorkingProblem, i: Index) -> Index:
    """Return how many entries of the row were tightened."""
    side = problem.only_side(i)
    if side == 0.0:
        return 0
    count: Index = 0
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        j, entry = problem.rows.index[place], problem.rows.value[place]
        if not problem.is_integer[j]:
            continue
        level = problem.bound(j, side * entry)
        term = entry * level
        rest = problem.activity.without(i, side, term)
        if isinf(rest) or isinf(term):
            break
        # In this order a big-M term cancels against the bound before it can swamp the rest.
        excess = side * (rest - (problem.row_bound(i, side) - term))
        error = problem.min_slack_error(i, side) + term_error(excess, level)
        noise = problem.leeway * max(problem.margin[i], error)
        if noise < excess < (1.0 - LEAST_CHANGE) * abs(entry):
            count += 1
            change_entry(problem, i, place, excess if entry > 0.0 else -excess, level)
    return count


def change_entry(
    problem: WorkingProblem, i: Index, place: Index, entry: float, kept_level: float
) -> None:
    """Replace an entry, leaving the row as it is when the column is at one level."""
    j, old = problem.rows.index[place], problem.rows.value[place]
    problem.push(undo_changed_entry, (i, j, entry - old, 0.0, 0.0))
    problem.set_entry(i, place, entry)
    problem.shift_row(i, old, -kept_level)
    problem.shift_row(i, entry, kept_level)


def undo_changed_entry(problem: WorkingProblem, point: Point, record: Record) -> None:
    i, j, change, _, _ = record
    point.activity[i] -= change * point.value[j]


class RowDivisor(Rule):
    """Divides an all-integer row by the greatest divisor of its entries, and rounds its bounds."""

    stages, order, for_lps = (Stage.EXHAUSTIVE,), 200, False

    def sweep(self) -> None:
        for i in range(self.problem.rows.count):
            if self.problem.rows.is_alive[i] and self.problem.rows.size(i) > 0:
                self.uses += not self.problem.poll() and divide_row(self.problem, i)


def common_divisor(problem: WorkingProblem, i: Index) -> float:
    """Return the step of an all-integer row's activity, or zero if it has none worth knowing."""
    divisor: float = 0.0
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        if not problem.is_integer[problem.rows.index[place]]:
            return 0.0
        remainder: float = abs(problem.rows.value[place])
        noise = EUCLID_REMAINDER * max(remainder, divisor)
        while remainder > noise and remainder != divisor:
            nearest = remainder * floor(divisor / remainder + 0.5)
            divisor, remainder = remainder, abs(divisor - nearest)
    # Euclid's algorithm gathers round-off, so take the divisor from an entry and check it.
    first: float = abs(problem.rows.value[problem.rows.start[i]])
    times: float = floor(first / divisor + 0.5)
    divisor = first / times
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        size: float = abs(problem.rows.value[place])
        if not (0.5 < size / divisor <= MOST_STEPS and is_multiple(size, divisor)):
            return 0.0
    return divisor


def divide_row(problem: WorkingProblem, i: Index) -> Flag:
    divisor = common_divisor(problem, i)
    if divisor == 0.0:
        return False
    lower = (problem.row_lower[i] - problem.side_error(i, -1.0)) / divisor
    upper = (problem.row_upper[i] + problem.side_error(i, 1.0)) / divisor
    lower, upper = problem.rounded(i, divisor, lower, -1.0), problem.rounded(i, divisor, upper, 1.0)
    if lower > upper:
        problem.status = INFEASIBLE
        return False
    if divisor == 1.0 and lower == problem.row_lower[i] and upper == problem.row_upper[i]:
        return False
    problem.push(undo_scaled_row, (i, NONE, divisor, 0.0, 0.0))
    for place in range(problem.rows.start[i], problem.rows.end[i]):
        problem.set_entry(i, place, floor(problem.rows.value[place] / divisor + 0.5))
    problem.set_row_bounds(i, lower, upper)
    problem.set_side_errors(i, term_error(1.0, lower), term_error(1.0, upper))
    problem.margin[i] = problem.epsilon
    return True


def undo_scaled_row(problem: WorkingProblem, point: Point, record: Record) -> None:
    i, _, divisor, _, _ = record
    point.activity[i] *= divisor


class ImpliedInteger(Rule):
    """Marks a continuous column as integer if some optimum has it so."""

    stages, order, for_lps, is_dual = (Stage.EXHAUSTIVE,), 180, False, True

    def sweep(self) -> None:
        for j in range(self.problem.columns.count):
            if not self.problem.columns.is_alive[j] or self.problem.is_integer[j]:
                continue
            if not self.problem.poll() and is_implied_integer(self.problem, j):
                self.uses += 1
                self.problem.is_integer[j] = True
                self.problem.round_bounds(j)


def is_implied_integer(problem: WorkingProblem, j: Index) -> Flag:
    """Say whether an equation makes the column integral, or each bound and row that can stop it."""
    stops_integral: Flag = is_multiple(problem.lower[j], 1) and is_multiple(problem.upper[j], 1)
    for place in range(problem.columns.start[j], problem.columns.end[j]):
        i, entry = problem.columns.index[place], problem.columns.value[place]
        if problem.is_equation(i) and problem.keeps_integral(i, j, entry):
            return True
        stops_integral = stops_integral and problem.keeps_integral(i, j, entry)
    return stops_integral


class PairwiseDominance(Rule):
    """Fixes a dominated column: another can replace it, unit for unit, in the cost and each row."""

    stages, order, for_lps, is_dual = (Stage.EXHAUSTIVE,), 220, False, True

    def __init__(self, problem: WorkingProblem) -> None:
        Rule.__init__(self, problem)
        self.scattered = np.zeros(problem.rows.count)

    def sweep(self) -> None:
        for j in range(self.problem.columns.count):
            if self.problem.columns.is_alive[j] and not self.problem.poll():
                self.fix_dominated_by(j, 1.0)
                self.fix_dominated_by(j, -1.0)

    def fix_dominated_by(self, j: Index, direction: float) -> None:
        """Fix the columns that j dominates in this direction, at their bound in the other."""
        i = self.shortest_lock(j, direction)  # Such a column is in every row that locks j.
        if i == NONE or not self.problem.is_implied_free(j, direction):
            return
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            self.scattered[self.problem.columns.index[place]] = self.problem.columns.value[place]
        # Backwards, because the last entry takes the place of a fixed column's.
        for place in range(self.problem.rows.end[i] - 1, self.problem.rows.start[i] - 1, -1):
            k = self.problem.rows.index[place]
            if k != j and self.dominates(j, k, direction):
                self.uses += 1
                fix_column(self.problem, k, -direction)
        for place in range(self.problem.columns.start[j], self.problem.columns.end[j]):
            self.scattered[self.problem.columns.index[place]] = 0.0

    def shortest_lock(self, j: Index, direction: float) -> Index:
        shortest: Index = NONE
        size: Index = MOST_CANDIDATES + 1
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
            change = direction * (self.scattered[i] - entry)
            self.problem.work += 1
            if change != 0.0 and not isinf(self.problem.row_bound(i, change)):
                return False
            push = direction * self.scattered[i]
            if push != 0.0 and not isinf(self.problem.row_bound(i, push)):
                unmatched -= 1
        return unmatched == 0


RULE = ImpliedInteger, RowDivisor, CoefficientTightening, PairwiseDominance
