"""A matrix as triplets of a row, a column and a value, and back."""

from __future__ import annotations

from typing import Any

import numpy as np

from lpbackend.core.matrix import Matrix, SparseMatrix
from lpbackend.core.tolerances import CANCELLED_ENTRY
from lpbackend.core.types import Reals


def triplets_of(matrix: Matrix) -> tuple[Any, Any, Reals]:
    """Return the row, the column and the value of each entry, column by column."""
    sparse = matrix.to_sparse()
    count = sparse.nonzero_count
    column = np.repeat(np.arange(sparse.column_count), np.diff(sparse.start))
    return np.asarray(sparse.index)[:count], column, np.asarray(sparse.value)[:count]


def summed_by_row(shape: tuple[int, int], row: Any, column: Any, value: Any) -> SparseMatrix:
    """Return the matrix stored by row, with the entries of a place added up unless they cancel."""
    row_count, column_count = shape
    places, place_of = np.unique(row.astype(np.int64) * column_count + column, return_inverse=True)
    sums, sizes = (np.bincount(place_of, terms, len(places)) for terms in (value, np.abs(value)))
    is_kept = np.abs(sums) > CANCELLED_ENTRY * sizes
    row, column = np.divmod(places[is_kept], max(column_count, 1))
    start = np.searchsorted(row, np.arange(row_count + 1)).astype(np.int32)
    return SparseMatrix(column_count, start, column.astype(np.int32), sums[is_kept].astype(float))
