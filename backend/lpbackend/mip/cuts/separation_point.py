"""The LP solution to be cut off, with all that the separators look up about it."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, ceil, floor, rint

from lpbackend.core import tolerances
from lpbackend.core.program import Program
from lpbackend.mip.relaxation import Relaxation

if not cython.compiled:
    from lpbackend.core.error_bounds import TERM_ERROR
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.cuts.sparse_sum import SparseSum
    from lpbackend.mip.indexing import bound_index

OFF_BOUND = tolerances.OFF_BOUND
LEAST_EFFICACY = tolerances.LEAST_EFFICACY
BOUND_DISTANCE_TIE = cython.declare(cython.double, tolerances.BOUND_DISTANCE_TIE)
INTEGRALITY = cython.declare(cython.double, tolerances.INTEGRALITY)
UNBOUNDED_REACH = cython.declare(cython.double, tolerances.UNBOUNDED_REACH)


class SeparationPoint:
    """The optimum of an LP relaxation, whose rows from `model_row_count` on are cuts.

    Variable j < n is a column, and variable n + i is the logical of row i, which equals the row's
    activity. `lower`, `upper`, `value` and `is_integer` cover both kinds. So does `magnitude`, the
    largest size that a variable can take, by which round-off in its coefficient is weighed.
    `row_size` is the largest entry of each row.

    On each side a continuous column may have a variable bound, slope · x[bound_column] + constant,
    where x[bound_column] is an integer. Only the nearest is kept, at `bound_index(j, is_upper)`.
    """

    def __init__(self, program: Program, relaxation: Relaxation, domain: Any = None) -> None:
        """The cuts hold within the bounds of `domain`, by default the relaxation's own."""
        self.relaxation, domain = relaxation, domain or relaxation.domain
        self.columns = program.matrix.to_sparse()
        self.rows = self.columns.transposed()
        self.row_count = self.columns.row_count
        self.column_count = self.columns.column_count
        self.model_row_count = domain.data.row_count
        self.lower = np.concatenate([domain.lower, program.row_lower])
        self.upper = np.concatenate([domain.upper, program.row_upper])
        self.value = np.array(relaxation.value)
        self.row_size = np.zeros(self.row_count)
        logicals = np.zeros(self.row_count, dtype=np.int8)
        self.is_integer = np.concatenate([domain.data.is_integer, logicals])
        self.has_variable_bounds = False
        self.bound_column = np.full(2 * self.column_count, -1, dtype=np.int32)
        self.slope, self.constant = np.zeros((2, 2 * self.column_count))
        self.distance = np.full(2 * self.column_count, np.inf)
        self.magnitude = np.zeros(self.column_count + self.row_count)
        for j in range(self.column_count):
            self.magnitude[j] = self.column_magnitude(j)
        for i in range(self.row_count):
            self.inspect_row(i)

    def column_magnitude(self, j: Index) -> float:
        """Return the larger bound in size, or an estimate if the column is unbounded."""
        near: float = min(abs(self.lower[j]), abs(self.upper[j]))
        far: float = max(abs(self.lower[j]), abs(self.upper[j]))
        if far < INFINITY:
            return far
        return UNBOUNDED_REACH * max(1.0, abs(self.value[j]), near if near < INFINITY else 0.0)

    def inspect_row(self, i: Index) -> None:
        """See whether the row's logical is an integer, and whether the row is a variable bound."""
        logical: Index = self.column_count + i
        is_integral: Flag = True
        continuous: Index = -1
        integer: Index = -1
        free_count: Index = 0
        fixed_part: float = 0.0
        error: float = 0.0
        for k in range(self.rows.start[i], self.rows.start[i + 1]):
            j: Index = self.rows.index[k]
            self.row_size[i] = max(self.row_size[i], abs(self.rows.value[k]))
            self.magnitude[logical] += abs(self.rows.value[k]) * self.magnitude[j]
            is_integral &= self.is_integer[j] and self.rows.value[k] == rint(self.rows.value[k])
            if self.lower[j] == self.upper[j]:
                term: float = self.rows.value[k] * self.lower[j]
                fixed_part += term
                error += TERM_ERROR * (abs(term) + abs(fixed_part))
                continue
            free_count += 1
            if self.is_integer[j]:
                integer = k
            else:
                continuous = k
        if is_integral:
            self.is_integer[logical] = True
            self.lower[logical] = ceil(self.lower[logical] - INTEGRALITY)
            self.upper[logical] = floor(self.upper[logical] + INTEGRALITY)
        if free_count == 2 and continuous >= 0 and integer >= 0:
            entry: float = self.rows.value[continuous]
            slope: float = -self.rows.value[integer] / entry
            j, integer = self.rows.index[continuous], self.rows.index[integer]
            most: float = self.upper[logical] - fixed_part + error
            least: float = self.lower[logical] - fixed_part - error
            self.add_variable_bound(j, entry > 0, integer, slope, most / entry)
            self.add_variable_bound(j, entry < 0, integer, slope, least / entry)

    def add_variable_bound(
        self, j: Index, is_upper: Flag, integer: Index, slope: float, constant: float
    ) -> None:
        """Keep a variable bound of column j if it is the nearest so far. Ties go to less slope."""
        if not (abs(constant) < INFINITY and abs(slope) < INFINITY):
            return
        bound: Index = bound_index(j, is_upper)
        level: float = slope * self.value[integer] + constant
        distance: float = max(0.0, level - self.value[j] if is_upper else self.value[j] - level)
        if distance > max(self.nearest_distance(j, is_upper), 0.0) + BOUND_DISTANCE_TIE:
            return
        is_tie: Flag = distance > self.distance[bound] - BOUND_DISTANCE_TIE
        if is_tie and abs(slope) >= abs(self.slope[bound]):
            return
        self.has_variable_bounds = True
        self.bound_column[bound] = integer
        self.slope[bound] = slope
        self.constant[bound] = constant
        self.distance[bound] = distance

    def nearest_distance(self, j: Index, is_upper: Flag) -> float:
        """Return how far variable j is from its nearest bound on one side, simple or variable."""
        simple: float = self.upper[j] - self.value[j] if is_upper else self.value[j] - self.lower[j]
        is_column: Flag = j < self.column_count
        return min(simple, self.distance[bound_index(j, is_upper)]) if is_column else simple

    def bound(self, j: Index, is_upper: Flag) -> float:
        side: float = self.upper[j] if is_upper else self.lower[j]
        return side

    def is_binary(self, j: Index) -> Flag:
        found: Flag = self.is_integer[j] and self.lower[j] == 0.0 and self.upper[j] == 1.0
        return found

    def add_row(self, combination: SparseSum, i: Index, multiplier: float) -> None:
        """Add a multiple of the equation (row i) - (its logical) = 0."""
        for k in range(self.rows.start[i], self.rows.start[i + 1]):
            combination.add(self.rows.index[k], multiplier * self.rows.value[k])
        combination.add(self.column_count + i, -multiplier)
