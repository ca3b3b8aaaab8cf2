"""The entries of a tableau, and the passes over them."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import cython

if not cython.compiled:
    from lpbackend.algebra.dense_inverse.block import DenseBlock
    from lpbackend.algebra.dense_inverse.kernels import Combination, add_multiple, write_dots
    from lpbackend.core.types import Index


class Entries:
    """A block that is always up to date. The methods are those of `DenseBlock`."""

    def __init__(self, table: DenseBlock) -> None:
        self.table = table

    def read_row(self, i: Index, out: DenseBlock) -> Index:
        return self.table.read_row(i, out)

    def read_column(self, j: Index, out: DenseBlock) -> Index:
        return self.table.read_column(j, out)

    def apply(self, vectors: DenseBlock, out: DenseBlock, count: Index) -> Index:
        return self.table.apply(vectors, out, count)

    def combine(self, weights: DenseBlock, out: DenseBlock) -> Index:
        return self.table.combine(weights, out, 1)

    def add_outer(self, factor: float, column: DenseBlock, row: DenseBlock) -> Index:
        return self.table.add_outer(factor, column, row)

    def flush(self) -> None:
        """Bring `table` up to date, before it is used directly."""


class RowBand:
    """The rows of deferred entries that one thread passes over."""

    def __init__(self, like: DenseBlock, first: Index, end: Index) -> None:
        self.first, self.end = first, end
        self.combination = Combination()
        self.total: DenseBlock = like.zeros(1, like.width)
        self.goes_up = False

    def row(self, turn: Index) -> Index:
        """Passes alternate in direction, so that each starts with the rows still in the cache."""
        return self.end - 1 - turn if self.goes_up else self.first + turn

    def apply(
        self, entries: DeferredEntries, vectors: DenseBlock, out: DenseBlock, count: Index
    ) -> None:
        self.goes_up = not self.goes_up
        for turn in range(self.end - self.first):
            i: Index = self.row(turn)
            entries.flush_row(i)
            for t in range(count):
                dot = out.row(t) + i
                write_dots(dot, entries.table.row(i), 0, 1, vectors.row(t), entries.table.width)

    def combine(self, entries: DeferredEntries, weights: DenseBlock) -> None:
        self.goes_up = not self.goes_up
        for j in range(entries.table.width):
            self.total.entries[j] = 0.0
        self.combination.start(self.total.entries, self.total.stride, 1, entries.table.width)
        for turn in range(self.end - self.first):
            i: Index = self.row(turn)
            entries.flush_row(i)
            self.combination.add(entries.table.row(i), weights.entries + i, 0, 1.0)
        self.combination.finish()


def _apply(
    band: RowBand, entries: DeferredEntries, vectors: DenseBlock, out: DenseBlock, count: Index
) -> None:
    with cython.nogil:
        band.apply(entries, vectors, out, count)


def _combine(band: RowBand, entries: DeferredEntries, weights: DenseBlock) -> None:
    with cython.nogil:
        band.combine(entries, weights)


class DeferredEntries(Entries):
    """On the host, where memory sets the pace: the update waits for the next product.

    Steepest edge needs a product with the whole tableau at each pivot. It updates each row just
    before it reads it, so the two share one pass over memory.
    """

    def __init__(self, table: DenseBlock, thread_count: Index) -> None:
        Entries.__init__(self, table)
        # The true entries are table + pending_column owed_rowᵀ.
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
        add_multiple(self.table.row(i), pending, self.pending_row.entries, self.table.width)
        self.pending_column.entries[i] = 0.0

    def flush(self) -> None:
        for i in range(self.table.height):
            self.flush_row(i)

    def read_row(self, i: Index, out: DenseBlock) -> Index:
        self.flush_row(i)
        return self.table.read_row(i, out)

    def read_column(self, j: Index, out: DenseBlock) -> Index:
        self.table.read_column(j, out)
        pending: float = self.pending_row.entries[j]
        add_multiple(out.entries, pending, self.pending_column.entries, self.table.height)
        return 0

    def apply(self, vectors: DenseBlock, out: DenseBlock, count: Index) -> Index:
        if self.is_shared:
            with cython.gil:
                self.share(_apply, vectors, out, count)
        else:
            self.first_band.apply(self, vectors, out, count)
        return 0

    def combine(self, weights: DenseBlock, out: DenseBlock) -> Index:
        if not self.is_shared:
            self.first_band.combine(self, weights)
            return out.assign(1.0, self.first_band.total, 1)
        with cython.gil:
            self.share(_combine, weights)
            out.clear(1)
            band: RowBand
            for band in self.bands:
                add_multiple(out.entries, 1.0, band.total.entries, self.table.width)
        return 0

    def add_outer(self, factor: float, column: DenseBlock, row: DenseBlock) -> Index:
        self.flush()
        self.pending_column.assign(factor, column, 1)
        return self.pending_row.assign(1.0, row, 1)
