"""Sorting and growing arrays, and cutting and joining matrices that are stored by row."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from lpbackend.core.matrix import SparseMatrix

if not cython.compiled:
    from lpbackend.core.types import Index, Indices, Reals


def sort_by_key(members: Indices, count: Index, key: Reals) -> None:
    """Put the first `count` members in the order of rising key[member] (Shell's method)."""
    gap: Index = 1
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap > 0:
        for k in range(gap, count):
            member: Index = members[k]
            place: Index = k
            while place >= gap and key[members[place - gap]] > key[member]:
                members[place] = members[place - gap]
                place -= gap
            members[place] = member
        gap //= 3


def doubled(array: Any) -> Any:
    """Return a copy that is twice as long, padded with zeros."""
    old = np.asarray(array)
    new = np.zeros((2 * len(old), *old.shape[1:]), dtype=old.dtype)
    new[: len(old)] = old
    return new


def select_columns(matrix: Any, chosen: Any) -> Any:
    """Return the columns whose numbers are listed."""
    old_start = np.asarray(matrix.start)
    lengths = old_start[chosen + 1] - old_start[chosen]
    start = np.zeros(len(chosen) + 1, dtype=np.int32)
    np.cumsum(lengths, out=start[1:])
    places = np.repeat(old_start[chosen] - start[: len(chosen)], lengths) + np.arange(lengths.sum())
    index, value = np.asarray(matrix.index)[places], np.asarray(matrix.value)[places]
    return SparseMatrix(matrix.row_count, start, index, value)


select_rows = select_columns  # A matrix that is stored by row is its transpose, stored by column.


def stack_rows(top: Any, bottom: Any) -> Any:
    upper, lower = top.nonzero_count, bottom.nonzero_count
    return SparseMatrix(
        top.row_count,
        np.concatenate([top.start, np.asarray(bottom.start)[1:] + np.int32(upper)]),
        np.concatenate([np.asarray(top.index)[:upper], np.asarray(bottom.index)[:lower]]),
        np.concatenate([np.asarray(top.value)[:upper], np.asarray(bottom.value)[:lower]]),
    )
