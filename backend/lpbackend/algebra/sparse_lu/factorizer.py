"""The LU factors of a basis: logicals, then singletons, which cause no fill, then the kernel."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.algebra.basis_header import BasisHeader
    from lpbackend.algebra.sparse_lu.elimination import Elimination
    from lpbackend.algebra.sparse_lu.markowitz import Markowitz
    from lpbackend.algebra.sparse_lu.storage import Lines
    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.solve_tolerances import Tolerances
    from lpbackend.core.types import Index


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _append(lines: Lines, line: Index, index: Index, value: float) -> cython.void:
    lines.index[lines.end[line]], lines.value[lines.end[line]] = index, value
    lines.end[line] += 1


class Factorizer:
    def __init__(
        self,
        matrix: SparseMatrix,
        header: BasisHeader,
        record: Elimination,
        tolerances: Tolerances,
    ) -> None:
        size: Index = matrix.row_count
        self.matrix = matrix
        self.header = header
        self.record = record
        self.tolerances = tolerances
        self.has_kernel = False  # it is built when first needed, which a tiny solve never does
        self.threshold = 0.1  # a kernel's pivot is at least this share of its column's largest
        self.rows = Lines(size, 4 * size)  # of the basic structurals, less the logicals' rows
        self.column_count = np.zeros(size, dtype=np.int32)  # entries in rows still unpivoted
        self.row_count = np.zeros(size, dtype=np.int32)
        self.queue = np.zeros(size + 1, dtype=np.int32)
        self.logical_count = self.singleton_count = 0

    def run(self, monitor: Monitor) -> Index:
        """Fill the record, and return how many dependent columns gave way to logicals."""
        evicted: Index = 0
        while True:
            self.record.clear()
            self.pivot_on_logicals()
            self.list_rows()
            self.pivot_on_column_singletons()
            self.pivot_on_row_singletons()
            self.singleton_count = self.record.rank
            if self.record.rank < self.record.size:
                self.load_kernel()
                self.kernel.run(self.threshold, monitor)
            if self.record.rank == self.record.size:
                self.write_factors()
                return evicted
            if monitor.is_stopped:
                return evicted
            evicted += self.evict_unpivoted()

    def pivot_on_logicals(self) -> None:
        for position in range(self.record.size):
            row: Index = self.header.variable[position] - self.matrix.column_count
            if row >= 0:
                self.record.record_pivot(row, position, -1.0)
        self.logical_count = self.record.rank

    def list_rows(self) -> None:
        for row in range(self.record.size):
            self.row_count[row] = 0
        for position in range(self.record.size):
            j: Index = self.header.variable[position]
            if j < self.matrix.column_count:
                for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    self.row_count[self.matrix.index[k]] += 1
        self.entry_count = 0
        for row in range(self.record.size):
            self.rows.start[row] = self.rows.end[row] = self.entry_count
            self.entry_count += self.row_count[row]
        self.rows.reserve(self.entry_count)
        for position in range(self.record.size):
            j = self.header.variable[position]
            count: Index = 0
            if j < self.matrix.column_count:
                for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    row = self.matrix.index[k]
                    if self.record.slot_of_row[row] < 0:
                        _append(self.rows, row, position, self.matrix.value[k])
                        count += 1
            self.column_count[position] = count

    def pivot_on_column_singletons(self) -> None:
        waiting: Index = 0
        for position in range(self.record.size):
            self.queue[waiting] = position
            waiting += self.column_count[position] == 1
        done: Index = 0
        while done < waiting:
            position = self.queue[done]
            done += 1
            if self.column_count[position] == 0:
                continue
            k: Index = self.matrix.start[self.header.variable[position]]
            while self.record.slot_of_row[self.matrix.index[k]] >= 0:
                k += 1
            if abs(self.matrix.value[k]) >= self.tolerances.singular:
                row: Index = self.matrix.index[k]
                self.record.record_pivot(row, position, self.matrix.value[k])
                for k in range(self.rows.start[row], self.rows.end[row]):
                    other: Index = self.rows.index[k]
                    self.column_count[other] -= 1
                    self.queue[waiting] = other
                    waiting += self.column_count[other] == 1

    def pivot_on_row_singletons(self) -> None:
        waiting: Index = 0
        for row in range(self.record.size):
            self.queue[waiting] = row
            waiting += (self.row_count[row] == 1) & (self.record.slot_of_row[row] < 0)
        done: Index = 0
        while done < waiting:
            row = self.queue[done]
            done += 1
            if self.row_count[row] == 0:
                continue
            k: Index = self.rows.start[row]
            while self.record.slot_of_position[self.rows.index[k]] >= 0:
                k += 1
            if abs(self.rows.value[k]) >= self.tolerances.singular:
                j: Index = self.header.variable[self.rows.index[k]]
                slot: Index = self.record.record_pivot(row, self.rows.index[k], self.rows.value[k])
                self.record.lower.open(slot, self.matrix.start[j + 1] - self.matrix.start[j])
                for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    other: Index = self.matrix.index[k]
                    if self.record.slot_of_row[other] < 0:
                        multiplier: float = self.matrix.value[k] * self.record.reciprocal[slot]
                        _append(self.record.lower, slot, other, multiplier)
                        self.row_count[other] -= 1
                        self.queue[waiting] = other
                        waiting += self.row_count[other] == 1
                self.record.lower.used = self.record.lower.end[slot]

    def load_kernel(self) -> None:
        if not self.has_kernel:
            with cython.gil:
                self.kernel = Markowitz(self.record, self.tolerances, 4 * self.record.size)
            self.has_kernel = True
        self.kernel.rows.used = self.kernel.columns.used = 0
        for line in range(self.record.size):
            if self.record.slot_of_row[line] < 0:
                self.kernel.rows.open(line, 2 * self.row_count[line] + 4)
        for position in range(self.record.size):
            if self.record.slot_of_position[position] < 0:
                self.kernel.columns.open(position, 2 * self.column_count[position] + 4)
                self.record.kernel_upper.open(position, self.column_count[position] + 4)
                j: Index = self.header.variable[position]
                for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    row: Index = self.matrix.index[k]
                    if self.record.slot_of_row[row] < 0:
                        _append(self.kernel.columns, position, row, self.matrix.value[k])
                        _append(self.kernel.rows, row, position, 0.0)

    def evict_unpivoted(self) -> Index:
        row: Index = 0
        for position in range(self.record.size):
            if self.record.slot_of_position[position] < 0:
                while self.record.slot_of_row[row] >= 0:
                    row += 1
                self.header.replace(position, self.matrix.column_count + row)
                row += 1
        return self.record.size - self.record.rank

    def write_factors(self) -> None:
        """Number the entries by slot. Those of U above the kernel are still as they are in A."""
        for k in range(self.record.lower.used):
            self.record.lower.index[k] = self.record.slot_of_row[self.record.lower.index[k]]
        self.record.upper.reserve(self.entry_count + self.record.kernel_upper.used + 1)
        for slot in range(self.record.size - 1, self.logical_count - 1, -1):
            self.write_upper_column(slot, self.record.upper)
        self.record.lower.seal(self.record.size)
        self.record.upper.seal(self.record.size)

    def write_upper_column(self, slot: Index, upper: Lines) -> None:
        position: Index = self.record.position_of_slot[slot]
        j: Index = self.header.variable[position]
        reciprocal: float = self.record.reciprocal[slot]
        above: Index = min(slot, self.singleton_count)
        end: Index = upper.used
        for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
            other: Index = self.record.slot_of_row[self.matrix.index[k]]
            upper.index[end], upper.value[end] = other, self.matrix.value[k] * reciprocal
            end += other < above
        if slot >= self.singleton_count:
            first: Index = self.record.kernel_upper.start[position]
            for k in range(first, self.record.kernel_upper.end[position]):
                upper.index[end] = self.record.slot_of_row[self.record.kernel_upper.index[k]]
                upper.value[end] = self.record.kernel_upper.value[k] * reciprocal
                end += 1
        upper.start[slot], upper.end[slot], upper.used = upper.used, end, end
