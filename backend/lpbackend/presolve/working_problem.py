"""The problem while presolve changes it: the few edits that rules are made of."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, ceil, floor, isinf

from lpbackend.core import tolerances
from lpbackend.core.program import Program
from lpbackend.presolve.status import PresolveStatus

if not cython.compiled:
    from lpbackend.core.error_bounds import TERM_ERROR, sum_error, term_error
    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.solve_tolerances import Tolerances
    from lpbackend.core.types import Flag, Index, Indices, Reals
    from lpbackend.presolve.postsolve_stack import Point, PostsolveStack, Record
    from lpbackend.presolve.storage import NONE, Activities, SparseVectors

    Undo = Callable[[Any, Point, Record], None]

NOTHING, STOPPED, DOUBTFUL = PresolveStatus.NOTHING, PresolveStatus.STOPPED, PresolveStatus.DOUBTFUL
INFEASIBLE, IMPROVING_RAY = PresolveStatus.INFEASIBLE, PresolveStatus.IMPROVING_RAY
PRESOLVE_ROUND_OFF = tolerances.PRESOLVE_ROUND_OFF
PRESOLVE_CANCELLATION = tolerances.PRESOLVE_CANCELLATION
WORK_PER_ENTRY = 400  # Presolve ends after this many visits of each entry.
WORK_PER_POLL = cython.declare(cython.Py_ssize_t, 20_000)
BEYOND_DOUBT = cython.declare(cython.double, tolerances.BEYOND_DOUBT)
LARGEST_LEVEL = cython.declare(cython.double, tolerances.LARGEST_FIXED_VALUE)
LARGEST_NOISY_REMAINDER = cython.declare(cython.double, tolerances.LARGEST_NOISY_REMAINDER)
LARGEST_MOVED_TERM = cython.declare(cython.double, tolerances.LARGEST_MOVED_TERM)
LARGEST_MOVED_COST = cython.declare(cython.double, tolerances.LARGEST_MOVED_COST)
COST_WEIGHT = cython.declare(cython.double, tolerances.COST_ERROR_WEIGHT)
LONG_COLUMN = cython.declare(cython.Py_ssize_t, 64)


class WorkingProblem:
    """A program under its original indices, with what the rules ask about it kept up to date.

    `activity` holds each row's minimum and maximum activity within the column bounds.
    A column's locks count the rows that moving it up, or down, could violate. A `direction` is a
    number whose sign says up or down, and a `side` one whose sign picks a row's upper or lower
    bound. Every edit queues the rows and columns that it may have made reducible.

    A reduction may miss a bound by `epsilon`, or a row by its `margin`, which allows for the row's
    scale and round-off. A row that is missed by `leeway` margins is violated. No sum above
    `largest_zero` is taken for round-off, however large its terms.

    No certificate checks the reductions of an integer problem, so there the error in each side and
    each activity is bounded as well, and a rule must hold for any value within that error.
    """

    def __init__(self, program: Program, tolerances: Tolerances, monitor: Monitor) -> None:
        matrix = program.matrix.to_sparse()
        row_count, column_count = matrix.row_count, matrix.column_count
        self.entry_count = matrix.nonzero_count
        self.columns = SparseVectors(column_count, self.entry_count)
        self.columns.copy_columns(matrix)
        self.rows = SparseVectors(row_count, self.entry_count)
        self.cost, self.offset = program.cost.copy(), program.offset
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.row_lower, self.row_upper = program.row_lower.copy(), program.row_upper.copy()
        self.has_integers = program.integer is not None
        integer = np.zeros(column_count) if program.integer is None else program.integer
        self.is_integer = integer.astype(np.int8)
        self.activity = Activities(row_count, self.has_integers)
        self.up_locks = np.zeros(column_count, dtype=np.int32)
        self.down_locks = np.zeros(column_count, dtype=np.int32)
        self.tolerances = tolerances
        self.epsilon = tolerances.primal / 100
        self.margin = np.empty(row_count)
        self.leeway = 500 if self.has_integers else 100
        self.largest_zero = self.epsilon if self.has_integers else INFINITY
        self.side_errors = np.zeros(2 * row_count)  # Row i has 2i (lower) and 2i + 1 (upper).
        self.largest_entry = np.zeros(column_count)  # It never falls, though entries go.
        self.stack = PostsolveStack()
        self.status: Index = NOTHING
        self.is_late = False  # The schedule sets this when it reaches `Stage.LATE`.
        self.monitor = monitor
        self.work = self.next_poll = 0
        self.work_limit = WORK_PER_ENTRY * (self.entry_count + row_count + column_count + 1000)

    def freeze(self) -> None:
        """Free all that postsolve does not need. No edit may follow."""
        self.rows.freeze()
        self.columns.freeze()
        self.activity = Activities(0, False)
        self.up_locks = self.down_locks = np.empty(0, dtype=np.int32)
        self.margin = self.side_errors = self.largest_entry = np.empty(0)

    def remaining_matrix(self) -> SparseMatrix:
        """Return the living rows and columns, renumbered, with each column's rows in order."""
        start: Indices = np.empty(self.columns.alive_count + 1, dtype=np.int32)
        index: Indices = np.empty(self.entry_count, dtype=np.int32)
        value: Reals = np.empty(self.entry_count)
        next_place: Indices = np.empty(self.columns.count, dtype=np.int32)
        count: Index = 0
        start[0] = 0
        for j in range(self.columns.count):
            if self.columns.is_alive[j]:
                next_place[j] = start[count]
                start[count + 1] = start[count] + self.columns.size(j)
                count += 1
        count = 0
        for i in range(self.rows.count):
            if self.rows.is_alive[i]:
                for place in range(self.rows.start[i], self.rows.end[i]):
                    j = self.rows.index[place]
                    index[next_place[j]] = count
                    value[next_place[j]] = self.rows.value[place]
                    next_place[j] += 1
                count += 1
        return SparseMatrix(count, start, index, value)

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

    def initialise(self) -> Flag:
        """Build the rows, activities, locks and margins. Return False if the monitor stops it."""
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
            self.margin[i] = self.epsilon * (largest if 0.0 < largest < 1.0 else 1.0)
            if self.has_integers:
                lower, upper = self.row_lower[i], self.row_upper[i]
                self.set_side_errors(i, term_error(1.0, lower), term_error(1.0, upper))
            elif not isinf(side):
                self.margin[i] += PRESOLVE_ROUND_OFF * side
        return True

    def poll(self) -> Flag:
        """Say whether to stop: for a status, for the monitor, or because the work is spent."""
        self.work += 1
        if self.work >= self.next_poll:
            self.next_poll = self.work + WORK_PER_POLL
            if self.monitor.must_stop():
                self.status = STOPPED
        return self.status != NOTHING or self.work > self.work_limit

    def push(self, undo: Undo, record: Record) -> None:
        """Have postsolve call a compiled function as `undo(problem, point, record)`."""
        self.stack.push(cython.cast(cython.p_void, undo), record)

    def on_postsolve(self, undo: Callable[[Point], None]) -> None:
        """Have postsolve call a Python function as `undo(point)`."""
        self.stack.push(cython.NULL, (len(self.stack.python_undos), NONE, 0.0, 0.0, 0.0))
        self.stack.python_undos.append(undo)

    def is_infeasible(self, violation: float, margin: float) -> Flag:
        return violation > BEYOND_DOUBT * self.leeway * margin

    def is_violated(self, violation: float, margin: float) -> Flag:
        """Say whether a row is violated by more than can be overlooked, and end presolve if so."""
        if not violation > self.leeway * margin:
            return False
        self.status = INFEASIBLE if self.is_infeasible(violation, margin) else DOUBTFUL
        return True

    def may_fix(self, j: Index, direction: float) -> Flag:
        """Say whether a bound is small enough to move to the rows' bounds without swamping them."""
        return abs(self.bound(j, direction)) <= LARGEST_LEVEL

    def is_equation(self, i: Index) -> Flag:
        return bool(self.row_lower[i] == self.row_upper[i])

    def only_side(self, i: Index) -> float:
        """Return the direction of a row's bound if it has just one, and otherwise zero."""
        if isinf(self.row_lower[i]) == isinf(self.row_upper[i]):
            return 0.0
        return 1.0 if isinf(self.row_lower[i]) else -1.0

    def bound(self, j: Index, direction: float) -> float:
        return float(self.upper[j] if direction > 0.0 else self.lower[j])

    def row_bound(self, i: Index, direction: float) -> float:
        return float(self.row_upper[i] if direction > 0.0 else self.row_lower[i])

    def locks(self, j: Index, direction: float) -> Index:
        count: Index = self.up_locks[j] if direction > 0.0 else self.down_locks[j]
        return count

    def net(self, first: float, second: float) -> float:
        """Return the sum of two entries or costs, or zero if they cancel but for round-off."""
        return self.sum_or_zero(first, second, PRESOLVE_CANCELLATION)

    def sum_or_zero(self, first: float, second: float, noise: float) -> float:
        """Return a sum, or zero if it is under `noise` times the second term and `largest_zero`."""
        total: float = first + second
        return 0.0 if abs(total) < min(noise * abs(second), self.largest_zero) else total

    def side_error(self, i: Index, side: float) -> float:
        return float(self.side_errors[2 * i + (side > 0.0)])

    def max_slack(self, i: Index, side: float) -> float:
        """Return the gap from a row's bound (side ±1) to the activity that best meets it."""
        return side * (self.row_bound(i, side) - self.activity.get(i, -side))

    def room(self, i: Index, side: float) -> float:
        """Return the most that `max_slack` can be in exact arithmetic."""
        if not self.has_integers:
            return self.max_slack(i, side)
        error = self.activity.error_without(i, -side, 0.0) + self.side_error(i, side)
        return self.max_slack(i, side) + error

    def min_slack_error(self, i: Index, side: float) -> float:
        """Bound the error in the gap from a row's bound to the activity that worst meets it."""
        return self.activity.error_without(i, side, 0.0) + self.side_error(i, side)

    def negligible_step(self, j: Index) -> float:
        """Return how far a column may be misplaced without a row or the objective noticing."""
        if not self.has_integers or self.is_integer[j]:
            return self.epsilon
        return self.epsilon / max(1.0, self.largest_entry[j], COST_WEIGHT * abs(self.cost[j]))

    def magnitude(self, j: Index) -> float:
        """Return the size that a column's value is sure to have, or 1 if that is more."""
        return float(max(1.0, self.lower[j], -self.upper[j]))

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
        """Say whether the other costs stay accurate if terms of this size replace column j."""
        return bool(abs(self.cost[j]) * size <= LARGEST_MOVED_COST)

    def may_move_entries(self, j: Index, size: float) -> Flag:
        """Say whether the rows of column j stay accurate if terms of this size replace it."""
        return bool(max(1.0, self.columns.largest(j)) * size <= LARGEST_MOVED_TERM)

    def bound_from_row(self, i: Index, j: Index, entry: float, direction: float) -> float:
        """Return how far row i lets column j go (direction ±1), given the other columns' bounds."""
        side = entry * direction
        if isinf(self.row_bound(i, side)):
            return float(direction * INFINITY)
        own_term: float = entry * self.bound(j, -direction)
        rest = self.activity.without(i, -side, own_term)
        bound: float = (self.row_bound(i, side) - rest) / entry
        if not self.has_integers:
            return bound
        own_error = term_error(entry, self.bound(j, -direction))
        rest_error = self.activity.error_without(i, -side, own_term) - own_error
        error = (rest_error + self.side_error(i, side)) / abs(entry)
        # A continuous column keeps the unrelaxed bound if its rows tolerate the error anyway.
        allowed = max(TERM_ERROR * abs(bound), self.negligible_step(j))
        if error > (0.0 if self.is_integer[j] else allowed):
            bound += direction * error
        return bound

    def is_implied_free(self, j: Index, direction: float) -> Flag:
        """Say whether a bound (direction ±1) is absent, or implied by one of the column's rows."""
        bound = self.bound(j, direction)
        if isinf(bound):
            return True
        own_count: Index = 1 if isinf(self.bound(j, -direction)) else 0
        self.work += self.columns.end[j] - self.columns.start[j]
        for place in range(self.columns.start[j], self.columns.end[j]):
            i, entry = self.columns.index[place], self.columns.value[place]
            if self.infinite_count(i, direction * entry) > own_count:
                continue
            excess = direction * (self.bound_from_row(i, j, entry, direction) - bound)
            if excess <= self.epsilon and excess * abs(entry) <= self.margin[i]:
                return True
        return False

    def infinite_count(self, i: Index, side: float) -> Index:
        """Count the columns that can take a row any distance away from its bound on this side."""
        count: Index = self.activity.infinite_count[2 * i + (side < 0.0)]
        return count

    def rounded(self, i: Index, entry: float, bound: float, direction: float) -> float:
        """Round inwards the bound (direction ±1) that row i gives an integer column."""
        # Next to a big-M entry, a millionth of a unit is no small violation of the row.
        noise: float = min(self.margin[i] / abs(entry), 0.25)
        allowance = max(noise, min(self.tolerances.integer, self.leeway * noise))
        integer: float = floor(direction * bound + allowance + TERM_ERROR * abs(bound))
        return bound if isinf(bound) else direction * integer

    def keeps_integral(self, i: Index, j: Index, entry: float) -> Flag:
        """Say whether column j is integral whenever row i is tight and its other columns are."""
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
        self.activity.add(i, -1.0, entry, self.bound(j, -entry), times)
        self.activity.add(i, 1.0, entry, self.bound(j, entry), times)
        if self.has_integers:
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
            # If its rows are queued from loosest to tightest, each tightens it again, in quadratic
            # time. Taking a pseudo-random row first makes that order unlikely.
            self.rows.touched.bring_forward(self.work // 3)
        if lower > upper:
            self.status = INFEASIBLE

    def round_bounds(self, j: Index) -> None:
        lower = ceil(self.lower[j] - self.tolerances.integer)
        upper = floor(self.upper[j] + self.tolerances.integer)
        self.set_bounds(j, lower + 0.0, upper + 0.0)  # Adding zero turns -0.0 into 0.0.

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
        self.row_lower[i] = self.sum_or_zero(self.row_lower[i], amount, PRESOLVE_ROUND_OFF)
        self.row_upper[i] = self.sum_or_zero(self.row_upper[i], amount, PRESOLVE_ROUND_OFF)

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
        self.rows.value[place] = self.columns.value[twin] = entry
        self.count_terms(i, j, entry, 1)
        self.count_locks(i, j, entry, 1)
        self.rows.touch(i)
        self.columns.touch(j)

    def add_to_entry(self, i: Index, j: Index, amount: float) -> None:
        place = self.find(i, j)
        if place != NONE:
            self.set_entry(i, place, self.net(self.rows.value[place], amount))
        elif amount != 0.0:
            place = self.rows.append(i, j, amount, self.columns)
            twin = self.columns.append(j, i, amount, self.rows)
            self.rows.twin[place], self.columns.twin[twin] = twin, place
            self.count_terms(i, j, amount, 1)
            self.count_locks(i, j, amount, 1)
            self.entry_count += 1


def is_multiple(number: float, step: float) -> Flag:
    """Say whether a number is infinite, or a multiple of the step, but for round-off."""
    remainder: float = abs(number - step * floor(number / step + 0.5))
    noise: float = 8.0 * PRESOLVE_ROUND_OFF * max(abs(step), abs(number))
    return bool(remainder <= min(noise, LARGEST_NOISY_REMAINDER) or isinf(number))
