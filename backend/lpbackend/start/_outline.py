"""What the lengths of a matrix's columns tell of it, for the choices of `auto`.

A column with one or two entries is *slack-like*. The other columns make up the *core*, which may be
dense although the matrix as a whole is sparse.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpbackend.core import thresholds
from lpbackend.core.matrix import DenseMatrix, Matrix


class Outline(NamedTuple):
    row_count: int
    column_count: int
    core_width: int
    core_entries: int

    @property
    def variable_count(self) -> int:
        return self.row_count + self.column_count

    @property
    def core_density(self) -> float:
        return self.core_entries / max(self.row_count * self.core_width, 1)

    @property
    def has_dense_core(self) -> bool:
        is_large = self.core_entries >= thresholds.LEAST_CORE_ENTRIES
        return is_large and self.core_density >= thresholds.FULL_DENSITY

    @property
    def is_framed(self) -> bool:
        """Whether the dense core is so narrow that slack-like columns may fill most of a basis."""
        slack_like = self.column_count - self.core_width
        return self.has_dense_core and self.core_width <= self.row_count / 2 <= slack_like


def outline_of(matrix: Matrix) -> Outline:
    m, n, entries = matrix.row_count, matrix.column_count, matrix.nonzero_count
    if entries >= thresholds.ALL_CORE_DENSITY * m * n:
        return Outline(m, n, n, entries)
    lengths = column_lengths(matrix)
    in_core = lengths[lengths > 2]
    return Outline(m, n, len(in_core), int(in_core.sum()))


def column_lengths(matrix: Matrix) -> NDArray[Any]:
    if not isinstance(matrix, DenseMatrix):
        return np.diff(matrix.to_sparse().start)
    if matrix.nonzero_count == matrix.row_count * matrix.column_count:
        return np.full(matrix.column_count, matrix.row_count)
    lengths: NDArray[Any] = (matrix.array != 0.0).sum(axis=0, dtype=np.int32)
    return lengths
