"""Geometric scaling of a sparse matrix: row and column factors that bring its entries near 1.

A few passes divide each row, then each column, by √(smallest · largest) of its entries. A last pass
equilibrates the columns, which makes the largest entry of each about 1. The factors are powers of
two, so scaling and unscaling lose nothing.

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


def scale_sparse(matrix: SparseMatrix, wanted: Flag, monitor: Monitor | None = None) -> Any:
    """Return diag(r) A diag(c), r and c."""
    row_scale: Reals = np.empty(matrix.row_count)
    column_scale: Reals = np.empty(matrix.column_count)
    row_scale[:], column_scale[:] = 1.0, 1.0  # A tiny solve would notice `np.ones`.
    if not wanted or _is_well_scaled(matrix):
        return matrix, row_scale, column_scale
    value: Reals = np.empty(matrix.nonzero_count)
    smallest: Reals = np.empty(matrix.row_count)
    largest: Reals = np.empty(matrix.row_count)
    with cython.nogil:
        for _ in range(GEOMETRIC_PASSES):
            if monitor is not None and monitor.must_stop():
                break
            _find_row_extremes(matrix, column_scale, smallest, largest)
            for i in range(matrix.row_count):
                row_scale[i] = balancing_factor(smallest[i], largest[i])
            _balance_columns(matrix, row_scale, column_scale, False)
        for i in range(matrix.row_count):
            row_scale[i] = nearest_power_of_two(row_scale[i])
        _balance_columns(matrix, row_scale, column_scale, True)
        for j in range(matrix.column_count):
            column_scale[j] = nearest_power_of_two(column_scale[j])
            for k in range(matrix.start[j], matrix.start[j + 1]):
                value[k] = matrix.value[k] * row_scale[matrix.index[k]] * column_scale[j]
    scaled = SparseMatrix(matrix.row_count, matrix.start, matrix.index, value)
    return scaled, row_scale, column_scale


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


def _balance_columns(matrix: SparseMatrix, row_scale: Reals, out: Reals, by_largest: Flag) -> None:
    """Write the factor that divides each column by its geometric mean, or by its largest entry."""
    for j in range(matrix.column_count):
        smallest: float = INFINITY
        largest: float = 0.0
        for k in range(matrix.start[j], matrix.start[j + 1]):
            size: float = abs(matrix.value[k]) * row_scale[matrix.index[k]]
            smallest, largest = min(smallest, size), max(largest, size)
        out[j] = balancing_factor(largest if by_largest else smallest, largest)


def balancing_factor(smallest: float, largest: float) -> float:
    if largest == 0.0:
        return 1.0
    # An entry far below the largest is likely round-off in the data, and must not drag the rest.
    factor: float = 1.0 / (largest * sqrt(max(smallest / largest, SCALING_NOISE)))
    return min(max(factor, 1.0 / LARGEST_FACTOR), LARGEST_FACTOR)
