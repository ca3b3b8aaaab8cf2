"""The lu of a Gaussian elimination of the basis: the order of the pivots, and the factors.

The k-th pivot takes slot k. In that order B = L U D, where L and U have unit diagonals.
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.algebra.sparse_lu.storage import SparseStorage
    from lpbackend.algebra.sparse_lu.triangular_solves import PackedFactor
    from lpbackend.core.types import Index


class LuFactors:
    def __init__(self, size: Index, slot_count: Index, capacity: Index) -> None:
        self.size = size
        self.rank = 0  # pivots so far
        self.row_of_slot = np.full(slot_count, -1, dtype=np.int32)
        self.slot_of_row = np.zeros(size, dtype=np.int32)  # -1 until it is pivoted
        self.position_of_slot = np.zeros(slot_count, dtype=np.int32)
        self.slot_of_position = np.zeros(size, dtype=np.int32)  # likewise
        self.reciprocal = np.zeros(slot_count)  # of D
        self.lower = PackedFactor(slot_count, capacity, True)  # columns of L
        self.upper = PackedFactor(slot_count, capacity, False)  # columns of U
        self.nucleus_upper = SparseStorage(
            size, capacity
        )  # by position and row, until the slots are known
        self.work = 0

    def clear(self) -> None:
        self.rank = self.work = self.nucleus_upper.used = 0
        self.lower.clear(self.size)
        self.upper.clear(self.size)
        for i in range(self.size):
            self.slot_of_row[i] = self.slot_of_position[i] = -1

    def record_pivot(self, row: Index, position: Index, element: float) -> Index:
        """Return the pivot's slot."""
        slot: Index = self.rank
        self.row_of_slot[slot], self.slot_of_row[row] = row, slot
        self.position_of_slot[slot], self.slot_of_position[position] = position, slot
        self.reciprocal[slot] = 1.0 / element
        self.rank += 1
        return slot
