"""The tableau algebra: B⁻¹ M itself, which each pivot changes by one rank-one update.

The full tableau has a column for every variable, artificial ones included. The condensed (Tucker)
one leaves out the basic variables, whose columns are those of the identity: at a pivot, the leaving
variable takes over the column of the entering one. Either holds B⁻¹, as minus the columns of the
logicals, so FTRAN and BTRAN are products with the tableau.

Dantzig, Linear Programming and Extensions (1963).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.algebra.tableau.rebuild import rebuild

if not cython.compiled:
    from lpbackend.algebra.dense_inverse.algebra import DenseInverseAlgebra
    from lpbackend.algebra.dense_inverse.block import DenseBlock
    from lpbackend.algebra.dense_inverse.block_algebra import BlockAlgebra
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index

FIRST_UPDATE_LIMIT = cython.declare(cython.Py_ssize_t, 400)
LEAST_UPDATE_LIMIT = cython.declare(cython.Py_ssize_t, 25)


class TableauAlgebra(BlockAlgebra):
    """Column j of the table belongs to the variable `held[j]`; `place` is the way back."""

    def __init__(self, inverter: DenseInverseAlgebra, table: DenseBlock, is_full: Flag) -> None:
        """`inverter` serves only to invert a basis, and to repair a singular one."""
        BlockAlgebra.__init__(
            self,
            inverter.rows,
            inverter.columns,
            inverter.row_scale,
            inverter.column_scale,
            inverter.tolerances,
            inverter.monitor,
        )
        self.inverter = inverter
        self.header = inverter.header
        self.table = table
        self.is_full = is_full
        self.update_limit = FIRST_UPDATE_LIMIT
        like, m, n, width = table, self.row_count, self.column_count, table.width
        self.place = np.zeros(n + m, dtype=np.int32)
        self.held = like.index_list(width).assign(np.arange(width))
        self.every_column = like.index_list(n).assign(np.arange(n))
        self.some_rows = like.index_list(m)
        # Where a logical is basic this holds m, at which `pivot_column` is always zero.
        self.structural_positions = like.index_list(m).assign(np.arange(m))

        self.row_pair = like.zeros(2, width)
        self.pivot_row = self.row_pair.part(slice(1))
        self.combined = self.row_pair.part(slice(1, 2))
        self.pivot_column = like.zeros(1, m + 1)
        self.weights = like.zeros(1, m)
        self.row_logicals = self.row_block.part(slice(1), slice(n, None))
        self.inverse_row_only = self.inverse_row_block.part(slice(1))
        self.sides = like.zeros(2, n + m)  # by variable: (0, -b) to solve B a = b, and the flips
        self.side_logicals = self.sides.part(slice(1), slice(n, None))
        self.flip_side = self.sides.part(slice(1, 2))
        self.flip_logicals = self.flip_side.part(slice(1), slice(n, None))
        self.solution = np.zeros(m)
        self.picked = like.zeros(2, width)
        self.products = self.column_block.part(slice(1, 3))
        self.check = like.zeros(1, 1)

    def factorize(self) -> Index:
        with cython.gil:
            self.inverter.monitor = self.monitor
        evicted: Index = self.inverter.factorize()
        if self.monitor.is_stopped:
            return evicted
        self.table.flush()
        with cython.gil:
            rebuild(self)
        m: Index = self.row_count
        for position in range(m):
            is_structural: Flag = self.header.variable[position] < self.column_count
            self.structural_positions.index[position] = position if is_structural else m
        self.structural_positions.publish()
        self.held.publish()
        self.update_count = 0
        return evicted

    def read_rows(self, numbers: Any) -> Any:
        """Return some rows of the scaled A, as a new array of the tableau's kind."""
        out: DenseBlock = self.table.zeros(len(numbers), self.column_count)
        chosen, self.rows.chosen = self.rows.chosen, self.some_rows.assign(numbers)
        try:
            self.rows.read_chosen(self.every_column, out)
        finally:
            self.rows.chosen = chosen
        return out.array

    def needs_refactorization(self) -> Flag:
        return self.update_count >= max(self.update_limit, self.inverter.size // 4)

    def raise_pivot_threshold(self) -> None:
        self.update_limit = max(self.update_limit // 4, LEAST_UPDATE_LIMIT)

    def compute_pivot_row(self, position: Index) -> None:
        count: Index = 1
        if self.wants_edge_products:
            self.weights.gather(self.pivot_column, self.structural_positions, 1)
            self.table.combine(self.weights, self.combined, 1)
            count = 2
        self.table.read_row(position, self.pivot_row)
        self.row_block.scatter(self.row_pair, self.held, count)
        self.row_block.write_entry(0, self.header.variable[position], 1.0)
        self.inverse_row_block.assign(-1.0, self.row_logicals, 1)
        self.row_is_ready()

    def compute_pivot_column(self, entering: Index) -> None:
        """A condensed tableau leaves τ wrong at the pivot's position, where nobody uses it."""
        flip_count: Index = self.flips_arrive()
        if self.wants_dse_tau or flip_count:
            count: Index = 2 if flip_count else 1
            self.side_logicals.assign(-1.0, self.inverse_row_block, 1)
            if flip_count:
                self.flip_side.assign(1.0, self.flip_block, 1)
            self.picked.gather(self.sides, self.held, count)
            self.table.apply(self.picked, self.products, count)
        self.table.read_column(self.place[entering], self.pivot_column)
        self.column_block.assign(1.0, self.pivot_column, 1)
        self.column_is_ready(flip_count)

    def pivot_error(self, position: Index, entering: Index) -> float:
        """The row and the column share their pivot, so compare it with ρ · M_q from the data."""
        earlier: float = BlockAlgebra.pivot_error(self, position, entering)
        if entering >= self.column_count:
            return earlier
        self.columns.read(entering, self.by_row)
        self.inverse_row_only.apply(self.by_row, self.check, 1)
        element: float = self.column.value[position]
        found: float
        if self.transfer is None:
            found = self.check.entries[0]
        else:
            with cython.gil:
                found = self.transfer.recheck(element, self.check.array[0])
        smaller: float = min(abs(found), abs(element))
        return max(earlier, abs(found - element) / smaller) if smaller > 0.0 else INFINITY

    def update(self, position: Index, entering: Index) -> None:
        """Each entry loses (its row's entry in the column) · (its column's in the row) / pivot.

        The pivot's own row and column are cleared first, and the same product then fills them in.
        """
        place: Index = self.place[entering]
        leaving: Index = self.header.variable[position]
        self.table.flush()
        self.table.write_row(position, 0.0, self.pivot_row)
        self.table.write_column(place, 0.0, self.pivot_column)
        self.pivot_column.write_entry(0, position, -1.0)
        self.pivot_row.write_entry(0, place, 0.0 if self.is_full else 1.0)
        if self.is_full:
            self.table.write_entry(position, place, 1.0)
        else:
            self.held.set(place, leaving)
            self.place[leaving] = place
        self.table.add_outer(-1.0 / self.column.value[position], self.pivot_column, self.pivot_row)
        self.header.replace(position, entering)
        is_structural: Flag = entering < self.column_count
        if is_structural != (leaving < self.column_count):
            self.structural_positions.set(position, position if is_structural else self.row_count)
        self.update_count += 1

    def ftran(self, vector: SparseVector) -> None:
        self.by_row.upload(vector.value)
        self.side_logicals.assign(-1.0, self.by_row, 1)
        self.picked.gather(self.sides, self.held, 1)
        self.table.apply(self.picked, self.weights, 1)
        self.weights.download(self.solution)
        for position in range(self.row_count):
            i: Index = self.omitted_row(position)
            if i >= 0:
                self.solution[position] -= vector.value[i]
        self.deliver(vector)

    def btran(self, vector: SparseVector) -> None:
        self.weights.upload(vector.value)
        self.table.combine(self.weights, self.combined, 1)
        self.flip_side.scatter(self.combined, self.held, 1)
        self.by_row.assign(-1.0, self.flip_logicals, 1)
        self.by_row.download(self.solution)
        for position in range(self.row_count):
            i: Index = self.omitted_row(position)
            if i >= 0:
                self.solution[i] = -vector.value[position]
        self.deliver(vector)

    def omitted_row(self, position: Index) -> Index:
        """Return the row of a basic logical that has no column here; otherwise a negative."""
        return -1 if self.is_full else self.header.variable[position] - self.column_count

    def deliver(self, vector: SparseVector) -> None:
        for i in range(self.row_count):
            vector.value[i] = self.solution[i]
        vector.list_nonzeros()
