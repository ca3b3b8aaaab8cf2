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
    """The matrix by row and by column, with the objective as one more row after the last.

    Unless it `allows_dual_reductions`, no argument from locks, dominance or symmetry is valid.

    `binary`, `active` and `slack` describe the indicators. Those in which column j has a part are
    listed in `indicator_at`, from `first_indicator[j]` up to `first_indicator[j + 1]`.
    """

    def __init__(self, program: Any, tolerances: Any) -> None:
        self.program = program
        self.tolerances = tolerances
        self.allows_dual_reductions = program.allows_dual_reductions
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

        self.indicator_count = 0
        if program.indicators is not None:
            self.list_indicators(program.indicators)

    def list_indicators(self, indicators: Any) -> None:
        """Index them by column. Each locks its binary towards `active`, and its slack off zero."""
        binary, active, slack = indicators.binary, indicators.active, indicators.slack
        self.indicator_count = len(binary)
        self.binary, self.slack = np.array([binary, slack], dtype=np.int32)
        self.active = np.array(active, dtype=np.int8)
        members = np.concatenate([binary, slack])
        order = np.argsort(members, kind="stable")
        self.indicator_at = np.tile(np.arange(len(binary), dtype=np.int32), 2)[order]
        first = np.searchsorted(members[order], np.arange(self.column_count + 1))
        self.first_indicator = first.astype(np.int32)
        rises, falls = self.program.upper[slack] > 0.0, self.program.lower[slack] < 0.0
        np.add.at(np.asarray(self.up_locks), np.append(binary[active == 1], slack[rises]), 1)
        np.add.at(np.asarray(self.down_locks), np.append(binary[active == 0], slack[falls]), 1)
