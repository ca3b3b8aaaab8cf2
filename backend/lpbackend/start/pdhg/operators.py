"""B where it is multiplied: the interface, and its three versions on the CPU.

An operator holds B and makes the steps. All that decides, such as scaling, restarts and stopping,
is written once against this interface. `tensors` has the versions for a GPU.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np

from lpbackend.core.matrix import DenseMatrix, Matrix, SparseMatrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.types import Indices, Reals
from lpbackend.start.pdhg.double_kernels import Side, SlicedMatrix, run_sparse_steps
from lpbackend.start.pdhg.sides import POINT, Floats, padded, padded_zeros
from lpbackend.start.pdhg.single_kernels import SingleKernel

Vector: TypeAlias = Any  # an array or a tensor, wherever the operator works


class Stopped(Exception):
    """The monitor has stopped the solve."""


class Operator:
    """B, of the given `shape`, and the tables of u (`long`) and w (`short`) beside it."""

    is_on_device = False
    precision: Any = np.float64
    block = 1  # Steps are cheapest in multiples of this.
    shape: tuple[int, int]
    monitor: Monitor

    def poll(self) -> None:
        if self.monitor.poll():
            raise Stopped

    def send(self, values: Any) -> Vector:
        return values

    def read(self, *vectors: Vector) -> list[Floats]:
        """Return arrays or numbers on the host, for one wait."""
        return list(vectors)

    def zeros(self, *shape: int) -> Vector:
        return np.zeros(shape, dtype=self.precision)

    def times(self, u: Vector) -> Vector:
        raise NotImplementedError

    def transposed_times(self, w: Vector) -> Vector:
        raise NotImplementedError

    def gram_product(self, u: Vector) -> Vector:
        return self.transposed_times(self.times(u))

    def products(self, u: Floats, w: Floats) -> list[Floats]:
        """Return B u and Bᵀ w, from the host to the host."""
        self.poll()
        return self.read(self.times(self.send(u)), self.transposed_times(self.send(w)))

    def load(self, long: Floats, short: Floats, is_tall: bool) -> None:
        """Take the tables. The CPU's operators work on these very arrays."""
        self.long: Vector = long
        self.short: Vector = short
        self.is_tall = is_tall

    def begin(self, long_step: float, short_step: float) -> None:
        """Begin a cycle, with the present point as its anchor."""
        self.u = Side(self.long, long_step, not self.is_tall, True)
        self.w = Side(self.short, short_step, self.is_tall, False)

    def run(self, first: int, count: int) -> None:
        """Make Halpern steps with k = first, first + 1, and so on. With k = 0 a step is plain."""
        raise NotImplementedError


class SparseOperator(Operator):
    """A scaled sparse matrix, by rows and by columns, each sorted by length as in `orders`."""

    def __init__(
        self, matrix: SparseMatrix, row_scale: Reals, column_scale: Reals, monitor: Monitor
    ) -> None:
        self.monitor, self.shape = monitor, (padded(len(row_scale)), padded(len(column_scale)))
        by_row = matrix.transposed()
        self.orders = rows, columns = _by_length(by_row), _by_length(matrix)
        scales = row_scale, column_scale
        self.rows = SlicedMatrix(by_row, rows, _inverse(columns), self.shape[0], scales)
        self.columns = SlicedMatrix(matrix, columns, _inverse(rows), self.shape[1], scales[::-1])

    def times(self, u: Vector) -> Vector:
        return self.rows.times(u)

    def transposed_times(self, w: Vector) -> Vector:
        return self.columns.times(w)

    def run(self, first: int, count: int) -> None:
        run_sparse_steps(self.u, self.w, self.rows, self.columns, first, count, self.monitor)


class DenseOperator(Operator):
    """A full B in `table`, padded both ways, with what the preconditioner does to it."""

    def __init__(self, height: int, width: int, monitor: Monitor) -> None:
        self.monitor = monitor
        self.table: Vector = padded_zeros(padded(height), width, self.precision)
        self.shape = self.table.shape

    def fill(self, matrix: Matrix, is_tall: bool) -> None:
        """Set B = A, or B = -Aᵀ."""
        array = matrix.to_dense().array
        height, width = sorted(array.shape)
        np.multiply(array.T if is_tall else array, 1 - 2 * is_tall, out=self.table[:height, :width])

    def times(self, u: Vector) -> Vector:
        return self.table @ u

    def transposed_times(self, w: Vector) -> Vector:
        return self.table.T @ w

    def run(self, first: int, count: int) -> None:
        for k in range(first, first + count):
            self.u.move(self.transposed_times(self.short[POINT]), k / (k + 1))
            self.w.move(self.times(self.u.reflected), k / (k + 1))
            if self.monitor.poll():
                break

    def squares(self, entries: Vector, axis: int) -> Floats:
        """Return the sums of squares of a part of the table, along an axis."""
        sums = np.vecdot(entries, entries) if axis else np.einsum("ij,ij->j", entries, entries)
        return np.asarray(sums)

    def gram(self, rows: Vector) -> Vector:
        """Return the products of some rows with each other, in double precision."""
        rows = rows.astype(np.float64)
        return rows @ rows.T

    def mix(self, mixing: Vector, rows: Vector) -> Vector:
        return mixing @ rows

    def subtract_outer(self, column: Floats, row: Floats) -> None:
        for entries, factor in zip(self.table, column, strict=True):
            entries -= factor * row

    def part(self, rows: Indices, columns: Indices, earlier: DenseOperator) -> DenseOperator:
        """Return some rows and columns as an operator, which replaces the `earlier` part."""
        raise NotImplementedError


class SingleOperator(DenseOperator):
    """The same in single precision, where a compiled step reads B only once."""

    precision = np.float32

    def __init__(self, height: int, width: int, monitor: Monitor) -> None:
        super().__init__(height, width, monitor)
        self.kernel = SingleKernel(self.table, monitor)

    def fill(self, matrix: Matrix, is_tall: bool) -> None:
        if not isinstance(matrix, DenseMatrix):
            self.kernel.fill_from_columns(matrix.to_sparse(), is_tall)
        elif is_tall:
            self.kernel.fill_transposed(matrix.array)
        else:
            self.table[: matrix.row_count, : matrix.column_count] = matrix.array

    def gram_product(self, u: Vector) -> Vector:
        return self.kernel.gram_product(u)

    def products(self, u: Floats, w: Floats) -> list[Floats]:
        self.poll()
        return list(self.kernel.products(u, w))

    def begin(self, long_step: float, short_step: float) -> None:
        self.kernel.begin(self.long, self.short, long_step, short_step)

    def run(self, first: int, count: int) -> None:
        self.kernel.run(first, count)

    def subtract_outer(self, column: Floats, row: Floats) -> None:
        self.kernel.subtract_outer(column, row)

    def part(self, rows: Indices, columns: Indices, earlier: DenseOperator) -> DenseOperator:
        part = SingleOperator(len(rows), len(columns), self.monitor)
        self.kernel.write_part(rows, columns, part.table)
        return part


def _by_length(matrix: SparseMatrix) -> Indices:
    """The sort is stable, so neighbours of one length stay neighbours in the cache."""
    return np.argsort(-np.diff(matrix.start), kind="stable").astype(np.int32)


def _inverse(order: Indices) -> Indices:
    place = np.empty_like(order)
    place[order] = np.arange(len(order), dtype=np.int32)
    return place
