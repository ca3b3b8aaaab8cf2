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
    scaling = Scaling(matrix)
    if not wanted or scaling.is_well_scaled():
        return matrix, scaling.row_scale, scaling.column_scale
    value: Reals = np.empty(matrix.nonzero_count)
    with cython.nogil:
        for _ in range(GEOMETRIC_PASSES):
            if monitor is not None and monitor.must_stop():
                break
            scaling.balance_rows()
            scaling.balance_columns(False)
        for i in range(matrix.row_count):
            scaling.row_scale[i] = nearest_power_of_two(scaling.row_scale[i])
        scaling.balance_columns(True)
        for j in range(matrix.column_count):
            factor: float = nearest_power_of_two(scaling.column_scale[j])
            scaling.column_scale[j] = factor
            for k in range(matrix.start[j], matrix.start[j + 1]):
                value[k] = matrix.value[k] * scaling.row_scale[matrix.index[k]] * factor
    scaled = SparseMatrix(matrix.row_count, matrix.start, matrix.index, value)
    return scaled, scaling.row_scale, scaling.column_scale


def nearest_power_of_two(factor: float) -> float:
    exponent: cython.int = 0
    bounded: float = min(max(factor, 1.0 / LARGEST_FACTOR), LARGEST_FACTOR)
    frexp(bounded * sqrt(0.5), cython.address(exponent))
    power: float = ldexp(1.0, exponent)
    return power


class Scaling:
    """The row and column factors of a matrix, as they are improved pass by pass."""

    def __init__(self, matrix: SparseMatrix) -> None:
        self.matrix = matrix
        self.row_scale = np.ones(matrix.row_count)
        self.column_scale = np.ones(matrix.column_count)
        self.row_smallest = np.empty(matrix.row_count)
        self.row_largest = np.empty(matrix.row_count)

    def is_well_scaled(self) -> Flag:
        for k in range(self.matrix.nonzero_count):
            if not 1.0 / WELL_SCALED <= abs(self.matrix.value[k]) <= WELL_SCALED:
                return False
        return True

    def balance_rows(self) -> None:
        """Divide each row by the geometric mean of its smallest and largest entry."""
        for i in range(self.matrix.row_count):
            self.row_smallest[i], self.row_largest[i] = INFINITY, 0.0
        for j in range(self.matrix.column_count):
            for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                i = self.matrix.index[k]
                size: float = abs(self.matrix.value[k]) * self.column_scale[j]
                self.row_smallest[i] = min(self.row_smallest[i], size)
                self.row_largest[i] = max(self.row_largest[i], size)
        for i in range(self.matrix.row_count):
            self.row_scale[i] = balancing_factor(self.row_smallest[i], self.row_largest[i])

    def balance_columns(self, by_largest: Flag) -> None:
        """Do the same for the columns, or divide each by its largest entry."""
        for j in range(self.matrix.column_count):
            smallest: float = INFINITY
            largest: float = 0.0
            for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                size: float = abs(self.matrix.value[k]) * self.row_scale[self.matrix.index[k]]
                smallest, largest = min(smallest, size), max(largest, size)
            self.column_scale[j] = balancing_factor(largest if by_largest else smallest, largest)


def balancing_factor(smallest: float, largest: float) -> float:
    if largest == 0.0:
        return 1.0
    # An entry far below the largest is likely round-off in the data, and must not drag the rest.
    factor: float = 1.0 / (largest * sqrt(max(smallest / largest, SCALING_NOISE)))
    return min(max(factor, 1.0 / LARGEST_FACTOR), LARGEST_FACTOR)
