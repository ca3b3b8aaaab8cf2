"""Markowitz pivoting with a threshold, on the nucleus: the part of a basis that is not triangular.

A pivot in a row of r entries and a column of c causes at most (r - 1) (c - 1) fill-in, its
Markowitz count. We take the least count among the shortest few rows and columns. To bound the
growth of errors, a pivot must be at least `threshold` times the largest entry of its column. Once
the active submatrix is half full, `dense_lu` finishes it.

Markowitz, The elimination form of the inverse and its application to linear programming (1957).
Suhl and Suhl, Computing sparse LU factorizations for large-scale linear programming bases (1990).
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.algebra.sparse_lu.dense_lu import DenseLu
    from lpbackend.algebra.sparse_lu.factors import LuFactors
    from lpbackend.algebra.sparse_lu.storage import SparseStorage, append_entry
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.solve_tolerances import Tolerances
    from lpbackend.core.types import Flag, Index

SEARCH_LIMIT = cython.declare(cython.Py_ssize_t, 4)  # With a pivot in hand, the search ends here.
DENSE_SHARE = cython.declare(cython.double, 0.5)
LEAST_DENSE_ORDER = cython.declare(cython.Py_ssize_t, 12)


class CountLists:
    """The active rows, or columns, in doubly linked lists by their number of entries."""

    def __init__(self, size: Index) -> None:
        # Node size + 1 + count heads the list of that count, and node `size` ends every list.
        self.size = size
        self.following = np.empty(2 * size + 2, dtype=np.int32)
        self.preceding = np.empty(size + 1, dtype=np.int32)

    def clear(self, largest_count: Index) -> None:
        for count in range(largest_count + 1):
            self.following[self.size + 1 + count] = self.size

    def first(self, count: Index) -> Index:
        vector: Index = self.following[self.size + 1 + count]
        return vector

    def add(self, vector: Index, count: Index) -> None:
        head: Index = self.size + 1 + count
        self.following[vector], self.preceding[vector] = self.following[head], head
        self.preceding[self.following[head]] = vector
        self.following[head] = vector

    def remove(self, vector: Index) -> None:
        self.following[self.preceding[vector]] = self.following[vector]
        self.preceding[self.following[vector]] = self.preceding[vector]


def _length(storage: SparseStorage, vector: Index) -> Index:
    length: Index = storage.end[vector] - storage.start[vector]
    return length


def _find(storage: SparseStorage, vector: Index, index: Index) -> Index:
    k: Index = storage.start[vector]
    while storage.index[k] != index:
        k += 1
    return k


def _take(storage: SparseStorage, vector: Index, index: Index) -> float:
    """Remove an entry from a vector, and return its value."""
    k: Index = _find(storage, vector, index)
    value: float = storage.value[k]
    last: Index = storage.end[vector] - 1
    storage.index[k], storage.value[k] = storage.index[last], storage.value[last]
    storage.end[vector] = last
    return value


def _make_room(storage: SparseStorage, vector: Index, extra: Index) -> None:
    """Spare the call to another module when there is room already."""
    if storage.end[vector] + extra > storage.limit[vector]:
        storage.make_room(vector, extra)


class Markowitz:
    """Right-looking elimination of the active submatrix, which the caller loads.

    `columns` holds its entries by position in the basis, and `rows` only their pattern.
    """

    def __init__(self, lu: LuFactors, tolerances: Tolerances, capacity: Index) -> None:
        size: Index = lu.size
        self.lu = lu
        self.tolerances = tolerances
        self.columns = SparseStorage(size, capacity)
        self.rows = SparseStorage(size, capacity)
        self.columns_by_count = CountLists(size)
        self.rows_by_count = CountLists(size)
        self.largest = np.zeros(size)  # of each column
        self.multiplier = np.zeros(size)  # the pivot column over the pivot, by row
        self.seen_in = np.zeros(size, dtype=np.int32)  # the column that last held a row
        self.dense_lu = DenseLu(lu, tolerances)

    def run(self, threshold: float, monitor: Monitor) -> None:
        """Pivot until the nucleus is used up, or only dependent columns remain."""
        self.threshold = threshold
        self.link_by_count()
        while self.lu.rank < self.lu.size:
            order: Index = self.lu.size - self.lu.rank
            if order >= LEAST_DENSE_ORDER and self.entry_count > DENSE_SHARE * order * order:
                self.finish_densely(order, monitor)
                break
            if (order % 8 == 0 and monitor.must_stop()) or not self.search(order):
                break
            self.eliminate(self.pivot_row, self.pivot_column)

    def link_by_count(self) -> None:
        self.columns_by_count.clear(self.lu.size - self.lu.rank)
        self.rows_by_count.clear(self.lu.size - self.lu.rank)
        self.entry_count = 0
        for vector in range(self.lu.size):
            if self.lu.slot_of_position[vector] < 0:
                self.largest[vector] = 0.0
                for k in range(self.columns.start[vector], self.columns.end[vector]):
                    self.largest[vector] = max(self.largest[vector], abs(self.columns.value[k]))
                self.columns_by_count.add(vector, _length(self.columns, vector))
                self.entry_count += _length(self.columns, vector)
            if self.lu.slot_of_row[vector] < 0:
                self.rows_by_count.add(vector, _length(self.rows, vector))

    def search(self, order: Index) -> Flag:
        """Look through columns and rows, the shortest first, for the least Markowitz count.

        One without any acceptable pivot is listed as empty until an elimination changes it.
        Otherwise every search in a nearly singular basis would go through all of those again.
        """
        self.least_fill = none = order * order
        searched: Index = 0
        for count in range(1, order + 1):
            vector: Index = self.columns_by_count.first(count)
            while vector != self.lu.size:
                for k in range(self.columns.start[vector], self.columns.end[vector]):
                    self.consider(self.columns.index[k], vector, k)
                searched += 1
                if self.least_fill <= (count - 1) * (count - 1):
                    return True
                if searched >= SEARCH_LIMIT and self.least_fill < none:
                    return True
                following: Index = self.columns_by_count.following[vector]
                if self.least_fill == none:
                    self.columns_by_count.remove(vector)
                    self.columns_by_count.add(vector, 0)
                vector = following
            vector = self.rows_by_count.first(count)
            while vector != self.lu.size:
                for k in range(self.rows.start[vector], self.rows.end[vector]):
                    self.consider(vector, self.rows.index[k], -1)
                searched += 1
                if self.least_fill <= count * (count - 1):
                    return True
                if searched >= SEARCH_LIMIT and self.least_fill < none:
                    return True
                following = self.rows_by_count.following[vector]
                if self.least_fill == none:
                    self.rows_by_count.remove(vector)
                    self.rows_by_count.add(vector, 0)
                vector = following
        return self.least_fill < none

    def consider(self, row: Index, column: Index, place: Index) -> None:
        fill: Index = (_length(self.rows, row) - 1) * (_length(self.columns, column) - 1)
        if fill < self.least_fill:
            if place < 0:
                place = _find(self.columns, column, row)
            least: float = max(self.threshold * self.largest[column], self.tolerances.singular)
            if abs(self.columns.value[place]) >= least:
                self.least_fill, self.pivot_row, self.pivot_column = fill, row, column

    def eliminate(self, row: Index, column: Index) -> None:
        self.columns_by_count.remove(column)
        self.rows_by_count.remove(row)
        self.entry_count -= _length(self.columns, column) + _length(self.rows, row) - 1
        slot: Index = self.lu.record_pivot(row, column, _take(self.columns, column, row))
        _take(self.rows, row, column)
        self.lu.lower.open(slot, _length(self.columns, column))
        for k in range(self.columns.start[column], self.columns.end[column]):
            i: Index = self.columns.index[k]
            self.multiplier[i] = self.columns.value[k] * self.lu.reciprocal[slot]
            self.seen_in[i] = column
            append_entry(self.lu.lower, slot, i, self.multiplier[i])
            self.rows_by_count.remove(i)
            _take(self.rows, i, column)
            _make_room(self.rows, i, _length(self.rows, row))
        for k in range(self.rows.start[row], self.rows.end[row]):
            self.update_column(self.rows.index[k], row, column)
        for k in range(self.columns.start[column], self.columns.end[column]):
            i = self.columns.index[k]
            self.multiplier[i] = 0.0
            self.rows_by_count.add(i, _length(self.rows, i))

    def update_column(self, j: Index, row: Index, pivot_column: Index) -> None:
        """Subtract from column j the multiple of the pivot column that clears the pivot row."""
        self.columns_by_count.remove(j)
        level: float = _take(self.columns, j, row)
        _make_room(self.lu.nucleus_upper, j, 1)
        append_entry(self.lu.nucleus_upper, j, row, level)
        _make_room(self.columns, j, _length(self.columns, pivot_column))
        self.entry_count -= _length(self.columns, j)
        self.lu.work += 20 + 2 * (_length(self.columns, j) + _length(self.columns, pivot_column))

        drop: float = self.tolerances.drop
        largest: float = 0.0
        end: Index = self.columns.start[j]
        for k in range(self.columns.start[j], self.columns.end[j]):
            i: Index = self.columns.index[k]
            entry: float = self.columns.value[k] - level * self.multiplier[i]
            self.seen_in[i] = j
            if abs(entry) > drop or self.multiplier[i] == 0.0:
                self.columns.index[end], self.columns.value[end] = i, entry
                largest = max(largest, abs(entry))
                end += 1
            else:
                _take(self.rows, i, j)
        for k in range(self.columns.start[pivot_column], self.columns.end[pivot_column]):
            i = self.columns.index[k]
            entry = -level * self.multiplier[i]
            if self.seen_in[i] != j and abs(entry) > drop:
                self.columns.index[end], self.columns.value[end] = i, entry
                largest = max(largest, abs(entry))
                end += 1
                self.rows.index[self.rows.end[i]] = j
                self.rows.end[i] += 1
        self.columns.end[j] = end
        self.largest[j] = largest
        self.entry_count += _length(self.columns, j)
        self.columns_by_count.add(j, _length(self.columns, j))

    def finish_densely(self, order: Index, monitor: Monitor) -> None:
        listed: Index = 0
        for count in range(1, order + 1):
            column: Index = self.columns_by_count.first(count)
            while column != self.lu.size:
                self.dense_lu.positions[listed] = column
                listed += 1
                column = self.columns_by_count.following[column]
        self.dense_lu.run(self.columns, listed, monitor)
