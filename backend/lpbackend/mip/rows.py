"""Rows that a program gains on the way: big-M rows, lazy rows and cuts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.program import Program
from lpbackend.core.types import Reals
from lpbackend.mip.arrays import select_rows, stack_rows


@dataclass(frozen=True, slots=True)
class Rows:
    """The rows lower <= A x <= upper. `matrix` is A stored by row, which is Aᵀ by column."""

    matrix: SparseMatrix
    lower: Reals
    upper: Reals

    @staticmethod
    def none(column_count: int) -> Rows:
        start, nothing = np.zeros(1, dtype=np.int32), np.zeros(0)
        return Rows(SparseMatrix(column_count, start, start[:0], nothing), nothing, nothing)

    def __len__(self) -> int:
        return len(self.lower)

    def selected(self, chosen: Any) -> Rows:
        """Return the rows whose numbers are listed."""
        return Rows(select_rows(self.matrix, chosen), self.lower[chosen], self.upper[chosen])

    def followed_by(self, other: Rows) -> Rows:
        lower, upper = np.append(self.lower, other.lower), np.append(self.upper, other.upper)
        return Rows(stack_rows(self.matrix, other.matrix), lower, upper)


def with_rows(program: Program, rows: Rows) -> Program:
    """Return the program with more rows after its own."""
    own = Rows(program.matrix.to_sparse().transposed(), program.row_lower, program.row_upper)
    both = own.followed_by(rows)
    matrix = both.matrix.transposed()
    return replace(program, matrix=matrix, row_lower=both.lower, row_upper=both.upper)
