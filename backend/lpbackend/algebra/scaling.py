"""Geometric scaling of a sparse matrix: row and column factors that bring its entries near 1.

A few passes divide each row, then each column, by √(smallest · largest) of its entries. A last pass
equilibrates the columns, which makes the largest entry of each about 1. The factors are powers of
two, so scaling and unscaling lose nothing.

A few negligible entries can drag a long column, and with it thousands of rows. So if tiny entries
remain, the passes are repeated with less regard for them, and the more even result is kept.

Tomlin, On scaling linear programming problems (1975).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, frexp, ldexp, sqrt

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Flag, Reals

GEOMETRIC_PASSES = cython.declare(cython.Py_ssize_t, 4)
WELL_SCALED = cython.declare(cython.double, 5.0)  # Entries within this factor of 1 are left alone.
LARGEST_FACTOR = cython.declare(cython.double, 2.0**50)
SCALING_NOISE = cython.declare(cython.double, tolerances.SCALING_NOISE)
ROBUST_SCALING_NOISE = cython.declare(cython.double, tolerances.ROBUST_SCALING_NOISE)
TINY_SCALED_ENTRY = cython.declare(cython.double, tolerances.TINY_SCALED_ENTRY)
LEAST_GAIN = 0.5  # The second scaling must bring the entries so many bits nearer to 1 on average.


def scale_sparse(matrix: SparseMatrix, wanted: Flag, monitor: Monitor | None = None) -> Any:
    """Return diag(r) A diag(c), r and c."""
    row_scale: Reals = np.empty(matrix.row_count)
    column_scale: Reals = np.empty(matrix.column_count)
    row_scale[:], column_scale[:] = 1.0, 1.0  # A tiny solve would notice `np.ones`.
    if not wanted or _is_well_scaled(matrix):
        return matrix, row_scale, column_scale
    value: Reals = np.empty(matrix.nonzero_count)
    if _scale(matrix, 0.0, value, row_scale, column_scale, monitor) < TINY_SCALED_ENTRY:
        other = np.empty(matrix.nonzero_count)
        rows, columns = np.ones(matrix.row_count), np.ones(matrix.column_count)
        _scale(matrix, ROBUST_SCALING_NOISE, other, rows, columns, monitor)
        if np.mean(np.frexp(other)[1] - np.frexp(value)[1]) > LEAST_GAIN:
            value, row_scale, column_scale = other, rows, columns
    scaled = SparseMatrix(matrix.row_count, matrix.start, matrix.index, value)
    return scaled, row_scale, column_scale


def _scale(
    matrix: SparseMatrix,
    floor: float,
    value: Reals,
    row_scale: Reals,
    column_scale: Reals,
    monitor: Monitor | None,
) -> float:
    """Write the factors and the scaled entries, and return the least size among those.

    An entry counts as at least `floor` times the largest of its row or column.
    """
    smallest: Reals = np.empty(matrix.row_count)
    largest: Reals = np.empty(matrix.row_count)
    least: float = 1.0
    with cython.nogil:
        for _ in range(GEOMETRIC_PASSES):
            if monitor is not None and monitor.must_stop():
                break
            _find_row_extremes(matrix, column_scale, smallest, largest)
            for i in range(matrix.row_count):
                row_scale[i] = balancing_factor(max(smallest[i], floor * largest[i]), largest[i])
            _balance_columns(matrix, row_scale, column_scale, floor)
        for i in range(matrix.row_count):
            row_scale[i] = nearest_power_of_two(row_scale[i])
        _balance_columns(matrix, row_scale, column_scale, 1.0)
        for j in range(matrix.column_count):
            column_scale[j] = nearest_power_of_two(column_scale[j])
            for k in range(matrix.start[j], matrix.start[j + 1]):
                value[k] = matrix.value[k] * row_scale[matrix.index[k]] * column_scale[j]
                least = min(least, abs(value[k]))
    return least


def nearest_power_of_two(factor: float) -> float:
    exponent: cython.int = 0
    bounded: float = min(max(factor, 1.0 / LARGEST_FACTOR), LARGEST_FACTOR)
    frexp(bounded * sqrt(0.5), cython.address(exponent))
    power: float = ldexp(1.0, exponent)
    return power


def _is_well_scaled(matrix: SparseMatrix) -> Flag:
    for k in range(matrix.nonzero_count):
        if not 1.0 / WELL_SCALED <= abs(matrix.value[k]) <= WELL_SCALED:
            return False
    return True


def _find_row_extremes(matrix: SparseMatrix, scale: Reals, smallest: Reals, largest: Reals) -> None:
    """Write the smallest and the largest size in each row, with the columns scaled."""
    for i in range(matrix.row_count):
        smallest[i], largest[i] = INFINITY, 0.0
    for j in range(matrix.column_count):
        for k in range(matrix.start[j], matrix.start[j + 1]):
            i = matrix.index[k]
            size: float = abs(matrix.value[k]) * scale[j]
            smallest[i], largest[i] = min(smallest[i], size), max(largest[i], size)


def _balance_columns(matrix: SparseMatrix, row_scale: Reals, out: Reals, floor: float) -> None:
    """Write the factor that divides each column by its geometric mean, given the floor."""
    for j in range(matrix.column_count):
        smallest: float = INFINITY
        largest: float = 0.0
        for k in range(matrix.start[j], matrix.start[j + 1]):
            size: float = abs(matrix.value[k]) * row_scale[matrix.index[k]]
            smallest, largest = min(smallest, size), max(largest, size)
        out[j] = balancing_factor(max(smallest, floor * largest), largest)


def balancing_factor(smallest: float, largest: float) -> float:
    if largest == 0.0:
        return 1.0
    # An entry far below the largest is likely round-off in the data, and must not drag the rest.
    factor: float = 1.0 / (largest * sqrt(max(smallest / largest, SCALING_NOISE)))
    return min(max(factor, 1.0 / LARGEST_FACTOR), LARGEST_FACTOR)
