"""The inner loops of PDHG in double precision: sparse products, with the steps fused into them.

A loop over short vectors of varying length is bound by mispredicted branches, not by memory. So the
vectors are sorted by length and stored in slices of eight, entry by entry side by side.

Kreutzer and others, A unified sparse matrix data format for efficient general sparse matrix-vector
multiplication on modern processors with wide SIMD units (2014).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import sqrt

if not cython.compiled:
    from builtins import id as prefetch
    from typing import Any as IndexPointer
    from typing import Any as Pointer

    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Flag, Index, Indices, Reals, Table, Vectorised

SLICE = 8
PIECE = 2048  # So many products are made at a time, and used while they are in the cache.
AHEAD = 256  # Entries are fetched so far ahead, or the scattered reads would wait for them.


class SlicedMatrix:
    """Sparse vectors. What exceeds the shortest of its slice is a vector's tail, stored apart."""

    def __init__(
        self, source: SparseMatrix, order: Indices, place: Indices, count: Index, scales: Any
    ) -> None:
        """Take the source's columns in `order`, and then empty ones, to `count` in all.

        Row i moves to `place[i]`. `scales` are the factors of the columns and of the rows.
        """
        by_vector: Reals = scales[0]
        by_entry: Reals = scales[1]
        length = np.zeros(count, dtype=np.int32)
        length[: order.shape[0]] = np.diff(source.start)[order]
        shared = length.reshape(-1, SLICE).min(axis=1)
        self.vector_count = count
        self.slice_start = np.append(0, SLICE * shared).cumsum(dtype=np.int32)
        tails = length - shared.repeat(SLICE)
        self.tail_start = np.append(SLICE * shared.sum(), tails).cumsum(dtype=np.int32)
        self.index = np.zeros(source.nonzero_count + 1, dtype=np.int32)
        self.value = np.zeros(source.nonzero_count + 1)
        for v in range(order.shape[0]):
            j: Index = order[v]
            first: Index = self.slice_start[v // SLICE]
            depth: Index = (self.slice_start[v // SLICE + 1] - first) // SLICE
            for t in range(source.start[j + 1] - source.start[j]):
                k: Index = source.start[j] + t
                to: Index = first + SLICE * t + v % SLICE
                if t >= depth:
                    to = self.tail_start[v] + t - depth
                self.index[to] = place[source.index[k]]
                self.value[to] = source.value[k] * by_entry[source.index[k]] * by_vector[j]

    def times(self, vector: Reals) -> Any:
        product = np.empty(self.vector_count)
        dots: Reals = product
        with cython.nogil:
            source: Pointer = cython.address(vector[0])
            self.write_dots(source, cython.address(dots[0]), 0, self.vector_count)
        return product

    def write_dots(self, vector: Pointer, dots: Pointer, first: Index, count: Index) -> None:
        """Write the products of `count` vectors, from `first` on, with the given one."""
        index: IndexPointer = cython.address(self.index[0])
        value: Pointer = cython.address(self.value[0])
        total = cython.declare(cython.double[8])  # type: ignore[call-arg, var-annotated]
        for s in range(first // 8, (first + count) // 8):
            for lane in range(8):
                total[lane] = 0.0
            k: Index = self.slice_start[s]
            end: Index = self.slice_start[s + 1]
            while k < end:
                prefetch(value + k + AHEAD)
                prefetch(index + k + AHEAD)
                for lane in range(8):
                    total[lane] += value[k + lane] * vector[index[k + lane]]
                k += 8
            for lane in range(8):
                dots[8 * s - first + lane] = total[lane]
            if self.tail_start[8 * s + 8] > self.tail_start[8 * s]:
                for v in range(8 * s, 8 * s + 8):
                    k, end = self.tail_start[v], self.tail_start[v + 1]
                    dots[v - first] += _dot(index, value, vector, k, end)


class Side:
    """u or w during one cycle. The first to move also keeps its reflected point for the other."""

    def __init__(self, table: Table, step: float, are_columns: Flag, is_first: Flag) -> None:
        self.table = table
        self.length = table.shape[1]
        self.anchor = np.array(table[0])
        self.reflected = np.empty(self.length)
        self.dots, self.unused = np.empty((2, PIECE))
        self.step, self.push = step, step if is_first else -step
        self.are_columns, self.is_first = are_columns, is_first

    def move(self, dots: Reals, share: float) -> None:
        """Make the step, given the side's whole product: Bᵀ w or B (2 u⁺ - u)."""
        first: Index = 0
        while first < self.length:
            count: Index = min(PIECE, self.length - first)
            self.move_piece(cython.address(dots[first]), first, count, share)
            first += count

    def sweep(self, matrix: SlicedMatrix, vector: Pointer, share: float) -> None:
        """Make that product and the step together."""
        dots: Pointer = cython.address(self.dots[0])
        first: Index = 0
        while first < self.length:
            count: Index = min(PIECE, self.length - first)
            matrix.write_dots(vector, dots, first, count)
            self.move_piece(dots, first, count, share)
            first += count

    def move_piece(self, dots: Pointer, first: Index, count: Index, share: float) -> None:
        point: Pointer = cython.address(self.table[0, first])
        anchor: Pointer = cython.address(self.anchor[first])
        out: Pointer = cython.address(self.unused[0])
        if self.is_first:
            out = cython.address(self.reflected[first])
        if self.are_columns:
            _move_columns(point, out, dots, anchor, self.length, count, self.step, self.push, share)
        else:
            _move_rows(point, out, dots, anchor, self.length, count, self.step, self.push, share)


def run_sparse_steps(
    u: Side,
    w: Side,
    rows: SlicedMatrix,
    columns: SlicedMatrix,
    first: Index,
    count: Index,
    monitor: Monitor,
) -> None:
    with cython.nogil:
        for k in range(first, first + count):
            share: float = k / (k + 1.0)
            u.sweep(columns, cython.address(w.table[0, 0]), share)
            w.sweep(rows, cython.address(u.reflected[0]), share)
            if monitor.must_stop():
                break


def equilibrate(matrix: SparseMatrix, rows: Reals, columns: Reals, by_sums: Flag) -> None:
    """Divide the scale of each row and column by the root of its largest entry, or of its sum."""
    row_size: Reals = np.zeros(matrix.row_count)
    with cython.nogil:
        for j in range(matrix.column_count):
            column_size: float = 0.0
            scale: float = columns[j]
            for k in range(matrix.start[j], matrix.start[j + 1]):
                i: Index = matrix.index[k]
                size: float = abs(matrix.value[k]) * rows[i] * scale
                column_size = column_size + size if by_sums else max(column_size, size)
                row_size[i] = row_size[i] + size if by_sums else max(row_size[i], size)
            if column_size > 0.0:
                columns[j] /= sqrt(column_size)
        for i in range(matrix.row_count):
            if row_size[i] > 0.0:
                rows[i] /= sqrt(row_size[i])


def _move_columns(
    x: Pointer,
    reflected: Pointer,
    dots: Pointer,
    anchor: Pointer,
    stride: Index,
    count: Index,
    step: float,
    push: float,
    share: float,
) -> Vectorised:
    """A column has one slope, and bounds. They follow x in the table, `stride` apart."""
    for j in range(count):
        pushed: float = x[j] + push * dots[j] - step * x[stride + j]
        lower, upper = x[3 * stride + j], x[4 * stride + j]
        point: float = min(max(pushed, lower), upper)
        reflected[j] = point + point - x[j]
        x[j] = _halpern_mean(point, reflected[j], anchor[j], share)


def _move_rows(
    y: Pointer,
    reflected: Pointer,
    dots: Pointer,
    anchor: Pointer,
    stride: Index,
    count: Index,
    step: float,
    push: float,
    share: float,
) -> Vectorised:
    """A row's dual has two slopes, and no bounds."""
    for i in range(count):
        pushed: float = y[i] + push * dots[i]
        left, right = step * y[stride + i], step * y[2 * stride + i]
        point: float = pushed - min(max(pushed, left), right)
        reflected[i] = point + point - y[i]
        y[i] = _halpern_mean(point, reflected[i], anchor[i], share)


def _halpern_mean(point: float, reflected: float, anchor: float, share: float) -> float:
    return anchor + share * (reflected - anchor) if share > 0.0 else point


def _dot(index: IndexPointer, value: Pointer, vector: Pointer, first: Index, end: Index) -> float:
    """Four sums hide the latency of an addition in a long tail."""
    a = b = c = d = 0.0
    k: Index = first
    while k + 4 <= end:
        a += value[k] * vector[index[k]]
        b += value[k + 1] * vector[index[k + 1]]
        c += value[k + 2] * vector[index[k + 2]]
        d += value[k + 3] * vector[index[k + 3]]
        k += 4
    while k < end:
        a += value[k] * vector[index[k]]
        k += 1
    return (a + b) + (c + d)
