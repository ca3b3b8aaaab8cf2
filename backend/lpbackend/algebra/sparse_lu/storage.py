"""Storage for the rows, or the columns, of a sparse matrix that suffers fill-in."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.types import Index, Indices, Reals

    def append_entry(storage: SparseStorage, vector: Index, index: Index, value: float) -> None:
        """Add an entry to a vector that has room for it. The inline C twin is in the .pxd."""
        storage.index[storage.end[vector]], storage.value[storage.end[vector]] = index, value
        storage.end[vector] += 1


MOST_ENTRIES = 2**31 - 1


class SparseStorage:
    """Sparse vectors in one pool of entries, of which the first `used` are taken.

    Vector v has the entries from `start[v]` to `end[v]`, and room up to `limit[v]`. One that
    outgrows its room moves to the end of the pool.
    """

    def __init__(self, vector_count: Index, capacity: Index) -> None:
        self.start = np.zeros(vector_count, dtype=np.int32)
        self.end = np.zeros(vector_count, dtype=np.int32)
        self.limit = np.zeros(vector_count, dtype=np.int32)
        self.index = np.empty(capacity, dtype=np.int32)
        self.value = np.empty(capacity)
        self.used = 0

    def reserve(self, room: Index) -> None:
        """Make sure that so many more entries fit in the pool."""
        if self.used + room > self.index.shape[0]:
            with cython.gil:
                self.grow(self.used + room)

    def open(self, vector: Index, room: Index) -> None:
        """Make the vector empty, with room for so many entries."""
        self.reserve(room)
        self.start[vector] = self.end[vector] = self.used
        self.used += room
        self.limit[vector] = self.used

    def close(self, vector: Index) -> None:
        """Give back the unused room of the vector that was opened last."""
        self.used = self.limit[vector] = self.end[vector]

    def make_room(self, vector: Index, extra: Index) -> None:
        first: Index = self.start[vector]
        last: Index = self.end[vector]
        if last + extra > self.limit[vector]:
            self.open(vector, 2 * (last - first) + extra + 3)
            for k in range(first, last):
                append_entry(self, vector, self.index[k], self.value[k])

    def grow(self, needed: Index) -> None:
        if needed > MOST_ENTRIES:
            raise MemoryError("The factors of the basis need more than 2^31 entries.")
        index: Indices = np.empty(min(2 * needed, MOST_ENTRIES), dtype=np.int32)
        value: Reals = np.empty(index.shape[0])
        index[: self.used] = self.index[: self.used]
        value[: self.used] = self.value[: self.used]
        self.index, self.value = index, value
