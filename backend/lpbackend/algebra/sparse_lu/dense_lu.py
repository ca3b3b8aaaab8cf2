"""Dense LU with partial pivoting, for a nucleus that is too full for sparse storage to pay.

It is left-looking: each column in turn receives the updates of all earlier pivots, and its largest
remaining entry becomes the next pivot.

Golub and Van Loan, Matrix Computations, chapter 3.
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.algebra.sparse_lu.factors import LuFactors
    from lpbackend.algebra.sparse_lu.storage import SparseStorage
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.solve_tolerances import Tolerances
    from lpbackend.core.types import Flag, Index, Vectorised

SHORTEST_RUN = cython.declare(cython.Py_ssize_t, 24)  # Vector instructions pay from this length.


def _apply_earlier_pivots(block: DenseLu, column: Index) -> Vectorised:
    for earlier in range(column):
        level: float = block.entries[column * block.height + earlier]
        if level != 0.0:
            target: Index = column * block.height
            source: Index = earlier * block.height
            for i in range(earlier + 1, block.height):
                block.entries[target + i] -= level * block.entries[source + i]


class DenseLu:
    """The active submatrix as a full array. Dependent columns are left without a pivot."""

    def __init__(self, lu: LuFactors, tolerances: Tolerances) -> None:
        self.lu = lu
        self.tolerances = tolerances
        self.entries = np.empty(0)  # the block, column after column
        self.positions = np.empty(lu.size, dtype=np.int32)  # filled by the caller
        self.row_at = np.empty(lu.size, dtype=np.int32)
        self.place_of_row = np.empty(lu.size, dtype=np.int32)
        self.height = 0

    def run(self, columns: SparseStorage, order: Index, monitor: Monitor) -> Index:
        """Eliminate the columns whose positions are the first `order` of `positions`."""
        self.height = 0
        for row in range(self.lu.size):
            if self.lu.slot_of_row[row] < 0:
                self.row_at[self.height], self.place_of_row[row] = row, self.height
                self.height += 1
        if self.height * order > self.entries.shape[0]:
            with cython.gil:
                self.entries = np.empty(self.height * order * 5 // 4)
        first_slot: Index = self.lu.rank
        for k in range(order):
            if monitor.must_stop():
                return 0
            self.eliminate(columns, self.positions[k], self.lu.rank - first_slot)
        for slot in range(first_slot, self.lu.rank):
            self.write_factors(slot, slot - first_slot)
        self.lu.work += self.height * self.height * (self.height // 24 + 4)
        return 0

    def eliminate(self, columns: SparseStorage, position: Index, column: Index) -> None:
        top: Index = column * self.height
        for i in range(self.height):
            self.entries[top + i] = 0.0
        for k in range(columns.start[position], columns.end[position]):
            self.entries[top + self.place_of_row[columns.index[k]]] = columns.value[k]
        _apply_earlier_pivots(self, column)
        best: Index = column
        for i in range(column, self.height):
            if abs(self.entries[top + i]) > abs(self.entries[top + best]):
                best = i
        element: float = self.entries[top + best]
        if abs(element) >= self.tolerances.singular:
            self.swap_rows(column, best)
            slot: Index = self.lu.record_pivot(self.row_at[column], position, element)
            reciprocal: float = self.lu.reciprocal[slot]
            for i in range(column + 1, self.height):
                self.entries[top + i] *= reciprocal

    def swap_rows(self, column: Index, other: Index) -> None:
        for k in range(column + 1):
            a: Index = k * self.height + column
            b: Index = k * self.height + other
            self.entries[a], self.entries[b] = self.entries[b], self.entries[a]
        self.row_at[column], self.row_at[other] = self.row_at[other], self.row_at[column]
        self.place_of_row[self.row_at[column]] = column
        self.place_of_row[self.row_at[other]] = other

    def write_factors(self, slot: Index, column: Index) -> None:
        position: Index = self.lu.position_of_slot[slot]
        self.lu.nucleus_upper.make_room(position, column)
        self.write_run(self.lu.nucleus_upper, position, column, 0, column)
        self.lu.lower.open(slot, self.height - column)
        self.write_run(self.lu.lower, slot, column, column + 1, self.height)
        self.lu.lower.close(slot)

    def write_run(
        self, storage: SparseStorage, vector: Index, column: Index, first: Index, last: Index
    ) -> None:
        """Write part of a column. If it is mostly nonzero its zeros go too, to keep it one run."""
        top: Index = column * self.height
        filled: Index = 0
        for i in range(first, last):
            filled += abs(self.entries[top + i]) > self.tolerances.drop
        keeps_zeros: Flag = last - first >= SHORTEST_RUN and 3 * filled > last - first
        end: Index = storage.end[vector]
        for i in range(first, last):
            entry: float = self.entries[top + i]
            storage.index[end], storage.value[end] = self.row_at[i], entry
            end += keeps_zeros | (abs(entry) > self.tolerances.drop)
        storage.end[vector] = end
