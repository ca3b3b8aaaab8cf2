"""Set up the dense inverse, if the memory allows."""

from __future__ import annotations

from functools import partial

from lpbackend.algebra.dense_inverse.algebra import DenseInverseAlgebra
from lpbackend.algebra.dense_inverse.arrays import Arrays
from lpbackend.algebra.dense_inverse.scaling import dense_scales
from lpbackend.algebra.scaling import scale_sparse
from lpbackend.core.matrix import DenseMatrix, Matrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.solve_tolerances import Tolerances

GATHER_CELLS = 1 << 22  # A device copies so much of A at a time, to gather entries from it.
DEVICE_VECTORS = 60  # of length m + n: the blocks, and the tables and temporaries of the steps
NUMBERS_PER_NONZERO = 12  # two copies as triplets, and the temporaries of sorting and of picking


def dense_algebra(
    matrix: Matrix, scale: bool, arrays: Arrays, tolerances: Tolerances, monitor: Monitor
) -> DenseInverseAlgebra:
    require = partial(arrays.require, matrix)
    require(least_bytes(matrix, arrays.are_tensors))
    if isinstance(matrix, DenseMatrix):
        row_scale, column_scale = dense_scales(matrix.array, scale)
    else:
        scaled, row_scale, column_scale = scale_sparse(matrix.to_sparse(), scale)
        matrix = matrix if arrays.are_tensors else scaled  # A device scales its own copy.
    rows, columns = arrays.load(matrix, row_scale, column_scale)
    algebra = DenseInverseAlgebra(
        rows, columns, row_scale, column_scale, tolerances, monitor, require
    )
    arrays.connect(algebra)
    return algebra


def least_bytes(matrix: Matrix, on_tensors: bool) -> int:
    """Return the memory without which it is no use starting.

    The working basis of a sparse problem tends to reach min(m, n). That of a full one is often
    small, so it is checked as it grows.
    """
    if isinstance(matrix, DenseMatrix):
        cells = matrix.row_count * matrix.column_count
        return 8 * (cells + _work_space(matrix)) * on_tensors
    return most_bytes(matrix, on_tensors)


def most_bytes(matrix: Matrix, on_tensors: bool) -> int:
    """Return the memory that the largest possible working basis takes, with the matrix."""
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
    """Return the count of numbers that tensors take whatever the size of the basis."""
    m, n = matrix.row_count, matrix.column_count
    picking = 2 * min(GATHER_CELLS + n, min(m, n) * n) if isinstance(matrix, DenseMatrix) else 0
    return picking + DEVICE_VECTORS * (m + n)
