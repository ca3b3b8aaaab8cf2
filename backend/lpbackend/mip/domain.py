"""Domain propagation: the bounds of the columns at a node, and what the rows imply for them.

Let m be the minimum activity of a·x <= b over the bounds. If m > b the node is infeasible.
Otherwise a_j > 0 implies x_j <= l_j + (b - m) / a_j, and a_j < 0 implies the like lower bound.
An indicator fixes its slack once its binary is active, and its binary once the slack is not zero.

Achterberg, Constraint Integer Programming (2007), section 7.1.
"""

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
    from lpbackend.mip.indexing import bound_index, column_of, is_upper_bound

NEGLIGIBLE_PROPAGATION = cython.declare(cython.double, tolerances.NEGLIGIBLE_PROPAGATION)
LEAST_CONTINUOUS_TIGHTENING = cython.declare(cython.double, tolerances.LEAST_CONTINUOUS_TIGHTENING)
LARGEST_IMPLIED = cython.declare(cython.double, tolerances.LARGEST_IMPLIED_BOUND)
ZERO_SLACK = cython.declare(cython.double, tolerances.ZERO_SLACK)
KEPT_SHARE = cython.declare(cython.double, 0.7)
WIDE = cython.declare(cython.double, 1000.0)
LEAST_GAIN = cython.declare(cython.double, tolerances.LEAST_TIGHTENING_SHARE)
SWEEPS = cython.declare(cython.Py_ssize_t, 20)

if not cython.compiled:
    NO_REASON = -1


def antecedent_of(reason: Index) -> Index:
    """Convert between a reason below `NO_REASON` and the one earlier change that it names."""
    return NO_REASON - 1 - reason


def side_index(i: Index, is_lower: Flag) -> Index:
    """Number the sides of the rows. Each reads sign · (a·x) <= limit, so a lower has sign -1."""
    return 2 * i + is_lower


def row_of(side: Index) -> Index:
    return side >> 1


def sign_of(side: Index) -> float:
    return -1.0 if side & 1 else 1.0


class Domain:
    """Bounds, with a trail of their changes: the `bound_index` of each, and its former value.

    The minimum activities of the sides are updated as bounds move, but serve only to decide which
    sides to queue: one whose slack is at least the `max_range` of its terms implies nothing.
    Conclusions come from a fresh sum, so drift cannot make them wrong. `changed` lists the columns
    whose bounds the LP has not seen yet, and `work` counts the matrix entries visited.

    For conflict analysis each change also has the position of the previous one of its bound, and
    the `reason` that was in force: a side, a conflict, or none for a decision. `failure` is the
    reason that emptied the domain. The first `global_length` changes hold in the whole tree.
    """

    def __init__(self, data: MipData) -> None:
        self.data = data
        self.rows = data.rows
        self.columns = data.columns
        self.lower = np.array(data.program.lower)
        self.upper = np.array(data.program.upper)
        self.is_empty = bool(np.any(data.program.lower > data.program.upper))
        self.work = 0

        sides: Index = 2 * data.row_count + 2
        self.limit = np.column_stack([data.row_upper, np.negative(data.row_lower)]).ravel()
        self.min_activity = np.zeros(sides)
        self.infinite_terms = np.zeros(sides, dtype=np.int32)
        self.max_range = np.zeros(sides)
        self.queue = np.zeros(sides, dtype=np.int32)
        self.is_queued = np.zeros(sides, dtype=np.int8)
        self.queue_head = self.queue_length = 0

        self.trail_bound, self.trail_reason, self.trail_previous = np.zeros((3, 64), dtype=np.int32)
        self.latest_change = np.zeros(2 * data.column_count, dtype=np.int32)
        self.reason = self.failure = NO_REASON
        self.trail_value = np.zeros(64)
        self.changed = np.zeros(data.column_count, dtype=np.int32)
        self.is_changed = np.zeros(data.column_count, dtype=np.int8)
        self.changed_count = 0
        for k in range(data.indicator_count):
            self.propagate_indicator(k)
        while self.queue_length:  # These sides were queued before their infinite terms were known.
            self.dequeue()
        self.commit()

    def commit(self) -> None:
        """Make the present bounds the ones that `backtrack(0)` returns to."""
        self.trail_length = self.global_length = 0
        self.lowest_mark = -1
        self.latest_change[:] = -1
        self.was_empty = self.is_empty
        for side in range(self.limit.shape[0]):
            i: Index = row_of(side)
            reach: float = 0.0
            for k in range(self.rows.start[i], self.rows.start[i + 1]):
                j: Index = self.rows.index[k]
                span: float = abs(self.rows.value[k]) * (self.upper[j] - self.lower[j])
                reach = max(reach, span if self.data.is_integer[j] else KEPT_SHARE * span)
            self.max_range[side] = reach
            self.recompute_activity(side)
            self.enqueue(side)

    def limit_objective(self, cutoff: float) -> None:
        side: Index = side_index(self.data.row_count, False)
        self.limit[side] = cutoff - self.data.offset
        self.enqueue(side)

    def tighten(self, j: Index, is_upper: Flag, value: float) -> Index:
        """Impose a bound, if it is tighter. Its consequences in the rows wait for `propagate`.

        Those of indicators follow at once. No LP would make up for one that `backtrack` dropped.
        """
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
                self.trail_reason = doubled(self.trail_reason)
                self.trail_previous = doubled(self.trail_previous)
        bound: Index = bound_index(j, is_upper)
        self.trail_bound[self.trail_length] = bound
        self.trail_reason[self.trail_length] = self.reason
        self.trail_previous[self.trail_length] = self.latest_change[bound]
        self.latest_change[bound] = self.trail_length
        self.trail_value[self.trail_length] = old
        self.trail_length += 1
        self.move_bound(j, is_upper, value, True)
        if self.data.indicator_count:
            for k in range(self.data.first_indicator[j], self.data.first_indicator[j + 1]):
                self.propagate_indicator(self.data.indicator_at[k])
        return 0

    def propagate_indicator(self, k: Index) -> Index:
        binary: Index = self.data.binary[k]
        slack: Index = self.data.slack[k]
        nearest: float = min(max(0.0, self.lower[slack]), self.upper[slack])
        if abs(nearest) > ZERO_SLACK:
            return self.fix_for(bound_index(slack, nearest < 0.0), binary, 1 - self.data.active[k])
        if self.lower[binary] == self.upper[binary] == self.data.active[k]:
            return self.fix_for(bound_index(binary, self.data.active[k] == 0), slack, nearest)
        return 0

    def fix_for(self, bound: Index, j: Index, value: float) -> Index:
        """Fix a column, with the latest change of one bound as the reason."""
        outer_reason: Index = self.reason
        self.reason = antecedent_of(self.latest_change[bound])
        self.fix(j, value)
        self.reason = outer_reason
        return 0

    def fix(self, j: Index, value: float) -> Index:
        self.tighten(j, False, value)
        return self.tighten(j, True, value)

    def backtrack(self, mark: Index) -> None:
        """Undo the changes made since `trail_length` was `mark`."""
        while self.trail_length > mark:
            self.trail_length -= 1
            bound: Index = self.trail_bound[self.trail_length]
            old: float = self.trail_value[self.trail_length]
            self.move_bound(column_of(bound), is_upper_bound(bound), old, False)
            self.latest_change[bound] = self.trail_previous[self.trail_length]
        self.global_length = min(self.global_length, mark)
        self.lowest_mark = min(self.lowest_mark, mark)
        self.failure = NO_REASON
        while self.queue_length:
            self.dequeue()
        self.is_empty = self.was_empty

    def propagate(self) -> Flag:
        """Tighten bounds until the rows imply no more; return False if no point is left.

        The work is limited to that of `SWEEPS` passes over all sides.
        """
        budget: Index = SWEEPS * self.limit.shape[0]
        while self.queue_length and not self.is_empty and budget:
            self.reason = self.dequeue()
            self.propagate_side(self.reason)
            budget -= 1
        self.reason = NO_REASON
        return not self.is_empty

    def move_bound(self, j: Index, is_upper: Flag, value: float, enqueues: Flag) -> None:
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
            side: Index = side_index(self.columns.index[k], (entry > 0.0) == is_upper)
            self.min_activity[side] += abs(entry) * shift
            self.infinite_terms[side] += new_terms
            if enqueues:
                self.enqueue(side)
        self.work += self.columns.start[j + 1] - self.columns.start[j]

    def enqueue(self, side: Index) -> None:
        """Queue a side if it might imply something."""
        if self.is_queued[side] or self.limit[side] == INFINITY or self.infinite_terms[side] > 1:
            return
        slack: float = self.limit[side] - self.min_activity[side]
        if self.infinite_terms[side] or slack < self.max_range[side]:
            place: Index = self.queue_head + self.queue_length
            self.queue[place if place < self.queue.shape[0] else place - self.queue.shape[0]] = side
            self.queue_length += 1
            self.is_queued[side] = True

    def dequeue(self) -> Index:
        side: Index = self.queue[self.queue_head]
        self.queue_head = self.queue_head + 1 if self.queue_head + 1 < self.queue.shape[0] else 0
        self.queue_length -= 1
        self.is_queued[side] = False
        return side

    def recompute_activity(self, side: Index) -> float:
        """Sum a side's minimum activity afresh, and return a bound on the error of its slack."""
        i: Index = row_of(side)
        least: float = 0.0
        size: float = 0.0
        infinite_terms: Index = 0
        for k in range(self.rows.start[i], self.rows.start[i + 1]):
            j: Index = self.rows.index[k]
            entry: float = sign_of(side) * self.rows.value[k]
            term: float = entry * (self.lower[j] if entry > 0.0 else self.upper[j])
            if term == -INFINITY:
                infinite_terms += 1
            else:
                least += term
                size += abs(term)
        self.min_activity[side] = least
        self.infinite_terms[side] = infinite_terms
        length: Index = self.rows.start[i + 1] - self.rows.start[i]
        self.work += length
        limit: float = self.limit[side]
        return UNIT_ROUND_OFF * ((length + 4) * size + 4.0 * abs(limit))

    def propagate_side(self, side: Index) -> Index:
        """No term can exceed its least value by more than the slack of the whole side."""
        i: Index = row_of(side)
        error: float = self.recompute_activity(side)
        tolerance: float = self.data.row_tolerance[i] + error
        slack: float = self.limit[side] - self.min_activity[side]
        is_unbounded: Flag = self.infinite_terms[side] > 0
        if not is_unbounded:
            if slack < -tolerance:
                self.is_empty, self.failure = True, side
                return 0
            slack = max(slack, 0.0)
        for k in range(self.rows.start[i], self.rows.start[i + 1]):
            j: Index = self.rows.index[k]
            entry: float = sign_of(side) * self.rows.value[k]
            if not is_unbounded and abs(entry) * (self.upper[j] - self.lower[j]) <= slack:
                continue
            origin: float = self.lower[j] if entry > 0.0 else self.upper[j]
            room: float = slack + (tolerance if self.data.is_integer[j] else error)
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

        Rows such as x > y and y > x would push wide bounds on by one for ever. So a continuous
        column keeps at most `KEPT_SHARE` of its range, and an integer with a `WIDE` range loses at
        least `LEAST_GAIN` of its range or bound. Such steps soon end, or pass `LARGEST_IMPLIED`,
        beyond which a bound would harm the LP's conditioning more than it helps.
        """
        if abs(value) > LARGEST_IMPLIED:
            return 0
        if self.data.is_integer[j]:
            value = floor(value) if is_upper else ceil(value)
        old_range: float = self.upper[j] - self.lower[j]
        new_range: float = value - self.lower[j] if is_upper else self.upper[j] - value
        change: float = self.upper[j] - value if is_upper else value - self.lower[j]
        if self.data.is_integer[j]:
            pays: Flag = new_range <= WIDE or change >= LEAST_GAIN * min(old_range, abs(value))
        elif new_range <= 0.0:
            pays, value = True, self.lower[j] if is_upper else self.upper[j]
        else:
            if old_range == INFINITY and change < INFINITY:
                old_range, new_range = abs(value) + change, abs(value)
            pays = change > LEAST_CONTINUOUS_TIGHTENING and new_range <= KEPT_SHARE * old_range
        return self.tighten(j, is_upper, value) if pays else 0
