"""The problem while presolve changes it: the few edits that rules are made of."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, floor, isinf

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.error_bounds import TERM_ERROR, sum_error, term_error
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.solve_tolerances import Tolerances
    from lpbackend.core.types import Codes, Flag, Index
    from lpbackend.presolve.kinds import PresolveStatus, Rule
    from lpbackend.presolve.postsolve_stack import NONE, PostsolveStack
    from lpbackend.presolve.storage import Lines, Sums

PRESOLVE_ROUND_OFF = tolerances.PRESOLVE_ROUND_OFF
PRESOLVE_CANCELLATION = tolerances.PRESOLVE_CANCELLATION
WORK_PER_ENTRY = 400  # presolve makes do with what it has after this many visits of each entry
WORK_PER_POLL = cython.declare(cython.Py_ssize_t, 20_000)
BEYOND_DOUBT = cython.declare(cython.double, 200.0)  # times a violation that is overlooked
LARGEST_LEVEL = cython.declare(cython.double, 1e8)
LARGEST_NOISY_REMAINDER = cython.declare(cython.double, tolerances.LARGEST_NOISY_REMAINDER)
# A substitution in an integer problem errs by about 1e-16 times the terms that it creates.
LARGEST_MOVED_TERM = cython.declare(cython.double, 1e7)
LARGEST_MOVED_COST = cython.declare(cython.double, 1e9)
COST_WEIGHT = cython.declare(cython.double, 0.01)  # the objective may err 100 times more than a row
LONG_COLUMN = cython.declare(cython.Py_ssize_t, 64)


class WorkingProblem:
    """A program under its original indices, with what the rules ask about it kept up to date.

    `least` and `most` are each row's activity at the extremes of the column bounds. A column's
    locks count the rows that moving it up, or down, could violate. A `direction` is a number
    whose sign says up or down. Every edit queues the lines it may have made reducible.

    No certificate checks the reductions of an integer problem, so there the error in each side and
    each activity is bounded as well, and a rule must hold for any value within that error.
    """

    def __init__(
        self, program: Any, tolerances: Tolerances, monitor: Monitor, is_allowed: Codes
    ) -> None:
        matrix = program.matrix.to_sparse()
        row_count, column_count = matrix.row_count, matrix.column_count
        self.entry_count = matrix.nonzero_count
        self.columns = Lines(column_count, self.entry_count)
        self.columns.copy_columns(matrix)
        self.rows = Lines(row_count, self.entry_count)
        self.cost, self.offset = program.cost.copy(), program.offset
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.row_lower, self.row_upper = program.row_lower.copy(), program.row_upper.copy()
        self.has_integers = program.integer is not None
        self.is_integer = (
            program.integer.astype(np.int8)
            if self.has_integers
            else np.zeros(column_count, np.int8)
        )
        self.least = Sums(row_count, -INFINITY, self.has_integers)
        self.most = Sums(row_count, INFINITY, self.has_integers)
        self.up_locks = np.zeros(column_count, dtype=np.int32)
        self.down_locks = np.zeros(column_count, dtype=np.int32)
        # A reduction may miss a bound by `closeness`, or a row by its `margin`, which allows for
        # the row's scale and round-off. A row missed by `leeway` margins is violated.
        self.tolerances = tolerances
        self.closeness = tolerances.primal / 100
        self.margin = np.empty(row_count)
        self.leeway = 500 if self.has_integers else 100
        self.largest_zero = self.closeness if self.has_integers else INFINITY
        self.side_errors = np.zeros(2 * row_count)  # 2i for a lower bound, 2i + 1 for an upper
        self.largest_entry = np.zeros(column_count)  # that each column has had
        self.is_allowed = is_allowed
        self.uses = np.zeros(is_allowed.shape[0], dtype=np.int32)
        self.trail = PostsolveStack(
            row_count, column_count, 2 * self.entry_count * self.has_integers
        )
        self.finding: Index = PresolveStatus.NOTHING
        self.monitor = monitor
        self.work = self.next_poll = 0
        self.work_limit = WORK_PER_ENTRY * (self.entry_count + row_count + column_count + 1000)

    def shed(self) -> None:
        """Free all that postsolve does not need. No edit may follow."""
        self.rows.shed()
        self.columns.shed()
        self.least = self.most = Sums(0, 0.0, False)
        self.up_locks = self.down_locks = np.empty(0, dtype=np.int32)
        self.margin = self.side_errors = self.largest_entry = np.empty(0)

    def widened_sides(self) -> Any:
        """Return the rows' bounds, moved out by any error that their own size no longer explains.

        1e8 x - 0.04 y <= 99999999.96 holds at x = y = 1, but not once 1e8 is taken from its side.
        """
        lower, upper = np.asarray(self.row_lower), np.asarray(self.row_upper)
        if not self.has_integers:
            return lower, upper
        errors = np.asarray(self.side_errors).reshape(-1, 2).T
        explained = np.asarray(self.margin) + 2.0 * TERM_ERROR * np.abs([lower, upper])
        below, above = np.where(errors > explained, errors, 0.0)
        return lower - below, upper + above

    def count_everything(self) -> Flag:
        """Say whether the monitor let this finish."""
        self.rows.transpose(self.columns)
        for i in range(self.rows.count):
            if i % 256 == 0 and self.monitor.must_stop():
                return False
            largest: float = 0.0
            for place in range(self.rows.start[i], self.rows.end[i]):
                self.count_terms(i, self.rows.index[place], self.rows.value[place], 1)
                self.count_locks(i, self.rows.index[place], self.rows.value[place], 1)
                largest = max(largest, abs(self.rows.value[place]))
            side = min(abs(self.row_lower[i]), abs(self.row_upper[i]))
            self.margin[i] = self.closeness * (largest if 0.0 < largest < 1.0 else 1.0)
            if self.has_integers:
                lower, upper = self.row_lower[i], self.row_upper[i]
                self.set_side_errors(i, term_error(1.0, lower), term_error(1.0, upper))
            elif not isinf(side):
                self.margin[i] += PRESOLVE_ROUND_OFF * side
        return True

    def poll(self) -> Flag:
        """Say whether to stop: for a finding, for the monitor, or because the work is spent."""
        self.work += 1
        if self.work >= self.next_poll:
            self.next_poll = self.work + WORK_PER_POLL
            if self.monitor.must_stop():
                self.finding = PresolveStatus.STOPPED
        return self.finding != PresolveStatus.NOTHING or self.work > self.work_limit

    def allows(self, rule: Rule) -> Flag:
        position: Index = rule
        is_allowed: Flag = self.is_allowed[position]
        return is_allowed

    def count_use(self, rule: Rule) -> None:
        position: Index = rule
        self.uses[position] += 1

    def is_hopeless(self, violation: float, margin: float) -> Flag:
        return violation > BEYOND_DOUBT * self.leeway * margin

    def is_missed(self, violation: float, margin: float) -> Flag:
        """Say whether a row is violated by more than can be overlooked, and end presolve if so."""
        if not violation > self.leeway * margin:
            return False
        is_certain = self.is_hopeless(violation, margin)
        self.finding = PresolveStatus.INFEASIBLE if is_certain else PresolveStatus.DOUBTFUL
        return True

    def may_fix(self, j: Index, direction: float) -> Flag:
        """Say whether a bound is small enough to move to the rows' bounds without swamping them."""
        return abs(self.bound(j, direction)) <= LARGEST_LEVEL

    def is_equation(self, i: Index) -> Flag:
        is_equation: Flag = self.row_lower[i] == self.row_upper[i]
        return is_equation

    def only_side(self, i: Index) -> float:
        """Return the direction of a row's bound if it has just one, and otherwise zero."""
        if isinf(self.row_lower[i]) == isinf(self.row_upper[i]):
            return 0.0
        return 1.0 if isinf(self.row_lower[i]) else -1.0

    def bound(self, j: Index, direction: float) -> float:
        bound: float = self.upper[j] if direction > 0.0 else self.lower[j]
        return bound

    def row_bound(self, i: Index, direction: float) -> float:
        bound: float = self.row_upper[i] if direction > 0.0 else self.row_lower[i]
        return bound

    def locks(self, j: Index, direction: float) -> Index:
        count: Index = self.up_locks[j] if direction > 0.0 else self.down_locks[j]
        return count

    def net(self, first: float, second: float, noise: float) -> float:
        """Return a sum, or zero if it is under `noise` times the second term and `largest_zero`."""
        total: float = first + second
        return 0.0 if abs(total) < min(noise * abs(second), self.largest_zero) else total

    def side_error(self, i: Index, side: float) -> float:
        error: float = self.side_errors[2 * i + (side > 0.0)]
        return error

    def slack_error(self, i: Index, side: float) -> float:
        """Bound the error in the gap from a row's bound to the activity that best meets it."""
        error: float = self.least.uncertainty[i] if side > 0.0 else self.most.uncertainty[i]
        return error + self.side_error(i, side)

    def idle_error(self, i: Index, side: float) -> float:
        """Bound the error in the gap from a row's bound to the activity that worst meets it."""
        error: float = self.most.uncertainty[i] if side > 0.0 else self.least.uncertainty[i]
        return error + self.side_error(i, side)

    def negligible_step(self, j: Index) -> float:
        """Return how far a column may be misplaced without a row or the objective noticing."""
        if not self.has_integers or self.is_integer[j]:
            return self.closeness
        return self.closeness / max(1.0, self.largest_entry[j], COST_WEIGHT * abs(self.cost[j]))

    def magnitude(self, j: Index) -> float:
        """Return the size that a column's value is sure to have, or 1 if that is more."""
        size: float = max(1.0, self.lower[j], -self.upper[j])
        return size

    def row_magnitude(self, i: Index) -> float:
        """Return the largest number that has gone into a row: a side, or a term."""
        size: float = max(self.side_error(i, -1.0), self.side_error(i, 1.0)) / TERM_ERROR
        size = max(size, 0.0 if isinf(self.row_lower[i]) else abs(self.row_lower[i]))
        size = max(size, 0.0 if isinf(self.row_upper[i]) else abs(self.row_upper[i]))
        for place in range(self.rows.start[i], self.rows.end[i]):
            size = max(size, abs(self.rows.value[place]) * self.magnitude(self.rows.index[place]))
        self.work += self.rows.size(i)
        return size

    def may_move_cost(self, j: Index, size: float) -> Flag:
        """Say whether the other costs survive if column j is replaced by terms of this size."""
        is_small: Flag = abs(self.cost[j]) * size <= LARGEST_MOVED_COST
        return is_small

    def may_move_entries(self, j: Index, size: float) -> Flag:
        """Say whether the column's rows survive that too."""
        is_small: Flag = max(1.0, self.columns.largest(j)) * size <= LARGEST_MOVED_TERM
        return is_small

    def bound_from_row(self, i: Index, j: Index, entry: float, direction: float) -> float:
        """Return how far row i lets column j go, with the other columns within their bounds."""
        own_term: float = entry * self.bound(j, -direction)
        side = entry * direction
        rest = self.least.without(i, own_term) if side > 0.0 else self.most.without(i, own_term)
        bound: float = (self.row_bound(i, side) - rest) / entry
        if not self.has_integers:
            return bound
        own_error = term_error(entry, self.bound(j, -direction))
        error = (self.slack_error(i, side) - own_error) / abs(entry)
        # A real keeps a tidy bound if its rows allow for so small an error anyway.
        allowed = max(TERM_ERROR * abs(bound), self.negligible_step(j))
        if error > (0.0 if self.is_integer[j] else allowed):
            bound += direction * error
        return bound

    def is_free_towards(self, j: Index, direction: float) -> Flag:
        """Say whether a bound (direction ±1) is absent, or implied by one of the column's rows."""
        bound = self.bound(j, direction)
        if isinf(bound):
            return True
        own_count: Index = 1 if isinf(self.bound(j, -direction)) else 0
        self.work += self.columns.end[j] - self.columns.start[j]
        for place in range(self.columns.start[j], self.columns.end[j]):
            i, entry = self.columns.index[place], self.columns.value[place]
            if self.unlimited_count(i, direction * entry) > own_count:
                continue
            excess = direction * (self.bound_from_row(i, j, entry, direction) - bound)
            if excess <= self.closeness and excess * abs(entry) <= self.margin[i]:
                return True
        return False

    def unlimited_count(self, i: Index, side: float) -> Index:
        """Count the columns that can take a row any distance away from its bound on this side."""
        count: Index = self.least.infinite_count[i] if side > 0.0 else self.most.infinite_count[i]
        return count

    def rounded(self, i: Index, entry: float, bound: float, direction: float) -> float:
        """Round inwards the bound (direction ±1) that row i gives an integer column."""
        # Next to a big-M entry, a millionth of a unit is no small violation of the row.
        noise: float = min(self.margin[i] / abs(entry), 0.25)
        allowance = max(noise, min(self.tolerances.integer, self.leeway * noise))
        whole: float = floor(direction * bound + allowance + TERM_ERROR * abs(bound))
        return bound if isinf(bound) else direction * whole

    def keeps_whole(self, i: Index, j: Index, entry: float) -> Flag:
        """Say whether column j is whole whenever row i is at a bound and its others are whole."""
        if not (is_multiple(self.row_lower[i], entry) and is_multiple(self.row_upper[i], entry)):
            return False
        for place in range(self.rows.start[i], self.rows.end[i]):
            k, other = self.rows.index[place], self.rows.value[place]
            self.work += 1
            if k != j and not (
                self.is_integer[k] and abs(other / entry) > 0.5 and is_multiple(other, entry)
            ):
                return False
        return True

    def find(self, i: Index, j: Index) -> Index:
        """Return the place of an entry among the rows, or NONE."""
        row_size, column_size = self.rows.size(i), self.columns.size(j)
        self.work += 1 + min(row_size, column_size) // 4
        if row_size <= column_size:
            return self.rows.find(i, j)
        place = self.columns.find(j, i)
        return NONE if place == NONE else self.columns.twin[place]

    def count_terms(self, i: Index, j: Index, entry: float, times: Index) -> None:
        self.least.add(i, entry, self.bound(j, -entry), times)
        self.most.add(i, entry, self.bound(j, entry), times)
        self.largest_entry[j] = max(self.largest_entry[j], abs(entry))

    def count_locks(self, i: Index, j: Index, entry: float, times: Index) -> None:
        if not isinf(self.row_bound(i, entry)):
            self.up_locks[j] += times
        if not isinf(self.row_bound(i, -entry)):
            self.down_locks[j] += times

    def remove_row(self, i: Index) -> None:
        for place in range(self.rows.start[i], self.rows.end[i]):
            self.count_locks(i, self.rows.index[place], self.rows.value[place], -1)
        self.entry_count -= self.rows.size(i)
        self.work += self.rows.size(i)
        self.rows.remove(i, self.columns)

    def remove_column(self, j: Index) -> None:
        for place in range(self.columns.start[j], self.columns.end[j]):
            self.count_terms(self.columns.index[place], j, self.columns.value[place], -1)
        self.entry_count -= self.columns.size(j)
        self.work += self.columns.size(j)
        self.columns.remove(j, self.rows)

    def set_bounds(self, j: Index, lower: float, upper: float) -> None:
        if lower == self.lower[j] and upper == self.upper[j]:
            return
        for place in range(self.columns.start[j], self.columns.end[j]):
            self.count_terms(self.columns.index[place], j, self.columns.value[place], -1)
        self.lower[j], self.upper[j] = lower, upper
        for place in range(self.columns.start[j], self.columns.end[j]):
            self.count_terms(self.columns.index[place], j, self.columns.value[place], 1)
            self.rows.touch(self.columns.index[place])
        self.work += self.columns.size(j)
        self.columns.touch(j)
        if self.columns.size(j) > LONG_COLUMN:
            # Taken in order, its rows might each tighten it a little, at the cost of a pass over
            # them all. With one taken out of turn, few of the others will still do so.
            self.rows.touched.bring_forward(self.work // 3)
        if lower > upper:
            self.finding = PresolveStatus.INFEASIBLE

    def set_row_bounds(self, i: Index, lower: float, upper: float) -> None:
        self.rows.touch(i)
        if isinf(lower) == isinf(self.row_lower[i]) and isinf(upper) == isinf(self.row_upper[i]):
            self.row_lower[i], self.row_upper[i] = lower, upper
            return
        for place in range(self.rows.start[i], self.rows.end[i]):
            self.count_locks(i, self.rows.index[place], self.rows.value[place], -1)
        self.row_lower[i], self.row_upper[i] = lower, upper
        for place in range(self.rows.start[i], self.rows.end[i]):
            self.count_locks(i, self.rows.index[place], self.rows.value[place], 1)
            self.columns.touch(self.rows.index[place])
        self.work += self.rows.size(i)

    def set_side_errors(self, i: Index, lower: float, upper: float) -> None:
        self.side_errors[2 * i], self.side_errors[2 * i + 1] = lower, upper

    def note_shift(self, i: Index, side: float, entry: float, level: float) -> None:
        """Account for the error of adding entry · level to one bound of a row."""
        if not (isinf(level) or isinf(self.row_bound(i, side))):
            lost = abs(sum_error(self.row_bound(i, side), entry * level))
            self.side_errors[2 * i + (side > 0.0)] += lost + term_error(entry, level)

    def shift_row(self, i: Index, entry: float, level: float) -> None:
        """Add entry · level to both bounds of a row."""
        amount: float = entry * level
        if self.has_integers:
            self.note_shift(i, -1.0, entry, level)
            self.note_shift(i, 1.0, entry, level)
        else:
            self.margin[i] += PRESOLVE_ROUND_OFF * abs(amount)
        self.row_lower[i] = self.net(self.row_lower[i], amount, PRESOLVE_ROUND_OFF)
        self.row_upper[i] = self.net(self.row_upper[i], amount, PRESOLVE_ROUND_OFF)

    def set_entry(self, i: Index, place: Index, entry: float) -> None:
        """Change the entry at a place of row i. Zero deletes it."""
        j, twin = self.rows.index[place], self.rows.twin[place]
        self.count_terms(i, j, self.rows.value[place], -1)
        self.count_locks(i, j, self.rows.value[place], -1)
        if entry == 0.0:
            self.rows.drop(i, place, self.columns)
            self.columns.drop(j, twin, self.rows)
            self.entry_count -= 1
            return
        self.rows.value[place] = entry
        self.columns.value[twin] = entry
        self.count_terms(i, j, entry, 1)
        self.count_locks(i, j, entry, 1)
        self.rows.touch(i)
        self.columns.touch(j)

    def add_to_entry(self, i: Index, j: Index, amount: float) -> None:
        place = self.find(i, j)
        if place != NONE:
            self.set_entry(
                i, place, self.net(self.rows.value[place], amount, PRESOLVE_CANCELLATION)
            )
        elif amount != 0.0:
            place = self.rows.append(i, j, amount, self.columns)
            twin = self.columns.append(j, i, amount, self.rows)
            self.rows.twin[place] = twin
            self.columns.twin[twin] = place
            self.count_terms(i, j, amount, 1)
            self.count_locks(i, j, amount, 1)
            self.entry_count += 1


def is_multiple(number: float, step: float) -> Flag:
    """Say whether a number is infinite, or a whole number of steps but for round-off."""
    remainder: float = abs(number - step * floor(number / step + 0.5))
    noise: float = min(
        8.0 * PRESOLVE_ROUND_OFF * max(abs(step), abs(number)), LARGEST_NOISY_REMAINDER
    )
    is_near: Flag = remainder <= noise
    return is_near or isinf(number)


def is_whole(number: float) -> Flag:
    return is_multiple(number, 1.0)
