"""LU factorisation of a basis (INVERT): first its triangular part, then the nucleus.

Logicals, column singletons and row singletons are pivots that cause no fill-in, and they cover most
of a typical basis. What remains, the nucleus or bump, goes to `markowitz`. If columns turn out to
be dependent, logicals replace them and the factorisation starts again.

Suhl and Suhl, Computing sparse LU factorizations for large-scale linear programming bases (1990).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from lpbackend.core.tolerances import MARKOWITZ_THRESHOLD

if not cython.compiled:
    from lpbackend.algebra.basis_header import BasisHeader
    from lpbackend.algebra.sparse_lu.factors import LuFactors
    from lpbackend.algebra.sparse_lu.markowitz import Markowitz
    from lpbackend.algebra.sparse_lu.storage import SparseStorage, append_entry
    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.solve_tolerances import Tolerances
    from lpbackend.core.types import Index


class Factorizer:
    """Fills `lu` for the basis in `header`.

    `rows` holds the basic structurals by row, without the rows of the basic logicals, and the two
    counts are of entries in the active submatrix. The `nucleus` is made when it is first needed,
    which in a tiny solve is never.
    """

    def __init__(
        self, matrix: SparseMatrix, header: BasisHeader, lu: LuFactors, tolerances: Tolerances
    ) -> None:
        size: Index = matrix.row_count
        self.matrix = matrix
        self.header = header
        self.lu = lu
        self.tolerances = tolerances
        self.nucleus: Any = None
        self.threshold = MARKOWITZ_THRESHOLD
        self.rows = SparseStorage(size, 4 * size)
        self.column_count = np.zeros(size, dtype=np.int32)
        self.row_count = np.zeros(size, dtype=np.int32)
        self.queue = np.zeros(size + 1, dtype=np.int32)
        self.logical_count = self.singleton_count = 0

    def run(self, monitor: Monitor) -> Index:
        """Factorise, and return how many dependent columns gave way to logicals."""
        evicted: Index = 0
        while True:
            self.lu.clear()
            self.pivot_on_logicals()
            self.list_rows()
            self.pivot_on_column_singletons()
            self.pivot_on_row_singletons()
            self.singleton_count = self.lu.rank
            if self.lu.rank < self.lu.size:
                self.load_nucleus()
                self.nucleus.run(self.threshold, monitor)
            if self.lu.rank == self.lu.size:
                self.write_factors()
                return evicted
            if monitor.is_stopped:
                return evicted
            evicted += self.evict_unpivoted()

    def pivot_on_logicals(self) -> None:
        for position in range(self.lu.size):
            row: Index = self.header.variable[position] - self.matrix.column_count
            if row >= 0:
                self.lu.record_pivot(row, position, -1.0)
        self.logical_count = self.lu.rank

    def list_rows(self) -> None:
        for row in range(self.lu.size):
            self.row_count[row] = 0
        for position in range(self.lu.size):
            j: Index = self.header.variable[position]
            if j < self.matrix.column_count:
                for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    self.row_count[self.matrix.index[k]] += 1
        self.entry_count = 0
        for row in range(self.lu.size):
            self.rows.start[row] = self.rows.end[row] = self.entry_count
            self.entry_count += self.row_count[row]
        self.rows.reserve(self.entry_count)
        for position in range(self.lu.size):
            j = self.header.variable[position]
            count: Index = 0
            if j < self.matrix.column_count:
                for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    row = self.matrix.index[k]
                    if self.lu.slot_of_row[row] < 0:
                        append_entry(self.rows, row, position, self.matrix.value[k])
                        count += 1
            self.column_count[position] = count

    def pivot_on_column_singletons(self) -> None:
        waiting: Index = 0
        for position in range(self.lu.size):
            self.queue[waiting] = position
            waiting += self.column_count[position] == 1
        done: Index = 0
        while done < waiting:
            position = self.queue[done]
            done += 1
            if self.column_count[position] == 0:
                continue
            k: Index = self.matrix.start[self.header.variable[position]]
            while self.lu.slot_of_row[self.matrix.index[k]] >= 0:
                k += 1
            if abs(self.matrix.value[k]) >= self.tolerances.singular:
                row: Index = self.matrix.index[k]
                self.lu.record_pivot(row, position, self.matrix.value[k])
                for k in range(self.rows.start[row], self.rows.end[row]):
                    other: Index = self.rows.index[k]
                    self.column_count[other] -= 1
                    self.queue[waiting] = other
                    waiting += self.column_count[other] == 1

    def pivot_on_row_singletons(self) -> None:
        waiting: Index = 0
        for row in range(self.lu.size):
            self.queue[waiting] = row
            waiting += (self.row_count[row] == 1) & (self.lu.slot_of_row[row] < 0)
        done: Index = 0
        while done < waiting:
            row = self.queue[done]
            done += 1
            if self.row_count[row] == 0:
                continue
            k: Index = self.rows.start[row]
            while self.lu.slot_of_position[self.rows.index[k]] >= 0:
                k += 1
            if abs(self.rows.value[k]) >= self.tolerances.singular:
                j: Index = self.header.variable[self.rows.index[k]]
                slot: Index = self.lu.record_pivot(row, self.rows.index[k], self.rows.value[k])
                self.lu.lower.open(slot, self.matrix.start[j + 1] - self.matrix.start[j])
                for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    other: Index = self.matrix.index[k]
                    if self.lu.slot_of_row[other] < 0:
                        multiplier: float = self.matrix.value[k] * self.lu.reciprocal[slot]
                        append_entry(self.lu.lower, slot, other, multiplier)
                        self.row_count[other] -= 1
                        self.queue[waiting] = other
                        waiting += self.row_count[other] == 1
                self.lu.lower.used = self.lu.lower.end[slot]

    def load_nucleus(self) -> None:
        if self.nucleus is None:
            with cython.gil:
                self.nucleus = Markowitz(self.lu, self.tolerances, 4 * self.lu.size)
        self.nucleus.rows.used = self.nucleus.columns.used = 0
        for i in range(self.lu.size):
            if self.lu.slot_of_row[i] < 0:
                self.nucleus.rows.open(i, 2 * self.row_count[i] + 4)
        for position in range(self.lu.size):
            if self.lu.slot_of_position[position] < 0:
                self.nucleus.columns.open(position, 2 * self.column_count[position] + 4)
                self.lu.nucleus_upper.open(position, self.column_count[position] + 4)
                j: Index = self.header.variable[position]
                for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    row: Index = self.matrix.index[k]
                    if self.lu.slot_of_row[row] < 0:
                        append_entry(self.nucleus.columns, position, row, self.matrix.value[k])
                        append_entry(self.nucleus.rows, row, position, 0.0)

    def evict_unpivoted(self) -> Index:
        row: Index = 0
        for position in range(self.lu.size):
            if self.lu.slot_of_position[position] < 0:
                while self.lu.slot_of_row[row] >= 0:
                    row += 1
                self.header.replace(position, self.matrix.column_count + row)
                row += 1
        return self.lu.size - self.lu.rank

    def write_factors(self) -> None:
        """Number the entries by slot. Those of U above the nucleus are still as they are in A."""
        for k in range(self.lu.lower.used):
            self.lu.lower.index[k] = self.lu.slot_of_row[self.lu.lower.index[k]]
        self.lu.upper.reserve(self.entry_count + self.lu.nucleus_upper.used + 1)
        for slot in range(self.lu.size - 1, self.logical_count - 1, -1):
            self.write_upper_column(slot, self.lu.upper)
        self.lu.lower.seal(self.lu.size)
        self.lu.upper.seal(self.lu.size)

    def write_upper_column(self, slot: Index, upper: SparseStorage) -> None:
        position: Index = self.lu.position_of_slot[slot]
        j: Index = self.header.variable[position]
        reciprocal: float = self.lu.reciprocal[slot]
        above: Index = min(slot, self.singleton_count)
        end: Index = upper.used
        for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
            other: Index = self.lu.slot_of_row[self.matrix.index[k]]
            upper.index[end], upper.value[end] = other, self.matrix.value[k] * reciprocal
            end += other < above
        if slot >= self.singleton_count:
            first: Index = self.lu.nucleus_upper.start[position]
            for k in range(first, self.lu.nucleus_upper.end[position]):
                upper.index[end] = self.lu.slot_of_row[self.lu.nucleus_upper.index[k]]
                upper.value[end] = self.lu.nucleus_upper.value[k] * reciprocal
                end += 1
        upper.start[slot], upper.end[slot], upper.used = upper.used, end, end
