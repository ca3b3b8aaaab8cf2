"""The array primitives of the dense algebras, on NumPy arrays.

They are a small BLAS: `combine` and `apply` are matrix products, and `add_outer` is the rank-one
update. `lpbackend.gpu.blocks` overrides each with tensor operations, so an algebra that is written
with these alone runs on either.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.string import memset

from lpbackend.core.alignment import aligned_zeros

if not cython.compiled:
    from lpbackend.algebra.dense_inverse.gauss_jordan import GaussJordan
    from lpbackend.algebra.dense_inverse.kernels import (
        Combination,
        Span,
        add_multiple,
        write_dots,
        write_multiple,
    )
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Index, Indices, Reals

CACHE_LINE = 8  # floats


class IndexList:
    """A list of indices by which blocks are gathered and scattered."""

    def __init__(self, capacity: Index) -> None:
        self.index = np.zeros(capacity + 1, dtype=np.int32)
        self.count = 0

    def set(self, place: Index, index: Index) -> None:
        self.index[place] = index

    def publish(self) -> None:
        """Pass `index` on to the device, if there is one, after it was written directly."""

    def assign(self, indices: Any) -> Any:
        """Replace the whole list, and return it."""
        self.count = len(indices)
        np.asarray(self.index)[: self.count] = indices
        self.publish()
        return self

    def listed(self) -> Any:
        """Return the list as an array that can index the `array` of a block of its kind."""
        return np.asarray(self.index)[: self.count]


class DenseBlock:
    """A table of floats, of which the leading `height` x `width` corner is in use.

    A vector is the first row of a block. A `count` says on how many rows, at most three, an
    operation works at once. Arguments must be large enough, and must not overlap.
    """

    def __init__(self, array: Any) -> None:
        self.array = array
        self.height, self.width = array.shape
        self.combination = Combination()
        if isinstance(array, np.ndarray):
            address: cython.size_t = array.ctypes.data
            self.entries: Span = cython.cast(cython.p_double, address)
            self.stride = array.strides[0] // array.itemsize

    def zeros(self, height: Index, width: Index) -> Any:
        """Return a new block of the same kind as this one, and in the same place."""
        # Rows start on cache lines, an odd number apart, so that a column spreads over the cache.
        stride: Index = (width // CACHE_LINE + 1 | 1) * CACHE_LINE
        return DenseBlock(aligned_zeros(height, stride)[:, :width])

    def index_list(self, capacity: Index) -> Any:
        """Return an empty list of indices for blocks of this kind."""
        return IndexList(capacity)

    def host_array(self) -> Any:
        """Return the array in which the host sees this block: a mirror, if it is elsewhere."""
        return self.array

    def part(self, rows: Any, columns: Any = slice(None)) -> Any:
        """Return a block that shares the given slices of this one."""
        return type(self)(self.array[rows, columns])

    def enlarged(self, height: Index, width: Index) -> Any:
        """Return a copy with room for the given shape."""
        larger = self.zeros(height, width)
        larger.array[: self.height, : self.width] = self.array[: self.height, : self.width]
        larger.height, larger.width = self.height, self.width
        return larger

    def row(self, i: Index) -> Span:
        return self.entries + i * self.stride

    def combine(self, weights: DenseBlock, out: DenseBlock, count: Index) -> None:
        """Set out = weights @ self."""
        for t in range(count):
            memset(out.row(t), 0, 8 * self.width)
        self.combination.start(out.entries, out.stride, count, self.width)
        for i in range(self.height):
            row = self.entries + i * self.stride
            self.combination.add(row, weights.entries + i, weights.stride, 1.0)
        self.combination.finish()

    def apply(self, vectors: DenseBlock, out: DenseBlock, count: Index) -> None:
        """Set out = vectors @ selfᵀ."""
        # A few rows at a time, which stay in the nearest cache from one vector to the next.
        for i in range(0, self.height, 4):
            height: Index = min(4, self.height - i)
            for t in range(count):
                dots = out.entries + t * out.stride + i
                vector = vectors.entries + t * vectors.stride
                write_dots(dots, self.row(i), self.stride, height, vector, self.width)

    def add_outer(self, factor: float, column: DenseBlock, row: DenseBlock) -> None:
        """Add factor · column rowᵀ."""
        for i in range(self.height):
            target = self.entries + i * self.stride
            add_multiple(target, factor * column.entries[i], row.entries, self.width)

    def flush(self) -> None:
        """Finish any update that a subclass has put off, before `array` is read or written."""

    def read_row(self, i: Index, out: DenseBlock) -> None:
        write_multiple(out.entries, 1.0, self.row(i), self.width)

    def read_column(self, j: Index, out: DenseBlock) -> None:
        for i in range(self.height):
            out.entries[i] = self.entries[i * self.stride + j]

    def write_row(self, i: Index, factor: float, source: DenseBlock) -> None:
        write_multiple(self.row(i), factor, source.entries, self.width)

    def write_column(self, j: Index, factor: float, source: DenseBlock) -> None:
        for i in range(self.height):
            self.entries[i * self.stride + j] = factor * source.entries[i]

    def write_entry(self, i: Index, j: Index, value: float) -> None:
        self.entries[i * self.stride + j] = value

    def clear(self, count: Index) -> None:
        for t in range(count):
            memset(self.row(t), 0, 8 * self.width)

    def assign(self, factor: float, source: DenseBlock, count: Index) -> None:
        """Set self = factor · source, as far as this block is wide."""
        for t in range(count):
            write_multiple(self.row(t), factor, source.row(t), self.width)

    def subtract(self, source: DenseBlock, count: Index) -> None:
        for t in range(count):
            add_multiple(self.row(t), -1.0, source.row(t), self.width)

    def gather(self, source: DenseBlock, indices: IndexList, count: Index) -> None:
        """Set the start of each row to source[:, indices]."""
        for t in range(count):
            target, origin = self.row(t), source.row(t)
            for k in range(indices.count):
                target[k] = origin[indices.index[k]]

    def scatter(self, source: DenseBlock, indices: IndexList, count: Index) -> None:
        """Set self[:, indices] to the start of each row of the source, and the rest to zero."""
        for t in range(count):
            target, origin = self.row(t), source.row(t)
            memset(target, 0, 8 * self.width)
            for k in range(indices.count):
                target[indices.index[k]] = origin[k]

    def scatter_beside(
        self, source: DenseBlock, indices: IndexList, count: Index, j: Index
    ) -> None:
        """Scatter, and put -1 at one more place j of the first row."""
        self.scatter(source, indices, count)
        self.write_entry(0, j, -1.0)

    def upload(self, values: Reals) -> None:
        """Fill the first row from the host."""
        for j in range(self.width):
            self.entries[j] = values[j]

    def download(self, values: Reals) -> None:
        for j in range(self.width):
            values[j] = self.entries[j]

    def invert(self, permutation: Indices, least_pivot: float, monitor: Monitor) -> Index:
        """Invert in place, as `GaussJordan` describes, and return the rank deficiency."""
        with cython.gil:
            elimination = GaussJordan(self.height, permutation)
            with cython.nogil:
                deficiency: Index = elimination.run(self.entries, self.stride, least_pivot, monitor)
        return deficiency
