"""Storage for a matrix that changes: its rows and columns, and running sums along them."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, copysign, isinf

if not cython.compiled:
    from lpbackend.core.error_bounds import sum_error, term_error
    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.types import Flag, Index, Reals

    NONE = -1  # This stands in place of a row, a column or a place.

LARGEST_POOL = 2**31 - 1


class Queue:
    """Numbers below a limit, first in and first out, each at most once."""

    def __init__(self, limit: Index) -> None:
        self.limit = limit
        self.first = self.length = 0
        self.ring = np.empty(limit, dtype=np.int32)
        self.holds = np.zeros(limit, dtype=np.int8)

    def add(self, item: Index) -> None:
        if not self.holds[item]:
            self.holds[item] = True
            place = self.first + self.length
            self.ring[place if place < self.limit else place - self.limit] = item
            self.length += 1

    def bring_forward(self, seed: Index) -> None:
        """Let an item from anywhere in the queue go next."""
        if self.length > 1:
            place = (self.first + seed % self.length) % self.limit
            self.ring[self.first], self.ring[place] = self.ring[place], self.ring[self.first]

    def take(self) -> Index:
        item: Index = self.ring[self.first]
        self.first = self.first + 1 if self.first + 1 < self.limit else 0
        self.length -= 1
        self.holds[item] = False
        return item


class SparseVectors:
    """All the rows, or all the columns, in one pool; and a queue of those that have changed.

    A vector holds the places from `start` to `end`, in no order, and may grow up to `limit`. `twin`
    is the place of the same entry among the crossing vectors, so that a deletion takes constant
    time. A removed vector leaves the crossing vectors, but keeps its own entries for postsolve.
    """

    def __init__(self, count: Index, entry_count: Index) -> None:
        capacity = min(2 * entry_count + 64, LARGEST_POOL)  # Unwritten pages cost no memory.
        self.count = self.alive_count = count
        self.used = entry_count
        self.start = np.empty(count, dtype=np.int32)
        self.end = np.zeros(count, dtype=np.int32)
        self.limit = np.empty(count, dtype=np.int32)
        self.index = np.empty(capacity, dtype=np.int32)
        self.twin = np.empty(capacity, dtype=np.int32)
        self.value = np.empty(capacity)
        self.is_alive = np.empty(count, dtype=np.int8)
        self.touched = Queue(count)
        for vector in range(count):
            self.is_alive[vector] = True
            self.touch(vector)

    def copy_columns(self, matrix: SparseMatrix) -> None:
        for vector in range(self.count):
            self.start[vector] = matrix.start[vector]
            self.end[vector] = self.limit[vector] = matrix.start[vector + 1]
        for place in range(self.used):
            self.index[place] = matrix.index[place]
            self.value[place] = matrix.value[place]

    def transpose(self, crossing: SparseVectors) -> None:
        """Fill these vectors from the crossing ones, and pair the twins."""
        for place in range(self.used):
            self.end[crossing.index[place]] += 1
        filled: Index = 0
        for vector in range(self.count):
            self.limit[vector] = filled + self.end[vector]
            self.start[vector] = self.end[vector] = filled
            filled = self.limit[vector]
        for other in range(crossing.count):
            for twin in range(crossing.start[other], crossing.end[other]):
                place = self.end[crossing.index[twin]]
                self.end[crossing.index[twin]] += 1
                self.index[place] = other
                self.value[place] = crossing.value[twin]
                self.twin[place] = twin
                crossing.twin[twin] = place

    def size(self, vector: Index) -> Index:
        size: Index = self.end[vector] - self.start[vector]
        return size

    def find(self, vector: Index, other: Index) -> Index:
        """Return the place where two vectors cross, or NONE."""
        for place in range(self.start[vector], self.end[vector]):
            if self.index[place] == other:
                return place
        return NONE

    def dot(self, vector: Index, values: Reals) -> float:
        total: float = 0.0
        for place in range(self.start[vector], self.end[vector]):
            total += self.value[place] * values[self.index[place]]
        return total

    def largest(self, vector: Index) -> float:
        largest: float = 0.0
        for place in range(self.start[vector], self.end[vector]):
            largest = max(largest, abs(self.value[place]))
        return largest

    def drop(self, vector: Index, place: Index, crossing: SparseVectors) -> None:
        """Delete an entry from this side only. The vector's last entry takes its place."""
        self.end[vector] -= 1
        last = self.end[vector]
        if place != last:
            self.index[place] = self.index[last]
            self.value[place] = self.value[last]
            self.twin[place] = self.twin[last]
            crossing.twin[self.twin[place]] = place
        self.touch(vector)

    def remove(self, vector: Index, crossing: SparseVectors) -> None:
        self.is_alive[vector] = False
        self.alive_count -= 1
        for place in range(self.start[vector], self.end[vector]):
            crossing.drop(self.index[place], self.twin[place], self)

    def append(self, vector: Index, other: Index, value: float, crossing: SparseVectors) -> Index:
        """Add an entry on this side only, and return its place. The caller sets its twin."""
        if self.end[vector] == self.limit[vector]:
            self.move_to_end(vector, crossing)
        place: Index = self.end[vector]
        self.end[vector] += 1
        self.index[place] = other
        self.value[place] = value
        self.touch(vector)
        return place

    def move_to_end(self, vector: Index, crossing: SparseVectors) -> None:
        """Give a full vector twice the room, at the end of the pool."""
        size = self.size(vector)
        room = 2 * size + 2
        if self.used + room > self.index.shape[0]:
            with cython.gil:
                self.grow(2 * (self.used + room))
        for offset in range(size):
            old, new = self.start[vector] + offset, self.used + offset
            self.index[new] = self.index[old]
            self.value[new] = self.value[old]
            self.twin[new] = self.twin[old]
            crossing.twin[self.twin[new]] = new
        self.start[vector] = self.used
        self.end[vector] = self.used + size
        self.used += room
        self.limit[vector] = self.used

    def grow(self, capacity: Index) -> None:
        if capacity > LARGEST_POOL:
            raise MemoryError("The matrix has too many entries for presolve.")
        self.index = np.resize(self.index, capacity)
        self.twin = np.resize(self.twin, capacity)
        self.value = np.resize(self.value, capacity)

    def freeze(self) -> None:
        """Free what only edits need."""
        self.twin = self.limit = np.empty(0, dtype=np.int32)
        self.touched = Queue(0)

    def touch(self, vector: Index) -> None:
        self.touched.add(vector)

    def next_touched(self) -> Index:
        """Take the living vector that has waited longest, or return NONE."""
        while self.touched.length > 0:
            vector = self.touched.take()
            if self.is_alive[vector]:
                return vector
        return NONE


class Activities:
    """The minimum and the maximum activity of each row: sums of terms that may be infinite.

    Row i has its minimum at 2i, and at 2i + 1 its maximum, which a positive `direction` picks.
    The rounding error of each addition is kept, so that a huge term leaves no trace when it goes.
    With `bounds_errors`, `uncertainty` bounds the error that lies in the terms themselves.
    """

    def __init__(self, row_count: Index, bounds_errors: Flag) -> None:
        self.bounds_errors = bounds_errors
        self.uncertainty = np.zeros(2 * row_count)
        self.total = np.zeros(2 * row_count)
        self.error = np.zeros(2 * row_count)
        self.infinite_count = np.zeros(2 * row_count, dtype=np.int32)

    def add(self, i: Index, direction: float, entry: float, level: float, times: Index) -> None:
        """Put the term entry · level in (`times` is 1) or take it out (-1)."""
        k: Index = 2 * i + (direction > 0.0)
        term: float = times * entry * level
        if isinf(term):
            self.infinite_count[k] += times
        elif term != 0.0:
            self.error[k] += sum_error(self.total[k], term)
            self.total[k] += term
            if self.bounds_errors:
                self.uncertainty[k] += times * term_error(entry, level)

    def get(self, i: Index, direction: float) -> float:
        return self.without(i, direction, 0.0)

    def without(self, i: Index, direction: float, term: float) -> float:
        """Return the sum of the terms other than this one."""
        k: Index = 2 * i + (direction > 0.0)
        own_count: Index = 1 if isinf(term) else 0
        if self.infinite_count[k] > own_count:
            return float(copysign(INFINITY, direction))
        return float((self.total[k] - (0.0 if own_count else term)) + self.error[k])

    def error_without(self, i: Index, direction: float, term: float) -> float:
        """Bound the error of `without`: that of all the terms, and of its two roundings."""
        if not self.bounds_errors:
            return 0.0
        k: Index = 2 * i + (direction > 0.0)
        term = 0.0 if isinf(term) else term
        dropped = abs(sum_error(self.total[k], -term))
        dropped += abs(sum_error(self.total[k] - term, self.error[k]))
        return float(self.uncertainty[k] + dropped)
