"""The problem while presolve changes it: the few edits that rules are made of."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, floor, isinf

if not cython.compiled:
    from lpbackend.monitor import Monitor
    from lpbackend.presolve.kinds import Finding, Rule
    from lpbackend.presolve.lines import Lines, Sums
    from lpbackend.presolve.trail import NONE, Trail
    from lpbackend.tolerances import Tolerances
    from lpbackend.types import Codes, Flag, Index

ROUND_OFF = 2e-15  # the relative error of a few operations
CANCELLED = 1e-12  # a sum this small beside its terms stands for zero
WORK_PER_ENTRY = 400  # presolve makes do with what it has after this many visits of each entry
WORK_PER_POLL = cython.declare(cython.Py_ssize_t, 20_000)
BEYOND_DOUBT = cython.declare(cython.double, 200.0)  # times a violation that is overlooked
LARGEST_LEVEL = cython.declare(cython.double, 1e8)
LONG_COLUMN = cython.declare(cython.Py_ssize_t, 64)


class WorkingProblem:
    """A program under its original indices, with what the rules ask about it kept up to date.

    `least` and `most` are each row's activity at the extremes of the column bounds. A column's
    locks count the rows that moving it up, or down, could violate. A `direction` is a number
    whose sign says up or down. Every edit queues the lines it may have made reducible.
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
        self.least, self.most = Sums(row_count, -INFINITY), Sums(row_count, INFINITY)
        self.up_locks = np.zeros(column_count, dtype=np.int32)
        self.down_locks = np.zeros(column_count, dtype=np.int32)
        # A reduction may miss a bound by `closeness`, or a row by its `margin`, which allows for
        # the row's scale and round-off. A row missed by `leeway` margins is violated.
        self.tolerances = tolerances
        self.closeness = tolerances.primal / 100
        self.margin = np.empty(row_count)
        self.leeway = 500 if self.has_integers else 100
        self.is_allowed = is_allowed
        self.uses = np.zeros(is_allowed.shape[0], dtype=np.int32)
        self.trail = Trail(row_count, column_count, 2 * self.entry_count * self.has_integers)
        self.finding: Index = Finding.NOTHING
        self.monitor = monitor
        self.work = self.next_poll = 0
        self.work_limit = WORK_PER_ENTRY * (self.entry_count + row_count + column_count + 1000)

    def shed(self) -> None:
        """Free all that postsolve does not need. No edit may follow."""
        self.rows.shed()
        self.columns.shed()
        self.least = self.most = Sums(0, 0.0)
        self.up_locks = self.down_locks = np.empty(0, dtype=np.int32)
        self.margin = np.empty(0)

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
            self.margin[i] += 0.0 if isinf(side) else ROUND_OFF * side
        return True

    def is_over(self) -> Flag:
        """Say whether to stop: for a finding, for the monitor, or because the work is spent."""
        self.work += 1
        if self.work >= self.next_poll:
            self.next_poll = self.work + WORK_PER_POLL
            if self.monitor.must_stop():
                self.finding = Finding.STOPPED
        return self.finding != Finding.NOTHING or self.work > self.work_limit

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
        self.finding = Finding.INFEASIBLE if is_certain else Finding.DOUBTFUL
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

    def bound_from_row(self, i: Index, j: Index, entry: float, direction: float) -> float:
        """Return how far row i lets column j go, with the other columns within their bounds."""
        own_term: float = entry * self.bound(j, -direction)
        side = entry * direction
        rest = self.least.without(i, own_term) if side > 0.0 else self.most.without(i, own_term)
        return (self.row_bound(i, side) - rest) / entry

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
        whole: float = floor(direction * bound + allowance + 4.0 * ROUND_OFF * abs(bound))
        return bound if isinf(bound) else direction * whole

    def keeps_whole(self, i: Index, j: Index, entry: float) -> Flag:
        """Say whether column j is whole whenever row i is at a bound and its others are whole."""
        if not (is_whole(self.row_lower[i] / entry) and is_whole(self.row_upper[i] / entry)):
            return False
        for place in range(self.rows.start[i], self.rows.end[i]):
            k = self.rows.index[place]
            ratio = self.rows.value[place] / entry
            self.work += 1
            if k != j and not (self.is_integer[k] and abs(ratio) > 0.5 and is_whole(ratio)):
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
        self.least.add(i, entry * self.bound(j, -entry), times)
        self.most.add(i, entry * self.bound(j, entry), times)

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
            self.finding = Finding.INFEASIBLE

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

    def shift_row(self, i: Index, amount: float) -> None:
        """Add an amount to both bounds of a row."""
        self.row_lower[i] = net(self.row_lower[i], amount, ROUND_OFF)
        self.row_upper[i] = net(self.row_upper[i], amount, ROUND_OFF)
        self.margin[i] += ROUND_OFF * abs(amount)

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

    def add_to_entry(self, i: Index, j: Index, amount: float) -> Index:
        place = self.find(i, j)
        if place != NONE:
            self.set_entry(i, place, net(self.rows.value[place], amount, CANCELLED))
        elif amount != 0.0:
            place = self.rows.append(i, j, amount, self.columns)
            twin = self.columns.append(j, i, amount, self.rows)
            self.rows.twin[place] = twin
            self.columns.twin[twin] = place
            self.count_terms(i, j, amount, 1)
            self.count_locks(i, j, amount, 1)
            self.entry_count += 1
        return 0


def net(first: float, second: float, noise: float) -> float:
    """Return a sum, or zero if it is under `noise` times the second term."""
    total = first + second
    return 0.0 if abs(total) < noise * abs(second) else total


def is_whole(number: float) -> Flag:
    """Say whether a number is infinite, or whole but for round-off."""
    is_near: Flag = abs(number - floor(number + 0.5)) <= 8.0 * ROUND_OFF * max(1.0, abs(number))
    return is_near or isinf(number)
