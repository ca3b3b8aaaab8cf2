"""The bounds of the columns at a node, what the rows imply for them, and the way back."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, ceil, floor

from lpbackend.core import tolerances
from lpbackend.mip.arrays import doubled

if not cython.compiled:
    from lpbackend.core.error_bounds import UNIT_ROUND_OFF
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.data import MipData

NEGLIGIBLE_PROPAGATION = cython.declare(cython.double, tolerances.NEGLIGIBLE_PROPAGATION)
LARGEST_IMPLIED = cython.declare(cython.double, 1e8)  # a larger bound does more harm than good
KEPT_SHARE = cython.declare(cython.double, 0.7)  # of its range, at most, when a real is tightened
LEAST_CONTINUOUS_TIGHTENING = cython.declare(cython.double, tolerances.LEAST_CONTINUOUS_TIGHTENING)
WIDE = cython.declare(cython.double, 1000.0)  # an integer with a larger range may not creep
LEAST_GAIN = cython.declare(cython.double, 0.05)  # of such a range, or of the bound if that is less
SWEEPS = cython.declare(cython.Py_ssize_t, 20)  # of all sides, in one propagation


class Domain:
    """Bounds with a trail of their changes.

    Row i has two sides, each read as "at most": side 2i is a·x <= upper, and side 2i + 1 is
    -a·x <= -lower. Their least activities are kept up as bounds move, but serve only to decide
    which sides to look at. Conclusions come from a fresh sum, so drift cannot make them wrong.
    """

    def __init__(self, structure: MipData) -> None:
        self.structure = structure
        self.rows = structure.rows
        self.columns = structure.columns
        self.lower = np.array(structure.program.lower)
        self.upper = np.array(structure.program.upper)
        self.is_empty = bool(np.any(structure.program.lower > structure.program.upper))
        self.work = 0  # entries visited

        sides: Index = 2 * structure.row_count + 2
        self.limit = np.column_stack(
            [structure.row_upper, np.negative(structure.row_lower)]
        ).ravel()
        self.least = np.zeros(sides)  # the finite terms of the least activity
        self.unbounded_terms = np.zeros(sides, dtype=np.int32)
        self.reach = np.zeros(sides)  # with at least this slack a side implies nothing
        self.queue = np.zeros(sides, dtype=np.int32)
        self.is_queued = np.zeros(sides, dtype=np.int8)
        self.queue_head = self.queue_length = 0

        self.trail_bound = np.zeros(64, dtype=np.int32)  # 2j for a lower bound, 2j + 1 for an upper
        self.trail_value = np.zeros(64)  # before the change
        self.changed = np.zeros(structure.column_count, dtype=np.int32)  # since the LP last looked
        self.is_changed = np.zeros(structure.column_count, dtype=np.int8)
        self.changed_count = 0
        self.commit()

    def commit(self) -> None:
        """Make the present bounds the ones that `backtrack(0)` returns to."""
        self.trail_length = 0
        self.was_empty = self.is_empty
        for side in range(self.limit.shape[0]):
            reach: float = 0.0
            for k in range(self.rows.start[side >> 1], self.rows.start[(side >> 1) + 1]):
                j: Index = self.rows.index[k]
                span: float = abs(self.rows.value[k]) * (self.upper[j] - self.lower[j])
                reach = max(reach, span if self.structure.is_integer[j] else KEPT_SHARE * span)
            self.reach[side] = reach
            self.measure(side)
            self.wake(side)

    def limit_objective(self, cutoff: float) -> None:
        side: Index = 2 * self.structure.row_count
        self.limit[side] = cutoff - self.structure.offset
        self.wake(side)

    def tighten(self, j: Index, is_upper: Flag, value: float) -> Index:
        """Impose a bound, unless it is no news. Its consequences wait for `propagate`."""
        old: float = self.upper[j] if is_upper else self.lower[j]
        if self.is_empty or (value >= old if is_upper else value <= old):
            return 0
        if value < self.lower[j] if is_upper else value > self.upper[j]:
            self.is_empty = True
            return 0
        if self.trail_length == self.trail_value.shape[0]:
            with cython.gil:
                self.trail_bound = doubled(self.trail_bound)
                self.trail_value = doubled(self.trail_value)
        self.trail_bound[self.trail_length] = 2 * j + is_upper
        self.trail_value[self.trail_length] = old
        self.trail_length += 1
        self.move_bound(j, is_upper, value, True)
        return 0

    def fix(self, j: Index, value: float) -> Index:
        self.tighten(j, False, value)
        return self.tighten(j, True, value)

    def backtrack(self, mark: Index) -> None:
        """Undo the changes made since `trail_length` was `mark`."""
        while self.trail_length > mark:
            self.trail_length -= 1
            bound: Index = self.trail_bound[self.trail_length]
            self.move_bound(bound >> 1, bound & 1 == 1, self.trail_value[self.trail_length], False)
        while self.queue_length:
            self.next_side()
        self.is_empty = self.was_empty

    def propagate(self) -> Flag:
        """Tighten bounds until the rows imply no more; return False if no point is left."""
        budget: Index = SWEEPS * self.limit.shape[0]
        while self.queue_length and not self.is_empty and budget:
            self.propagate_side(self.next_side())
            budget -= 1
        return not self.is_empty

    def move_bound(self, j: Index, is_upper: Flag, value: float, wakes: Flag) -> None:
        old: float = self.upper[j] if is_upper else self.lower[j]
        if is_upper:
            self.upper[j] = value
        else:
            self.lower[j] = value
        if not self.is_changed[j]:
            self.is_changed[j] = True
            self.changed[self.changed_count] = j
            self.changed_count += 1
        new_terms: Index = (abs(value) == INFINITY) - (abs(old) == INFINITY)
        shift: float = value if abs(value) < INFINITY else 0.0
        shift -= old if abs(old) < INFINITY else 0.0
        if is_upper:
            shift = -shift
        for k in range(self.columns.start[j], self.columns.start[j + 1]):
            entry: float = self.columns.value[k]
            side: Index = 2 * self.columns.index[k] + ((entry > 0.0) == is_upper)
            self.least[side] += abs(entry) * shift
            self.unbounded_terms[side] += new_terms
            if wakes:
                self.wake(side)
        self.work += self.columns.start[j + 1] - self.columns.start[j]

    def wake(self, side: Index) -> None:
        """Queue a side if it might imply something."""
        if self.is_queued[side] or self.limit[side] == INFINITY or self.unbounded_terms[side] > 1:
            return
        if self.unbounded_terms[side] or self.limit[side] - self.least[side] < self.reach[side]:
            place: Index = self.queue_head + self.queue_length
            self.queue[place if place < self.queue.shape[0] else place - self.queue.shape[0]] = side
            self.queue_length += 1
            self.is_queued[side] = True

    def next_side(self) -> Index:
        side: Index = self.queue[self.queue_head]
        self.queue_head = self.queue_head + 1 if self.queue_head + 1 < self.queue.shape[0] else 0
        self.queue_length -= 1
        self.is_queued[side] = False
        return side

    def measure(self, side: Index) -> float:
        """Sum a side's least activity afresh, and return a bound on the error of its slack."""
        sign: float = -1.0 if side & 1 else 1.0
        least: float = 0.0
        size: float = 0.0
        unbounded_terms: Index = 0
        for k in range(self.rows.start[side >> 1], self.rows.start[(side >> 1) + 1]):
            j: Index = self.rows.index[k]
            entry: float = sign * self.rows.value[k]
            term: float = entry * (self.lower[j] if entry > 0.0 else self.upper[j])
            if term == -INFINITY:
                unbounded_terms += 1
            else:
                least += term
                size += abs(term)
        self.least[side] = least
        self.unbounded_terms[side] = unbounded_terms
        length: Index = self.rows.start[(side >> 1) + 1] - self.rows.start[side >> 1]
        self.work += length
        side_size: float = abs(self.limit[side])
        return UNIT_ROUND_OFF * ((length + 4) * size + 4.0 * side_size)

    def propagate_side(self, side: Index) -> Index:
        """No term can exceed its least value by more than the slack of the whole side."""
        error: float = self.measure(side)
        tolerance: float = self.structure.row_tolerance[side >> 1] + error
        slack: float = self.limit[side] - self.least[side]
        is_unbounded: Flag = self.unbounded_terms[side] > 0
        if not is_unbounded:
            if slack < -tolerance:
                self.is_empty = True
                return 0
            slack = max(slack, 0.0)
        sign: float = -1.0 if side & 1 else 1.0
        for k in range(self.rows.start[side >> 1], self.rows.start[(side >> 1) + 1]):
            j: Index = self.rows.index[k]
            entry: float = sign * self.rows.value[k]
            if not is_unbounded and abs(entry) * (self.upper[j] - self.lower[j]) <= slack:
                continue
            origin: float = self.lower[j] if entry > 0.0 else self.upper[j]
            room: float = slack + (tolerance if self.structure.is_integer[j] else error)
            if not is_unbounded:
                if 0.0 < room <= 2.0 * error and self.is_negligible(j, room / abs(entry)):
                    room = 0.0
                self.imply(j, entry > 0.0, origin + room / entry)
            elif abs(origin) == INFINITY:
                self.imply(j, entry > 0.0, room / entry)
        return 0

    def is_negligible(self, j: Index, step: float) -> Flag:
        """Say whether no row would notice such a step of column j, nor would a huge cost."""
        for k in range(self.columns.start[j], self.columns.start[j + 1]):
            if step * abs(self.columns.value[k]) > NEGLIGIBLE_PROPAGATION:
                return False
        return step <= NEGLIGIBLE_PROPAGATION

    def imply(self, j: Index, is_upper: Flag, value: float) -> Index:
        """Impose an implied bound, rounded for an integer, if it pays.

        Rows such as x > y and y > x would push wide bounds on by one for ever. Steps that must
        be a share of the range or of the bound soon end, or pass `LARGEST_IMPLIED`.
        """
        if abs(value) > LARGEST_IMPLIED:
            return 0
        if self.structure.is_integer[j]:
            value = floor(value) if is_upper else ceil(value)
        old_range: float = self.upper[j] - self.lower[j]
        new_range: float = value - self.lower[j] if is_upper else self.upper[j] - value
        change: float = self.upper[j] - value if is_upper else value - self.lower[j]
        if self.structure.is_integer[j]:
            if new_range <= WIDE or change >= LEAST_GAIN * min(old_range, abs(value)):
                self.tighten(j, is_upper, value)
            return 0
        if new_range <= 0.0:
            return self.tighten(j, is_upper, self.lower[j] if is_upper else self.upper[j])
        if old_range == INFINITY and change < INFINITY:
            old_range, new_range = abs(value) + change, abs(value)
        if change > LEAST_CONTINUOUS_TIGHTENING and new_range <= KEPT_SHARE * old_range:
            self.tighten(j, is_upper, value)
        return 0
