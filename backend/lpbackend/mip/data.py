"""The facts about an integer program that the search looks up and never changes."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.mip.arrays import stack_rows

if not cython.compiled:
    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.types import Flag, Index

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
        largest = np.zeros(self.row_count + 1)
        np.maximum.at(largest, np.asarray(self.columns.index), np.abs(self.columns.value))
        size = np.where(largest > 0.0, np.minimum(largest, 1.0), 1.0)
        self.row_tolerance = ROW_TOLERANCE_FACTOR * tolerances.primal * size
        self.up_locks = np.zeros(self.column_count, dtype=np.int32)
        self.down_locks = np.zeros(self.column_count, dtype=np.int32)
        self.count_locks()

    def count_locks(self) -> None:
        """Count the rows that raising, and that lowering, each column can violate."""
        for i in range(self.row_count):
            has_lower: Flag = self.row_lower[i] > -INFINITY
            has_upper: Flag = self.row_upper[i] < INFINITY
            for k in range(self.rows.start[i], self.rows.start[i + 1]):
                j: Index = self.rows.index[k]
                self.up_locks[j] += has_upper if self.rows.value[k] > 0.0 else has_lower
                self.down_locks[j] += has_lower if self.rows.value[k] > 0.0 else has_upper
