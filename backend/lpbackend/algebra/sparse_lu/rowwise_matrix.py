"""Row-wise PRICE: the pivot row α = Mᵀ ρ, as a combination of the rows of A where ρ is nonzero.

Each row is partitioned so that the columns that could enter the basis come first, and only those
are read.

Hall and McKinnon, Hyper-sparsity in the revised simplex method and how to exploit it (2005).
"""

from __future__ import annotations

import cython
import numpy as np

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index

UNLISTED_RATIO = cython.declare(cython.Py_ssize_t, 8)
STORED_ZERO = cython.declare(cython.double, tolerances.STORED_ZERO)


class RowwiseMatrix:
    """A by rows, with the priced entries of row i before `priced_end[i]`. At first all are priced.

    `entry_at` and `place_of` map between places here and in the matrix, so no row is searched.
    """

    def __init__(self, matrix: SparseMatrix) -> None:
        self.matrix = matrix
        self.start = np.zeros(matrix.row_count + 1, dtype=np.int32)
        self.priced_end = np.empty(matrix.row_count, dtype=np.int32)
        self.column = np.empty(matrix.nonzero_count, dtype=np.int32)
        self.value = np.empty(matrix.nonzero_count)
        self.entry_at = np.empty(matrix.nonzero_count, dtype=np.int32)
        self.place_of = np.empty(matrix.nonzero_count, dtype=np.int32)
        self.is_priced = np.empty(matrix.column_count, dtype=np.int8)
        self.is_priced[:] = True
        for k in range(matrix.nonzero_count):
            self.start[matrix.index[k] + 1] += 1
        for i in range(matrix.row_count):
            self.start[i + 1] += self.start[i]
            self.priced_end[i] = self.start[i]
        self.filled = self.entries_priced = 0

    def fill(self, monitor: Monitor) -> Flag:
        """Copy the columns in, and say whether that is done. After a stop it can be resumed."""
        for j in range(self.filled, self.matrix.column_count):
            if j % 256 == 0 and monitor.must_stop():
                return False
            for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                self.put(self.priced_end[self.matrix.index[k]], j, k)
                self.priced_end[self.matrix.index[k]] += 1
            self.filled += 1
        return True

    def put(self, place: Index, j: Index, entry: Index) -> None:
        self.column[place], self.value[place] = j, self.matrix.value[entry]
        self.entry_at[place], self.place_of[entry] = entry, place

    def set_priced(self, j: Index, wanted: Flag) -> None:
        if self.is_priced[j] == wanted:
            return
        self.is_priced[j] = wanted
        for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
            i: Index = self.matrix.index[k]
            border: Index = self.priced_end[i] if wanted else self.priced_end[i] - 1
            self.put(self.place_of[k], self.column[border], self.entry_at[border])
            self.put(border, j, k)
            self.priced_end[i] = border + wanted

    def price(self, multipliers: SparseVector, row: SparseVector, wants_list: Flag) -> None:
        """Write multipliersᵀ [A, -I] to the row."""
        row.clear()
        work: Index = 0
        for k in range(multipliers.count):
            i: Index = multipliers.index[k]
            row.index[k] = self.matrix.column_count + i
            row.value[self.matrix.column_count + i] = -multipliers.value[i]
            work += self.priced_end[i] - self.start[i]
        row.count, self.entries_priced = multipliers.count, work
        # Unless the list is wanted, a vectorised scan of the full row beats all but a short list.
        if (2 if wants_list else UNLISTED_RATIO) * (work + multipliers.count) < row.size:
            self.price_sparsely(multipliers, row)
        else:
            self.price_densely(multipliers, row)
            row.count = row.size
            if wants_list:
                row.list_nonzeros()

    def price_sparsely(self, multipliers: SparseVector, row: SparseVector) -> None:
        stored_zero: float = STORED_ZERO
        count: Index = row.count
        for k in range(multipliers.count):
            i: Index = multipliers.index[k]
            level: float = multipliers.value[i]
            for place in range(self.start[i], self.priced_end[i]):
                j: Index = self.column[place]
                before: float = row.value[j]
                row.index[count] = j
                count += before == 0.0
                row.value[j] = before + level * self.value[place] + stored_zero
        row.count = count

    def price_densely(self, multipliers: SparseVector, row: SparseVector) -> None:
        for k in range(multipliers.count):
            i: Index = multipliers.index[k]
            level: float = multipliers.value[i]
            for place in range(self.start[i], self.priced_end[i]):
                row.value[self.column[place]] += level * self.value[place]
