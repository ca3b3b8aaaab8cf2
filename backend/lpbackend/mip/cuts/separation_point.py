"""The LP solution to be cut off, with all that the separators look up about it."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, ceil, floor, rint

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.error_bounds import TERM_ERROR
    from lpbackend.core.types import Flag, Index, Reals
    from lpbackend.mip.cuts.pool import CutPool
    from lpbackend.mip.cuts.sparse_sum import SparseSum
    from lpbackend.mip.domain import Domain

BOUND_DISTANCE_TIE = cython.declare(cython.double, tolerances.BOUND_DISTANCE_TIE)
INTEGRALITY = cython.declare(cython.double, tolerances.INTEGRALITY)
UNBOUNDED_REACH = cython.declare(cython.double, 1e3)  # times a size met so far, in place of a bound


class SeparationPoint:
    """Bounds and values of the columns and, from index n on, of the logicals of the LP's rows.

    A continuous column also has its nearest variable bound on each side, slope · integer + constant for
    an integer column `integer`. Those arrays have index 2j for the lower and 2j + 1 for the upper.
    `magnitude` is how large each variable can be, by which round-off in its coefficient is weighed.
    """

    def __init__(self, program: Any, domain: Domain, value: Reals, pool: CutPool) -> None:
        self.pool = pool
        self.columns = program.matrix.to_sparse()
        self.rows = self.columns.transposed()
        self.row_count = self.columns.row_count
        self.column_count = self.columns.column_count
        self.model_row_count = domain.data.row_count  # the rest are cuts
        self.lower = np.concatenate([domain.lower, program.row_lower])
        self.upper = np.concatenate([domain.upper, program.row_upper])
        self.value = value
        self.row_size = np.zeros(self.row_count)  # the largest entry
        logicals = np.zeros(self.row_count, dtype=np.int8)
        self.is_integer = np.concatenate([domain.data.is_integer, logicals])
        self.has_variable_bounds = False
        self.bound_column = np.full(2 * self.column_count, -1, dtype=np.int32)
        self.slope = np.zeros(2 * self.column_count)
        self.constant = np.zeros(2 * self.column_count)
        self.distance = np.full(2 * self.column_count, np.inf)
        self.magnitude = np.zeros(self.column_count + self.row_count)
        for j in range(self.column_count):
            self.magnitude[j] = self.column_magnitude(j)
        pool.sum.magnitude = self.magnitude
        for i in range(self.row_count):
            self.inspect_row(i)

    def column_magnitude(self, j: Index) -> float:
        """No finite payment covers round-off on an unbounded column, so that gets an estimate."""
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
            self.add_variable_bound(
                j, entry > 0, integer, slope, (self.upper[logical] - fixed_part + error) / entry
            )
            self.add_variable_bound(
                j, entry < 0, integer, slope, (self.lower[logical] - fixed_part - error) / entry
            )

    def add_variable_bound(
        self, j: Index, is_upper: Flag, integer: Index, slope: float, constant: float
    ) -> None:
        """Keep a variable bound of column j if it is the nearest so far, the gentlest on ties."""
        if not (abs(constant) < INFINITY and abs(slope) < INFINITY):
            return
        bound: Index = 2 * j + is_upper
        level: float = slope * self.value[integer] + constant
        distance: float = max(0.0, level - self.value[j] if is_upper else self.value[j] - level)
        simple: float = self.upper[j] - self.value[j] if is_upper else self.value[j] - self.lower[j]
        if distance > min(max(simple, 0.0), self.distance[bound]) + BOUND_DISTANCE_TIE:
            return
        if distance > self.distance[bound] - BOUND_DISTANCE_TIE and abs(slope) >= abs(
            self.slope[bound]
        ):
            return
        self.has_variable_bounds = True
        self.bound_column[bound] = integer
        self.slope[bound] = slope
        self.constant[bound] = constant
        self.distance[bound] = distance

    def nearest_distance(self, j: Index, is_upper: Flag) -> float:
        """Return how far variable j is from its nearest bound on one side, simple or variable."""
        simple: float = self.upper[j] - self.value[j] if is_upper else self.value[j] - self.lower[j]
        return min(simple, self.distance[2 * j + is_upper]) if j < self.column_count else simple

    def is_binary(self, j: Index) -> Flag:
        found: Flag = self.is_integer[j] and self.lower[j] == 0.0 and self.upper[j] == 1.0
        return found

    def add_row(self, combination: SparseSum, i: Index, multiplier: float) -> None:
        """Add a multiple of the equation (row i) - (its logical) = 0."""
        for k in range(self.rows.start[i], self.rows.start[i + 1]):
            combination.add(self.rows.index[k], multiplier * self.rows.value[k])
        combination.add(self.column_count + i, -multiplier)

    def add_to_cut(self, j: Index, coefficient: float) -> None:
        """Add a term to the pool's draft, writing a logical as its row."""
        if j < self.column_count:
            self.pool.add_term(j, coefficient)
            return
        i: Index = j - self.column_count
        for k in range(self.rows.start[i], self.rows.start[i + 1]):
            self.pool.add_term(self.rows.index[k], coefficient * self.rows.value[k])
