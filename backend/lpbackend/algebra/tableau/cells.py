"""The entries of a tableau, and the passes over them."""

from __future__ import annotations

import cython

if not cython.compiled:
    from lpbackend.algebra.dense.block import Block
    from lpbackend.algebra.dense.products import Combination, add_multiple, write_dots
    from lpbackend.types import Index


class Cells:
    """A block that is always up to date. The methods are those of `Block`."""

    def __init__(self, table: Block) -> None:
        self.table = table

    def read_row(self, i: Index, out: Block) -> Index:
        return self.table.read_row(i, out)

    def read_column(self, j: Index, out: Block) -> Index:
        return self.table.read_column(j, out)

    def apply(self, vectors: Block, out: Block, count: Index) -> Index:
        return self.table.apply(vectors, out, count)

    def combine(self, weights: Block, out: Block) -> Index:
        return self.table.combine(weights, out, 1)

    def add_outer(self, factor: float, column: Block, row: Block) -> Index:
        return self.table.add_outer(factor, column, row)

    def settle(self) -> None:
        """Bring `table` up to date, before it is used directly."""


class DeferredCells(Cells):
    """On the host, where memory sets the pace: the update waits for the next product.

    Steepest edge needs a product with the whole tableau at each pivot. It updates each row just
    before it reads it, so the two share one pass over memory.
    """

    def __init__(self, table: Block) -> None:
        Cells.__init__(self, table)
        # The true entries are table + owed_column owed_rowᵀ.
        self.owed_column: Block = table.zeros(1, table.height)
        self.owed_row: Block = table.zeros(1, table.width)
        self.combination = Combination()
        self.goes_up = False

    def turn(self) -> Index:
        """Reverse the direction, and return it: a pass starts with the rows still in the cache."""
        self.goes_up = not self.goes_up
        return -1 if self.goes_up else 1

    def first_row(self) -> Index:
        return self.table.height - 1 if self.goes_up else 0

    def settle_row(self, i: Index) -> None:
        owed: float = self.owed_column.entries[i]
        add_multiple(self.table.line(i), owed, self.owed_row.entries, self.table.width)
        self.owed_column.entries[i] = 0.0

    def settle(self) -> None:
        for i in range(self.table.height):
            self.settle_row(i)

    def read_row(self, i: Index, out: Block) -> Index:
        self.settle_row(i)
        return self.table.read_row(i, out)

    def read_column(self, j: Index, out: Block) -> Index:
        self.table.read_column(j, out)
        owed: float = self.owed_row.entries[j]
        add_multiple(out.entries, owed, self.owed_column.entries, self.table.height)
        return 0

    def apply(self, vectors: Block, out: Block, count: Index) -> Index:
        step: Index = self.turn()
        for k in range(self.table.height):
            i: Index = self.first_row() + k * step
            self.settle_row(i)
            for t in range(count):
                dot = out.line(t) + i
                write_dots(dot, self.table.line(i), 0, 1, vectors.line(t), self.table.width)
        return 0

    def combine(self, weights: Block, out: Block) -> Index:
        out.clear(1)
        self.combination.start(out.entries, out.stride, 1, self.table.width)
        step: Index = self.turn()
        for k in range(self.table.height):
            i: Index = self.first_row() + k * step
            self.settle_row(i)
            self.combination.add(self.table.line(i), weights.entries + i, 0, 1.0)
        self.combination.finish()
        return 0

    def add_outer(self, factor: float, column: Block, row: Block) -> Index:
        self.settle()
        self.owed_column.assign(factor, column, 1)
        return self.owed_row.assign(1.0, row, 1)
