"""The operators in plain torch operations, on a GPU or on the CPU. Only `read` waits.

A block of steps is one CUDA graph. So the tables, the step sizes and k all live in tensors that
stay in place. In single precision B meets only vectors, which TF32 does not apply to.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor

from lpbackend.core.matrix import Matrix, SparseMatrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.types import Indices, Reals
from lpbackend.gpu.graphs import Replayed
from lpbackend.gpu.matrices import columns_on, dense_on, send, upload
from lpbackend.start.pdhg.operators import DenseOperator, Operator, Vector
from lpbackend.start.pdhg.sides import LEFT_SLOPE, LOWER, POINT, RIGHT_SLOPE, Floats, padded

BLOCK = 8  # Longer graphs would save few launches more, and cost more to capture.
ROOM = 1.1  # A part has so many times the rows and columns it needs, so that the next may fit too.
WORTH_A_GRAPH = (
    0.5  # A part that fits gets tensors of its own only under this share of the entries.
)


class TensorSide:
    """u or w. `push` is its step, with the sign that its product takes."""

    def __init__(self, like: Tensor, length: int) -> None:
        self.table, self.pull = like.new_zeros((5, length)), like.new_zeros((2, length))
        self.anchor, self.push = like.new_zeros(length), like.new_zeros(())
        self.point, self.bounds = self.table[POINT], tuple(self.table[LOWER:])
        self.pulls = tuple(self.pull)

    def begin(self, push: float) -> None:
        self.anchor.copy_(self.point)
        self.push.fill_(push)
        torch.mul(self.table[LEFT_SLOPE : RIGHT_SLOPE + 1], abs(push), out=self.pull)

    def move(self, product: Tensor, share: Tensor | None) -> Tensor:
        """Make a Halpern step, or a plain one without a share. Return the reflected point."""
        pushed = torch.addcmul(self.point, self.push, product)
        moved = pushed.sub_(pushed.clamp(*self.pulls)).clamp_(*self.bounds)
        reflected = torch.lerp(self.point, moved, 2.0)
        if share is None:
            self.point.copy_(moved)
        else:
            torch.lerp(self.anchor, reflected, share, out=self.point)
        return reflected


class TensorOperator(Operator):
    block = BLOCK

    def set_up(self, rows: Tensor, columns: Tensor, like: Tensor, monitor: Monitor) -> None:
        """`rows` is B and `columns` is Bᵀ."""
        self.rows, self.columns, self.like, self.monitor = rows, columns, like, monitor
        self.shape, self.is_on_device = (rows.shape[0], rows.shape[1]), like.is_cuda
        self.sides = u, w = TensorSide(like, self.shape[1]), TensorSide(like, self.shape[0])
        self.long, self.short = u.table, w.table
        self.offsets = torch.arange(BLOCK, dtype=like.dtype, device=like.device)
        self.k = torch.zeros_like(self.offsets)
        self.step = partial(_step, u, w, rows, columns)
        self.run_block = Replayed(partial(_block, self.step, self.k), [u.point, w.point, self.k])

    def send(self, values: Any) -> Vector:
        return send(values, self.like.device)

    def read(self, *vectors: Vector) -> list[Floats]:
        joined = torch.cat([vector.reshape(-1) for vector in vectors]).cpu().numpy()
        parts = np.split(joined, np.cumsum([vector.numel() for vector in vectors[:-1]], dtype=int))
        return [part.reshape(vector.shape) for part, vector in zip(parts, vectors, strict=True)]

    def zeros(self, *shape: int) -> Vector:
        return self.like.new_zeros(shape)

    def times(self, u: Vector) -> Vector:
        return self.rows @ u

    def transposed_times(self, w: Vector) -> Vector:
        return self.columns @ w

    def load(self, long: Floats, short: Floats, is_tall: bool) -> None:
        upload(self.long, long)
        upload(self.short, short)

    def begin(self, long_step: float, short_step: float) -> None:
        self.sides[0].begin(long_step)
        self.sides[1].begin(-short_step)

    def run(self, first: int, count: int) -> None:
        if first == 0:
            self.step(None)
            first, count = 1, count - 1
        if count == 0:
            return
        torch.add(self.offsets, first, out=self.k)
        for _ in range(count // BLOCK):
            self.run_block()
            if self.monitor.poll():
                return
        if count % BLOCK:
            _block(self.step, self.k[: count % BLOCK])


class CsrOperator(TensorOperator):
    def __init__(
        self, matrix: SparseMatrix, scales: tuple[Reals, Reals], device: str, monitor: Monitor
    ) -> None:
        m, n = matrix.row_count, matrix.column_count
        columns = columns_on(matrix, device).scaled(scales[1], scales[0])
        rows = columns.transposed(m)
        self.set_up(rows.as_rows(n), columns.as_rows(m), columns.value, monitor)


class DenseTensorOperator(TensorOperator, DenseOperator):
    def __init__(
        self, height: int, width: int, monitor: Monitor, precision: Any, device: str
    ) -> None:
        self.precision, self.device = precision, device
        kind = torch.float32 if precision is np.float32 else torch.float64
        self.table = torch.zeros((padded(height), padded(width)), dtype=kind, device=device)
        self.set_up(self.table, self.table.T, self.table, monitor)

    def fill(self, matrix: Matrix, is_tall: bool) -> None:
        source = dense_on(matrix, self.device)
        height, width = sorted(source.shape)
        self.table[:height, :width].copy_(source.T if is_tall else source)
        if is_tall:
            self.table.neg_()

    def squares(self, entries: Vector, axis: int) -> Floats:
        return self.read(torch.linalg.vector_norm(entries, dim=axis))[0] ** 2

    def gram(self, rows: Vector) -> Vector:
        rows = rows.double()
        return rows @ rows.T

    def mix(self, mixing: Vector, rows: Vector) -> Vector:
        return (mixing.double() @ rows.double()).to(rows.dtype)

    def subtract_outer(self, column: Floats, row: Floats) -> None:
        self.table.addcmul_(self.send(column)[:, None], self.send(row), value=-1.0)

    def part(self, rows: Indices, columns: Indices, earlier: DenseOperator) -> DenseOperator:
        """Write over the earlier part if that suits, since its graph then serves again."""
        part, (height, width) = earlier, earlier.shape
        fits = earlier is not self and len(rows) <= height and len(columns) <= width
        if fits and padded(len(rows)) * padded(len(columns)) > WORTH_A_GRAPH * height * width:
            part.table.zero_()
        else:
            height = min(int(ROOM * len(rows)), self.shape[0])
            width = min(int(ROOM * len(columns)), self.shape[1])
            part = DenseTensorOperator(height, width, self.monitor, self.precision, self.device)
        picked = self.table.index_select(1, self.send(columns)).index_select(0, self.send(rows))
        part.table[: len(rows), : len(columns)].copy_(picked)
        return part


def _step(u: TensorSide, w: TensorSide, rows: Tensor, columns: Tensor, share: Any) -> None:
    w.move(rows @ u.move(columns @ w.point, share), share)


def _block(step: Any, k: Tensor) -> None:
    for share in k / (k + 1.0):
        step(share)
    k += len(k)
