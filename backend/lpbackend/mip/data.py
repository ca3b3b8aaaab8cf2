"""The facts about an integer program that the search looks up and never changes."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from lpbackend.mip.arrays import stack_rows

if not cython.compiled:
    from lpbackend.core.matrix import SparseMatrix

ROW_TOLERANCE_FACTOR = 10.0  # a rounded point may miss a row by this many primal tolerances


class MipData:
    """The matrix by row and by column, with the objective as one more row after the last."""

    def __init__(self, program: Any, tolerances: Any) -> None:
        self.program = program
        self.tolerances = tolerances
        self.row_count = program.matrix.row_count
        self.column_count = program.matrix.column_count
        self.cost = program.cost
        self.offset: float = program.offset
        costly = np.flatnonzero(program.cost).astype(np.int32)
        start = np.array([0, len(costly)], dtype=np.int32)
        objective = SparseMatrix(self.column_count, start, costly, program.cost[costly])
        self.rows = stack_rows(program.matrix.to_sparse().transposed(), objective)
        self.columns = self.rows.transposed()
        self.row_lower = np.append(program.row_lower, -np.inf)
        self.row_upper = np.append(program.row_upper, np.inf)

        integer = np.zeros(self.column_count) if program.integer is None else program.integer
        self.is_integer = integer.astype(np.int8)
        self.integers = np.flatnonzero(integer).astype(np.int32)
        self.integer_count = self.integers.shape[0]
        self.integer_tolerance = tolerances.integer

        # A row of tiny entries gets a tolerance to match, or it would say nothing.
        row, entry = np.asarray(self.columns.index), np.asarray(self.columns.value)
        largest = np.zeros(self.row_count + 1)
        np.maximum.at(largest, row, np.abs(entry))
        size = np.where(largest > 0.0, np.minimum(largest, 1.0), 1.0)
        self.row_tolerance = ROW_TOLERANCE_FACTOR * tolerances.primal * size

        # A column's locks are the rows that raising it, or lowering it, can violate.
        n = self.column_count
        column = np.repeat(np.arange(n), np.diff(self.columns.start))
        has_lower, has_upper = np.isfinite(self.row_lower)[row], np.isfinite(self.row_upper)[row]
        up, down = np.where(entry > 0.0, [has_upper, has_lower], [has_lower, has_upper])
        self.up_locks = np.bincount(column[up], minlength=n).astype(np.int32)
        self.down_locks = np.bincount(column[down], minlength=n).astype(np.int32)
