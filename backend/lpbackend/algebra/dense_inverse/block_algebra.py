"""What the dense inverse and the tableau share: two views of A, and their results as blocks."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.algebra.base import Algebra
    from lpbackend.algebra.dense_inverse.matrix_view import MatrixView
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.solve_tolerances import Tolerances
    from lpbackend.core.types import Flag, Index, Reals


def _is_zero(values: Reals, count: Index) -> Flag:
    for j in range(count):  # noqa: SIM110 (a generator would not be compiled)
        if values[j] != 0.0:
            return False
    return True


class BlockAlgebra(Algebra):
    """An algebra that writes its results to blocks, of the same kind as its views of A.

    On the host the blocks are the values of the algebra's vectors. On a device `transfer` copies
    to those vectors what the steps on the host read, and no more.
    """

    def __init__(
        self,
        rows: MatrixView,
        columns: MatrixView,
        row_scale: Reals,
        column_scale: Reals,
        tolerances: Tolerances,
        monitor: Monitor,
    ) -> None:
        Algebra.__init__(self, row_scale, column_scale, tolerances, monitor)
        self.rows = rows
        self.columns = columns
        self.transfer: Any = None
        zeros = rows.spare.zeros
        self.by_row = zeros(1, self.row_count)
        self.by_column = zeros(1, self.column_count)

        self.row_block = zeros(2, self.variable_count)
        self.row.value, self.edge_products = self.row_block.host_array()
        self.inverse_row_block = zeros(2, self.row_count)  # ρ and B⁻ᵀ a_S
        self.inverse_row.value = self.inverse_row_block.host_array()[0]
        self.column_block = zeros(3, self.row_count)
        self.column.value, self.dse_tau.value, self.flip_change.value = (
            self.column_block.host_array()
        )
        self.flip_block = zeros(1, self.variable_count)
        self.flips.value = self.flip_block.host_array()[0]
        for vector in (self.row, self.inverse_row, self.column, self.dse_tau, self.flip_change):
            vector.index = np.arange(vector.size + 1, dtype=np.int32)

    def flips_arrive(self) -> Index:
        """Have any flips in `flip_block`, and return how many there are."""
        if self.transfer is not None:
            with cython.gil:
                count: Index = self.transfer.flips_arrive()
                return count
        return self.flips.count

    def row_is_ready(self) -> None:
        self.row.count = self.variable_count
        self.inverse_row.count = self.row_count
        if self.transfer is not None:
            with cython.gil:
                self.transfer.row_is_ready()

    def column_is_ready(self, flip_count: Index) -> None:
        self.column.count = self.dse_tau.count = self.row_count
        if self.transfer is not None:
            with cython.gil:
                self.transfer.column_is_ready(flip_count > 0)
        if flip_count:
            self.flip_change.count = self.row_count
        elif self.flip_change.count:
            self.flip_change.clear()

    def pivot_error(self, position: Index, entering: Index) -> float:
        earlier: float = 0.0
        if self.transfer is not None:
            with cython.gil:
                earlier = self.transfer.check_pivot(position, entering)
        return max(Algebra.pivot_error(self, position, entering), earlier)

    def fetch_row(self) -> None:
        if self.transfer is not None:
            with cython.gil:
                self.transfer.fetch_row()

    def multiply(self, z: Reals, product: Reals) -> None:
        if _is_zero(z, self.column_count):
            product[: self.row_count] = 0.0
        else:
            self.by_column.upload(z)
            self.columns.multiply(self.by_column, self.by_row)
            self.by_row.download(product)
        for i in range(self.row_count):
            product[i] -= z[self.column_count + i]

    def multiply_transposed(self, y: Reals, product: Reals) -> None:
        self.by_row.upload(y)
        self.rows.multiply(self.by_row, self.by_column)
        self.by_column.download(product)
        for i in range(self.row_count):
            product[self.column_count + i] = -y[i]
