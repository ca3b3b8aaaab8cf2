"""Gomory mixed-integer cuts: the rounding of the tableau rows of fractional basic variables."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, floor

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Indices, Reals
    from lpbackend.mip.cuts.separation_point import SeparationPoint
    from lpbackend.mip.cuts.separators.mir import MixedIntegerRounding
    from lpbackend.mip.cuts.sparse_sum import SparseSum
    from lpbackend.simplex.driver import Simplex

LEAST_FRACTION = cython.declare(cython.double, 0.005)
GOMORY_NEGLIGIBLE = cython.declare(cython.double, tolerances.GOMORY_NEGLIGIBLE)
GOMORY_ROUND_OFF = cython.declare(cython.double, tolerances.GOMORY_ROUND_OFF)
PATIENCE = cython.declare(cython.Py_ssize_t, 15)  # rows in a row that may yield nothing
WIDEST_SPAN = cython.declare(cython.double, 1e6)  # of those products, within one combination


class TableauRows:
    """B⁻¹ gives only the multipliers. The row is summed from the data, safe from their errors."""

    def __init__(
        self, point: SeparationPoint, rounding: MixedIntegerRounding, simplex: Simplex
    ) -> None:
        self.point = point
        self.rounding = rounding
        self.simplex = simplex
        self.multipliers = SparseVector(point.row_count)
        self.combination = SparseSum(point.magnitude)

    def separate(self, most: Index) -> None:
        """Try so many rows, those first whose variable is most fractional for the row's length."""
        merit: Reals = np.zeros(self.point.row_count)
        for position in range(self.point.row_count):
            j: Index = self.simplex.state.header.variable[position]
            fraction: float = self.point.value[j] - floor(self.point.value[j])
            if self.point.is_integer[j] and LEAST_FRACTION < fraction < 1.0 - LEAST_FRACTION:
                merit[position] = fraction * (1.0 - fraction) / self.simplex.state.edge_weight[j]
        order: Indices = np.argsort(np.negative(merit), kind="stable").astype(np.int32)
        patience: Index = PATIENCE
        for k in range(min(most, self.point.row_count)):
            if merit[order[k]] == 0.0 or patience == 0 or self.simplex.algebra.monitor.must_stop():
                break
            patience = PATIENCE if self.combine_rows(order[k]) and self.round() else patience - 1

    def round(self) -> Flag:
        """Variable bounds often give a stronger cut, but only the plain one is sure to exist."""
        found: Flag = self.rounding.cut(self.combination, 1.0, True)
        if found or not self.point.has_variable_bounds:
            return found
        return self.rounding.cut(self.combination, 1.0, False)

    def combine_rows(self, position: Index) -> Flag:
        self.simplex.write_inverse_row(position, self.multipliers)
        self.combination.clear()
        least: float = WIDEST_SPAN
        largest: float = 0.0
        for k in range(self.multipliers.count):
            i: Index = self.multipliers.index[k]
            size: float = abs(self.multipliers.value[i]) * self.point.row_size[i]
            if size > GOMORY_NEGLIGIBLE:
                least, largest = min(least, size), max(largest, size)
                self.point.add_row(self.combination, i, self.multipliers.value[i])
        terms: SparseVector = self.combination.terms
        for k in range(terms.count):  # the other basic variables should have cancelled
            j: Index = terms.index[k]
            is_bounded: Flag = self.point.upper[j] - self.point.lower[j] < INFINITY
            noise: float = (
                GOMORY_NEGLIGIBLE * min(largest, 1.0) if is_bounded else GOMORY_ROUND_OFF * largest
            )
            if abs(terms.value[j]) < noise and self.simplex.state.is_basic(j):
                self.combination.drop(j)
        return largest <= WIDEST_SPAN * least
