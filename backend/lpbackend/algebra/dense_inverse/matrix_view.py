"""The scaled matrix A, seen as a list of vectors: either its rows or its columns.

A dense algebra has one view of each kind. Their chosen vectors are the rows T and the columns S of
the working basis.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.string import memset

if not cython.compiled:
    from lpbackend.algebra.dense_inverse.block import DenseBlock, IndexList
    from lpbackend.algebra.dense_inverse.kernels import (
        Combination,
        Span,
        multiply_entries,
        write_dots,
        write_products,
    )
    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.types import Index, Reals, Table

ON_HOST = DenseBlock(np.empty((0, 0)))  # The host's views make their blocks like this one.
FEW_SHARE = cython.declare(cython.Py_ssize_t, 12)  # Beyond one column in so many, rows are read.


class MatrixView:
    """The interface: `vector_count` vectors of one `length`, of which some are `chosen`.

    Where vectors are slow to reach, `copies` holds the chosen ones side by side.
    """

    def __init__(
        self, vector_count: Index, length: Index, like: DenseBlock, keeps_copies: Any
    ) -> None:
        self.vector_count = vector_count
        self.length = length
        self.chosen = like.index_list(min(vector_count, length))
        self.spare = like.zeros(1, length)
        self.copies: Any = like.zeros(0, length) if keeps_copies else None

    def reserve(self, capacity: Index) -> None:
        """Make room for so many chosen vectors."""
        if self.copies is not None:
            self.copies = self.copies.enlarged(capacity, self.length)

    def read(self, number: Index, out: DenseBlock) -> None:
        raise NotImplementedError

    def lend(self, number: Index, out: DenseBlock) -> None:
        """Read a vector into a block that is never written, and so may become a view of it."""
        self.read(number, out)

    def multiply(self, weights: DenseBlock, out: DenseBlock) -> None:
        """Set out to the weighted sum of all vectors."""
        raise NotImplementedError

    def combine(self, weights: DenseBlock, out: DenseBlock, count: Index) -> None:
        """Set each row of out to a weighted sum of the chosen vectors."""
        self.copies.combine(weights, out, count)

    def read_chosen(self, entries: IndexList, out: DenseBlock) -> None:
        """Set each row of out to the given entries of a chosen vector."""
        for place in range(self.chosen.count):
            self.read(self.chosen.index[place], self.spare)
            target = out.row(place)
            for k in range(entries.count):
                target[k] = self.spare.entries[entries.index[k]]

    def refresh(self) -> None:
        """Bring `copies` up to date, after the list of chosen vectors was written directly."""

    def choose(self, place: Index, number: Index, entries: DenseBlock) -> None:
        """Put a vector, whose entries were just read, at a place of the list or at its end."""
        self.chosen.set(place, number)
        self.resize(max(self.chosen.count, place + 1))
        if self.copies is not None:
            self.copies.write_row(place, 1.0, entries)

    def remove(self, place: Index) -> None:
        """Drop a chosen vector, and give its place to the last."""
        last: Index = self.chosen.count - 1
        if place != last:
            if self.copies is not None:
                self.copies.read_row(last, self.spare)
            self.choose(place, self.chosen.index[last], self.spare)
        self.resize(last)

    def resize(self, count: Index) -> None:
        self.chosen.count = count
        if self.copies is not None:
            self.copies.height = count


class DenseView(MatrixView):
    """A view of the caller's own array, which is scaled as it is read and is not copied."""

    def __init__(self, table: Table, row_scale: Reals, column_scale: Reals, axis: Index) -> None:
        MatrixView.__init__(self, table.shape[axis], table.shape[1 - axis], ON_HOST, axis == 1)
        self.table = table
        self.row_scale = row_scale
        self.column_scale = column_scale


class DenseRows(DenseView):
    """The rows of a full matrix, which are read in place."""

    def __init__(self, table: Table, row_scale: Reals, column_scale: Reals) -> None:
        DenseView.__init__(self, table, row_scale, column_scale, 0)
        self.combination = Combination()

    def read(self, number: Index, out: DenseBlock) -> None:
        row: Span = cython.address(self.table[number, 0])
        scale: Span = cython.address(self.column_scale[0])
        write_products(out.entries, self.row_scale[number], row, scale, self.length)

    def multiply(self, weights: DenseBlock, out: DenseBlock) -> None:
        memset(out.entries, 0, 8 * self.length)
        self.combination.start(out.entries, out.stride, 1, self.length)
        for i in range(self.vector_count):
            row: Span = cython.address(self.table[i, 0])
            self.combination.add(row, weights.entries + i, 0, self.row_scale[i])
        self.finish(out, 1)

    def combine(self, weights: DenseBlock, out: DenseBlock, count: Index) -> None:
        for t in range(count):
            memset(out.row(t), 0, 8 * self.length)
        self.combination.start(out.entries, out.stride, count, self.length)
        for place in range(self.chosen.count):
            i: Index = self.chosen.index[place]
            row: Span = cython.address(self.table[i, 0])
            self.combination.add(row, weights.entries + place, weights.stride, self.row_scale[i])
        self.finish(out, count)

    def finish(self, out: DenseBlock, count: Index) -> None:
        self.combination.finish()
        for t in range(count):
            multiply_entries(out.row(t), cython.address(self.column_scale[0]), self.length)


class DenseColumns(DenseView):
    """The columns of a full matrix. They are strided in memory, so the chosen ones are copied."""

    def __init__(self, table: Table, row_scale: Reals, column_scale: Reals) -> None:
        DenseView.__init__(self, table, row_scale, column_scale, 1)
        self.used = IndexList(self.vector_count)
        self.levels = np.zeros(self.vector_count + 1)
        self.chosen_levels: DenseBlock = ON_HOST.zeros(1, self.vector_count)

    def read(self, number: Index, out: DenseBlock) -> None:
        scale: float = self.column_scale[number]
        for i in range(self.length):
            out.entries[i] = self.row_scale[i] * self.table[i, number] * scale

    def multiply(self, weights: DenseBlock, out: DenseBlock) -> None:
        levels: Span = cython.address(self.levels[0])
        scale: Span = cython.address(self.column_scale[0])
        write_products(levels, 1.0, weights.entries, scale, self.vector_count)
        self.chosen_levels.gather(weights, self.chosen, 1)
        for place in range(self.chosen.count):
            levels[self.chosen.index[place]] = 0.0
        self.copies.combine(self.chosen_levels, out, 1)
        count: Index = 0
        for j in range(self.vector_count):
            self.used.index[count] = j
            count += levels[j] != 0.0
        total = self.spare.entries
        if FEW_SHARE * count > self.vector_count:
            first: Span = cython.address(self.table[0, 0])
            write_dots(total, first, self.vector_count, self.length, levels, self.vector_count)
        else:
            self.multiply_few(count, total)
        for i in range(self.length):
            out.entries[i] += self.row_scale[i] * total[i]

    def multiply_few(self, count: Index, total: Span) -> None:
        for i in range(self.length):
            row: Span = cython.address(self.table[i, 0])
            dot: float = 0.0
            for k in range(count):
                dot += row[self.used.index[k]] * self.levels[self.used.index[k]]
            total[i] = dot

    def refresh(self) -> None:
        # Eight rows at a time fill one cache line of each copy.
        for first in range(0, self.length, 8):
            for place in range(self.chosen.count):
                j: Index = self.chosen.index[place]
                copy = self.copies.entries + place * self.copies.stride
                for i in range(first, min(first + 8, self.length)):
                    copy[i] = self.row_scale[i] * self.table[i, j] * self.column_scale[j]


class SparseView(MatrixView):
    """The columns of a sparse matrix that is scaled already."""

    def __init__(self, matrix: SparseMatrix) -> None:
        MatrixView.__init__(self, matrix.column_count, matrix.row_count, ON_HOST, False)
        self.matrix = matrix

    def add_vector(self, number: Index, weight: float, total: Span) -> None:
        if weight != 0.0:
            for k in range(self.matrix.start[number], self.matrix.start[number + 1]):
                total[self.matrix.index[k]] += weight * self.matrix.value[k]

    def read(self, number: Index, out: DenseBlock) -> None:
        memset(out.entries, 0, 8 * self.length)
        self.add_vector(number, 1.0, out.entries)

    def multiply(self, weights: DenseBlock, out: DenseBlock) -> None:
        memset(out.entries, 0, 8 * self.length)
        for number in range(self.vector_count):
            self.add_vector(number, weights.entries[number], out.entries)

    def combine(self, weights: DenseBlock, out: DenseBlock, count: Index) -> None:
        for t in range(count):
            weight, total = weights.row(t), out.row(t)
            memset(total, 0, 8 * self.length)
            for place in range(self.chosen.count):
                self.add_vector(self.chosen.index[place], weight[place], total)
