"""A tableau on the host whose rank-one update waits for the next product with it.

Memory sets the pace of a tableau pivot, and steepest edge needs a product with the whole tableau at
each. Updating every row just before the product reads it lets the two share one pass over memory.
Threads share that pass by bands of rows.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import cython

if not cython.compiled:
    from lpbackend.algebra.dense_inverse.block import DenseBlock
    from lpbackend.algebra.dense_inverse.kernels import Combination, add_multiple, write_dots
    from lpbackend.core.types import Index


class RowBand:
    """The rows of a deferred block that one thread passes over."""

    def __init__(self, like: DenseBlock, first: Index, end: Index) -> None:
        self.first, self.end = first, end
        self.combination = Combination()
        self.total: DenseBlock = like.zeros(1, like.width)
        self.goes_up = False

    def row(self, turn: Index) -> Index:
        """Passes alternate in direction, so that each starts with the rows still in the cache."""
        return self.end - 1 - turn if self.goes_up else self.first + turn

    def apply(
        self, table: DeferredBlock, vectors: DenseBlock, out: DenseBlock, count: Index
    ) -> None:
        self.goes_up = not self.goes_up
        for turn in range(self.end - self.first):
            i: Index = self.row(turn)
            table.flush_row(i)
            for t in range(count):
                dot = out.row(t) + i
                write_dots(dot, table.row(i), 0, 1, vectors.row(t), table.width)

    def combine(self, table: DeferredBlock, weights: DenseBlock) -> None:
        self.goes_up = not self.goes_up
        for j in range(table.width):
            self.total.entries[j] = 0.0
        self.combination.start(self.total.entries, self.total.stride, 1, table.width)
        for turn in range(self.end - self.first):
            i: Index = self.row(turn)
            table.flush_row(i)
            self.combination.add(table.row(i), weights.entries + i, 0, 1.0)
        self.combination.finish()


def _apply(
    band: RowBand, table: DeferredBlock, vectors: DenseBlock, out: DenseBlock, count: Index
) -> None:
    with cython.nogil:
        band.apply(table, vectors, out, count)


def _combine(band: RowBand, table: DeferredBlock, weights: DenseBlock) -> None:
    with cython.nogil:
        band.combine(table, weights)


class DeferredBlock(DenseBlock):
    """A block whose true entries are array + pending_column pending_rowᵀ.

    Its `combine` takes one row of weights. The methods that it inherits need a `flush` first.
    """

    def __init__(self, table: DenseBlock, thread_count: Index) -> None:
        DenseBlock.__init__(self, table.array)
        self.pending_column: DenseBlock = table.zeros(1, table.height)
        self.pending_row: DenseBlock = table.zeros(1, table.width)
        edges = [table.height * k // thread_count for k in range(thread_count + 1)]
        self.bands = [RowBand(table, edges[k], edges[k + 1]) for k in range(thread_count)]
        self.first_band: RowBand = self.bands[0]
        self.is_shared = thread_count > 1
        self.pool = ThreadPoolExecutor(max(thread_count - 1, 1))  # it starts threads on first use

    def share(self, work: Any, *arguments: Any) -> None:
        others = [self.pool.submit(work, band, self, *arguments) for band in self.bands[1:]]
        work(self.first_band, self, *arguments)
        for other in others:
            other.result()

    def flush_row(self, i: Index) -> None:
        pending: float = self.pending_column.entries[i]
        add_multiple(self.row(i), pending, self.pending_row.entries, self.width)
        self.pending_column.entries[i] = 0.0

    def flush(self) -> None:
        for i in range(self.height):
            self.flush_row(i)

    def read_row(self, i: Index, out: DenseBlock) -> None:
        self.flush_row(i)
        DenseBlock.read_row(self, i, out)

    def read_column(self, j: Index, out: DenseBlock) -> None:
        DenseBlock.read_column(self, j, out)
        pending: float = self.pending_row.entries[j]
        add_multiple(out.entries, pending, self.pending_column.entries, self.height)

    def apply(self, vectors: DenseBlock, out: DenseBlock, count: Index) -> None:
        if self.is_shared:
            with cython.gil:
                self.share(_apply, vectors, out, count)
        else:
            self.first_band.apply(self, vectors, out, count)

    def combine(self, weights: DenseBlock, out: DenseBlock, count: Index) -> None:
        if not self.is_shared:
            self.first_band.combine(self, weights)
            out.assign(1.0, self.first_band.total, 1)
        else:
            with cython.gil:
                self.share(_combine, weights)
                out.clear(1)
                band: RowBand
                for band in self.bands:
                    add_multiple(out.entries, 1.0, band.total.entries, self.width)

    def add_outer(self, factor: float, column: DenseBlock, row: DenseBlock) -> None:
        self.flush()
        self.pending_column.assign(factor, column, 1)
        self.pending_row.assign(1.0, row, 1)
