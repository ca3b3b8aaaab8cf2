"""Put a matrix where the dense algebras work on it, if the memory allows."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from lpbackend.algebra.dense_inverse.algebra import KernelAlgebra
from lpbackend.algebra.dense_inverse.block import Block
from lpbackend.algebra.dense_inverse.lines import DenseColumns, DenseRows, Lines, SparseLines
from lpbackend.algebra.dense_inverse.scaling import dense_scales
from lpbackend.algebra.scaling import scale_sparse
from lpbackend.core.errors import DeviceError
from lpbackend.core.matrix import DenseMatrix, Matrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.core.types import Reals
from lpbackend.gpu.devices import CPU, free_bytes
from lpbackend.gpu.failures import USE_THE_CPU

NEGLIGIBLE_BYTES = 32 << 20  # asking how much memory is free would cost more than it is worth
PICK_CELLS = 1 << 22  # of the rows of A that a device copies at a time, to pick entries from them
DEVICE_VECTORS = 60  # of length m + n: the blocks, and the tables and temporaries of the steps
NUMBERS_PER_NONZERO = 12  # two copies as triplets, and the temporaries of sorting and of picking


def kernel_algebra(
    matrix: Matrix, scale: bool, tensors_on: str | None, tolerances: Tolerances, monitor: Monitor
) -> KernelAlgebra:
    """Return the dense algebra: on NumPy arrays, or on tensors of the given device."""
    require = partial(require_memory, matrix, tensors_on or CPU)
    require(least_bytes(matrix, tensors_on is not None))
    algebra = KernelAlgebra(*scaled_lines(matrix, scale, tensors_on), tolerances, monitor, require)
    connect(algebra, tensors_on)
    return algebra


def scaled_lines(
    matrix: Matrix, scale: bool, tensors_on: str | None
) -> tuple[Lines, Lines, Reals, Reals]:
    """Return the rows and the columns of the scaled matrix, and the factors of each."""
    if isinstance(matrix, DenseMatrix):
        row_scale, column_scale = dense_scales(matrix.array, scale)
    else:
        scaled, row_scale, column_scale = scale_sparse(matrix.to_sparse(), scale)
    like = Block(np.empty((0, 0)))
    rows: Lines
    columns: Lines
    if tensors_on is not None:
        from lpbackend.gpu.lines import upload_lines

        rows, columns = upload_lines(matrix, row_scale, column_scale, tensors_on)
    elif isinstance(matrix, DenseMatrix):
        rows = DenseRows(matrix.array, row_scale, column_scale, like)
        columns = DenseColumns(matrix.array, row_scale, column_scale, like)
    else:
        rows, columns = SparseLines(scaled.transposed(), like), SparseLines(scaled, like)
    return rows, columns, row_scale, column_scale


def connect(algebra: Any, tensors_on: str | None) -> None:
    """Give a `BlockAlgebra` that works on tensors its way to the host."""
    if tensors_on is not None:
        from lpbackend.gpu.transfer import Transfer

        algebra.transfer, algebra.is_on_device = Transfer(algebra), tensors_on != CPU


def least_bytes(matrix: Matrix, on_tensors: bool) -> int:
    """Return the memory without which it is no use starting.

    The kernel of a sparse problem tends to fill its shorter side. That of a full one is often
    small, so it is checked as it grows.
    """
    if isinstance(matrix, DenseMatrix):
        cells = matrix.row_count * matrix.column_count
        return 8 * (cells + _work_space(matrix)) * on_tensors
    return most_bytes(matrix, on_tensors)


def most_bytes(matrix: Matrix, on_tensors: bool) -> int:
    """Return the memory that the largest possible kernel takes, with the matrix."""
    m, n = matrix.row_count, matrix.column_count
    size = min(m, n)
    is_full = isinstance(matrix, DenseMatrix)
    if not on_tensors:
        return 8 * (2 * size**2 + (size * m if is_full else 8 * matrix.nonzero_count))
    held = m * n + size * (m + n) if is_full else NUMBERS_PER_NONZERO * matrix.nonzero_count
    # torch inverts in three more squares, and an array that grows exists twice for a moment.
    passing = max(3 * size**2, is_full * size * max(m, n))
    return 8 * (size**2 + held + passing + _work_space(matrix))


def _work_space(matrix: Matrix) -> int:
    """Return the count of numbers that tensors take whatever the size of the kernel."""
    m, n = matrix.row_count, matrix.column_count
    picking = 2 * min(PICK_CELLS + n, min(m, n) * n) if isinstance(matrix, DenseMatrix) else 0
    return picking + DEVICE_VECTORS * (m + n)


def require_memory(matrix: Matrix, device: str, needed: int, who: str = "dense engine") -> None:
    if device == CPU and needed <= NEGLIGIBLE_BYTES:
        return
    if needed > (free := free_bytes(device)):
        raise DeviceError(
            f"{shortage(matrix, device, needed, free, who)} "
            + ('Try engine="sparse".' if device == CPU else USE_THE_CPU)
        )


def shortage(matrix: Matrix, device: str, needed: int, free: int, who: str) -> str:
    return (
        f"The {who} needs {needed / 1e6:,.1f} MB of memory on {device} for this "
        f"{matrix.row_count:,} x {matrix.column_count:,} problem, and {free / 1e6:,.1f} MB is free."
    )
