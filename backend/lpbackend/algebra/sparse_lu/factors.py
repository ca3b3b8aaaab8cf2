"""The LU factors of a basis, and the order of their pivots.

The k-th pivot of the elimination takes slot k, which numbers both its row and its position in the
basis. With rows and columns permuted into slot order B = L U D, where D is diagonal and L and U
have unit diagonals. Each Forrest-Tomlin update adds one more slot.
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.algebra.sparse_lu.storage import SparseStorage
    from lpbackend.algebra.sparse_lu.triangular_solves import PackedFactor
    from lpbackend.core.types import Index


class LuFactors:
    """L and U by columns, the reciprocals of D, and the maps between slots, rows and positions.

    While the elimination runs, `rank` counts its pivots, a row or position without one has slot -1,
    and `nucleus_upper` holds the nucleus's part of U by position and row.
    """

    def __init__(self, size: Index, slot_count: Index, capacity: Index) -> None:
        self.size = size
        self.rank = 0
        self.row_of_slot = np.empty(slot_count, dtype=np.int32)
        self.row_of_slot[:] = -1
        self.slot_of_row = np.zeros(size, dtype=np.int32)
        self.position_of_slot = np.zeros(slot_count, dtype=np.int32)
        self.slot_of_position = np.zeros(size, dtype=np.int32)
        self.reciprocal = np.zeros(slot_count)
        self.lower = PackedFactor(slot_count, capacity, True)
        self.upper = PackedFactor(slot_count, capacity, False)
        self.nucleus_upper = SparseStorage(size, capacity)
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
