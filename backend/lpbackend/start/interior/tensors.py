"""The interior point's array operations in torch, on a GPU or the CPU.

All is in double precision, to which torch's TF32 settings do not apply. Only `upload`, `download`
and `read` wait for the device.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import torch

from lpbackend.core.matrix import DenseMatrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.types import Reals
from lpbackend.gpu import uploads
from lpbackend.gpu.devices import free_bytes
from lpbackend.gpu.matrices import dense_on, send
from lpbackend.start.interior.dense_arrays import DenseArrays, Table
from lpbackend.start.interior.dense_core import DenseCore
from lpbackend.start.interior.kkt import Scalar, Vector

BLOCK_ENTRIES = 1 << 24  # So many entries are weighted at a time, in place of a second matrix.


class DenseTensors(DenseArrays):
    def __init__(self, device: str) -> None:
        self.device, self.is_on_device = device, device != "cpu"

    def upload(self, values: Any) -> Vector:
        return torch.from_numpy(np.ascontiguousarray(values)).to(self.device)

    def load_core(
        self, table: Table, core: DenseCore, is_transposed: bool, scales: tuple[Reals, Reals]
    ) -> Table:
        """Take it from the copy of A that the simplex will use, if there is room for both."""
        is_wanted = isinstance(core.matrix, DenseMatrix) and uploads.is_wanted()
        if not (is_wanted and self.is_on_device and self._has_room(core)):
            return self.upload(table)
        picked = dense_on(core.matrix, self.device).index_select(0, send(core.rows, self.device))
        columns = send(core.columns, self.device)
        picked = picked.T.index_select(0, columns) if is_transposed else picked[:, columns]
        return picked.mul_(send(scales[0], self.device)[:, None]).mul_(send(scales[1], self.device))

    def _has_room(self, core: DenseCore) -> bool:
        cells: int = core.matrix.row_count * core.matrix.column_count
        return bool(8 * 3 * (cells + min(core.table.shape) ** 2) <= free_bytes(self.device))

    def download(self, vector: Vector) -> Reals:
        values: Reals = vector.cpu().numpy()
        return values

    def read(self, *scalars: Scalar) -> list[float]:
        return torch.stack(scalars).cpu().tolist()

    def join(self, *vectors: Vector) -> Vector:
        return torch.cat(vectors)

    def sum_by(self, group: Vector, values: Vector, count: int) -> Vector:
        return values.new_zeros(count).index_add_(0, group, values)

    def largest(self, vector: Vector) -> Scalar:
        return vector.max().clip(min=0.0) if len(vector) else vector.new_zeros(())

    def dot(self, left: Vector, right: Vector) -> Scalar:
        return torch.dot(left, right)

    def times(self, table: Table, x: Vector, is_transposed: bool) -> Vector:
        return torch.mv(table.T if is_transposed else table, x)

    def gram(self, table: Table, weight: Vector, monitor: Monitor) -> Table:
        height, width = table.shape
        total, step = table.new_zeros((width, width)), max(BLOCK_ENTRIES // max(width, 1), 1)
        for first in range(0, height, step):
            if monitor.poll():
                break
            block = table[first : first + step]
            total.addmm_(block.T, block * weight[first : first + step, None])
        return total

    def symmetric(self, lower: Table) -> Table:
        return lower

    def padded(self, square: Table, order: int) -> Table:
        table = square.new_zeros((order, order))
        table[: len(square), : len(square)] = square
        return table

    def cholesky(self, normal: Table, diagonal: Vector, shift: float, monitor: Monitor) -> Table:
        """A breakdown leaves NaN in the factor, since reading its flag would be a wait."""
        normal.diagonal().add_(diagonal).mul_(1.0 + shift)
        lower, failure = torch.linalg.cholesky_ex(normal)
        lower.diagonal().masked_fill_(failure != 0, torch.nan)
        return None if monitor.poll() else lower

    def solve(self, cholesky: Table, b: Vector) -> Vector:
        # `cholesky_solve` would wait to check for errors.
        half = torch.linalg.solve_triangular(cholesky, b[:, None], upper=False)
        return torch.linalg.solve_triangular(cholesky.T, half, upper=True)[:, 0]
