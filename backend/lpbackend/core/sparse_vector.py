"""The work vector of the simplex method."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.types import Index


class SparseVector:
    """A full array of values, and a list that names each nonzero position once.

    The list may name zeros too: a dense algebra simply lists every position.
    """

    def __init__(self, size: Index) -> None:
        self.size = size
        self.count = 0
        # One spare place lets a loop write the next index before it knows whether to keep it.
        self.index = np.zeros(size + 1, dtype=np.int32)
        self.value = np.zeros(size)

    def clear(self) -> None:
        if 4 * self.count < self.size:
            for k in range(self.count):
                self.value[self.index[k]] = 0.0
        else:
            for k in range(self.size):
                self.value[k] = 0.0
        self.count = 0

    def append(self, position: Index, value: float) -> None:
        """Set an entry that is not listed yet."""
        self.index[self.count] = position
        self.value[position] = value
        self.count += 1

    def list_nonzeros(self) -> None:
        """Rebuild the list after the values were written directly."""
        count: Index = 0
        for position in range(self.size):
            self.index[count] = position
            count += self.value[position] != 0.0
        self.count = count

    def squared_norm(self) -> float:
        total: float = 0.0
        for k in range(self.count):
            entry: float = self.value[self.index[k]]
            total += entry * entry
        return total
