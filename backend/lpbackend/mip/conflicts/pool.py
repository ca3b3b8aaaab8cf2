"""The conflicts that a worker has learnt, and their propagation by two watched bounds.

A conflict is a set of bounds on integers that no better point meets all at once. So when all but
one hold, that one must fail. A conflict is looked at only when one of its first two bounds comes
to hold, and then watches another if it can. Backtracking leaves the watches valid.

Moskewicz, Madigan, Zhao, Zhang and Malik, Chaff: engineering an efficient SAT solver (2001).
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Indices, Reals
    from lpbackend.mip.domain import NO_REASON, Domain
    from lpbackend.mip.indexing import column_of, is_upper_bound

CONFLICTS_PER_INTEGER, FEWEST_CONFLICTS, MOST_CONFLICTS = 5, 500, 10_000
MEAN_LENGTH = 40  # The pool has room for so many bounds a conflict.
RECENT = cython.declare(cython.Py_ssize_t, 4)


class ConflictPool:
    """A conflict's `bound`s and `value`s lie from its `start` to the next one's.

    Watch 2c + w is on bound w of conflict c, and those on one bound form a linked list. `units` are
    the conflicts of a single bound. The first `seen` changes of the trail have been propagated. As
    a reason on the trail, conflict c has the number `first_reason` + c.
    """

    def __init__(self, domain: Domain) -> None:
        self.domain, self.first_reason = domain, domain.limit.shape[0]
        wanted = CONFLICTS_PER_INTEGER * domain.data.integer_count
        self.capacity = min(max(wanted, FEWEST_CONFLICTS), MOST_CONFLICTS)
        self.start, self.units = np.zeros((2, self.capacity + 1), dtype=np.int32)
        self.bound = np.zeros(MEAN_LENGTH * self.capacity, dtype=np.int32)
        self.value, self.last_use = np.zeros(MEAN_LENGTH * self.capacity), np.zeros(self.capacity)
        self.first_watch = np.full(2 * domain.data.column_count, -1, dtype=np.int32)
        self.next_watch = np.zeros(2 * self.capacity, dtype=np.int32)
        self.count = self.unit_count = self.seen = self.clock = self.inferences = 0

    def holds(self, k: Index) -> Flag:
        j: Index = column_of(self.bound[k])
        if is_upper_bound(self.bound[k]):
            return bool(self.domain.upper[j] <= self.value[k])
        return bool(self.domain.lower[j] >= self.value[k])

    def add(self, bounds: Indices, values: Reals, length: Index) -> None:
        """Keep a conflict whose bounds are listed latest first, which backtracking frees first."""
        while self.count == self.capacity or self.start[self.count] + length > self.bound.shape[0]:
            with cython.gil:
                self.forget_half()
        first: Index = self.start[self.count]
        for k in range(length):
            self.bound[first + k], self.value[first + k] = bounds[k], values[k]
        self.clock += 1
        self.start[self.count + 1], self.last_use[self.count] = first + length, self.clock
        self.watch(self.count)
        self.count += 1

    def watch(self, conflict: Index) -> None:
        if self.start[conflict + 1] - self.start[conflict] == 1:
            self.units[self.unit_count] = conflict
            self.unit_count += 1
            return
        for w in range(2):
            bound: Index = self.bound[self.start[conflict] + w]
            self.next_watch[2 * conflict + w] = self.first_watch[bound]
            self.first_watch[bound] = 2 * conflict + w

    def forget_half(self) -> None:
        """Keep the conflicts that were used last. What any has implied loses its reason."""
        lengths = np.diff(self.start[: self.count + 1])
        is_kept = np.greater(self.last_use[: self.count], np.median(self.last_use[: self.count]))
        entries = np.flatnonzero(np.repeat(is_kept, lengths))
        for array in np.asarray(self.bound), np.asarray(self.value):
            array[: len(entries)] = array[entries]
        last_use = np.asarray(self.last_use)[: self.count][is_kept]
        self.count, self.unit_count = len(last_use), 0
        np.asarray(self.last_use)[: self.count] = last_use
        np.asarray(self.start)[1 : self.count + 1] = np.cumsum(lengths[is_kept])
        self.first_watch[:] = -1
        for conflict in range(self.count):
            self.watch(conflict)
        reasons = np.asarray(self.domain.trail_reason)
        reasons[reasons >= self.first_reason] = NO_REASON

    def propagate(self) -> Flag:
        """Propagate the rows and the conflicts in turn; return False if no point is left."""
        if self.domain.lowest_mark < self.seen:  # No watch fires for what backtracking left open.
            self.seen = max(self.domain.lowest_mark, 0)
            for k in range(self.unit_count):
                self.inspect(self.units[k])
            for conflict in range(max(self.count - RECENT, 0), self.count):
                self.inspect(conflict)
        while self.domain.propagate() and self.seen < self.domain.trail_length:
            while self.seen < self.domain.trail_length and not self.domain.is_empty:
                self.visit_watches(self.domain.trail_bound[self.seen])
                self.seen += 1
        self.seen = self.domain.lowest_mark = self.domain.trail_length
        return not self.domain.is_empty

    def inspect(self, conflict: Index) -> None:
        """Propagate a conflict without regard to its watches."""
        open_bound: Index = self.start[conflict]
        open_count: Index = 0
        for k in range(self.start[conflict], self.start[conflict + 1]):
            if not self.holds(k):
                open_bound, open_count = k, open_count + 1
        if open_count <= 1 and not self.domain.is_empty:
            self.deny(conflict, open_bound)

    def visit_watches(self, bound: Index) -> None:
        """Move each watch on a changed bound to one that does not hold, or else propagate."""
        watch: Index = self.first_watch[bound]
        self.first_watch[bound] = -1
        while watch >= 0:
            following: Index = self.next_watch[watch]
            conflict: Index = watch // 2
            first: Index = self.start[conflict]
            own: Index = first + watch % 2
            if self.holds(own) and not self.domain.is_empty:
                for k in range(first + 2, self.start[conflict + 1]):
                    if not self.holds(k):
                        self.swap(k, own)
                        break
                else:
                    self.deny(conflict, first + 1 - watch % 2)
            self.next_watch[watch] = self.first_watch[self.bound[own]]
            self.first_watch[self.bound[own]] = watch
            watch = following

    def deny(self, conflict: Index, k: Index) -> None:
        """Impose the opposite of a conflict's bound, given that all its others hold."""
        is_upper: Flag = is_upper_bound(self.bound[k])
        before: Index = self.domain.trail_length
        self.domain.reason = self.first_reason + conflict
        opposite: float = self.value[k] + 1.0 if is_upper else self.value[k] - 1.0
        is_violated: Flag = self.holds(k)
        self.domain.tighten(column_of(self.bound[k]), not is_upper, opposite)
        self.domain.reason = NO_REASON
        if is_violated:
            self.domain.failure = self.first_reason + conflict
        if is_violated or self.domain.trail_length > before:
            self.inferences += 1
            self.clock += 1
            self.last_use[conflict] = self.clock

    def swap(self, k: Index, other: Index) -> None:
        self.bound[k], self.bound[other] = self.bound[other], self.bound[k]
        self.value[k], self.value[other] = self.value[other], self.value[k]
