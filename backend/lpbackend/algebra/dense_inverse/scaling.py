"""Equilibration of a full matrix: powers of two that bring the largest entries near 1.

Rows and columns are divided in turn by their largest entries. The smallest entries of a full matrix
say nothing about its scale, so geometric scaling is of no use here.
"""

from __future__ import annotations

import numpy as np

from lpbackend.algebra.dense_inverse.kernels import find_largest
from lpbackend.core.types import Reals, Table

WELL_SCALED = 16.0  # Nothing is scaled if all the largest entries are within this factor of 1.
PASSES = 4
LARGEST_EXPONENT = 200


def dense_scales(table: Table, wanted: bool) -> tuple[Reals, Reals]:
    row_scale, column_scale = np.ones(table.shape[0]), np.ones(table.shape[1])
    if not wanted or table.size == 0:
        return row_scale, column_scale
    by_row, by_column = _largest_entries(table, row_scale, column_scale)
    largest = np.concatenate((by_row, by_column))
    if np.all((largest <= WELL_SCALED) & (largest >= 1.0 / WELL_SCALED)):
        return row_scale, column_scale
    for _ in range(PASSES):
        row_scale /= by_row
        column_scale /= _largest_entries(table, row_scale, column_scale)[1]
        by_row = _largest_entries(table, row_scale, column_scale)[0]
        if by_row.min() > 0.5:
            break
    return _nearest_powers_of_two(row_scale), _nearest_powers_of_two(column_scale)


def _largest_entries(table: Table, row_scale: Reals, column_scale: Reals) -> tuple[Reals, Reals]:
    """Return the largest scaled size in each row and in each column; 1 for an empty one."""
    by_row, by_column = find_largest(table, row_scale, column_scale)
    tiny = 2.0**-LARGEST_EXPONENT
    return np.where(by_row > tiny, by_row, 1.0), np.where(by_column > tiny, by_column, 1.0)


def _nearest_powers_of_two(factors: Reals) -> Reals:
    powers: Reals = np.exp2(np.rint(np.log2(factors)).clip(-LARGEST_EXPONENT, LARGEST_EXPONENT))
    return powers
