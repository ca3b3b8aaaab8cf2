"""Gomory mixed-integer (GMI) cuts.

The tableau row of a fractional basic variable is the sum of the LP's rows with a row of B⁻¹ as
multipliers, and its GMI cut is the mixed-integer rounding of that sum with the divisor 1. Here
`rounding.py` also tries other divisors. Any multipliers give a valid sum, so the row is summed from
the data, and errors in B⁻¹ cannot make the cut invalid.

Gomory, An algorithm for the mixed integer problem (1960).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, floor

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Indices, Reals
    from lpbackend.mip.cuts.pool import CutPool
    from lpbackend.mip.cuts.rounding import LEAST_FRACTION, MixedIntegerRounding
    from lpbackend.mip.cuts.separation_point import SeparationPoint
    from lpbackend.mip.cuts.separators.base import Separator
    from lpbackend.mip.cuts.sparse_sum import SparseSum

NEGLIGIBLE = cython.declare(cython.double, tolerances.GOMORY_NEGLIGIBLE)
ROUND_OFF = cython.declare(cython.double, tolerances.GOMORY_ROUND_OFF)
WIDEST_SPAN = cython.declare(cython.double, tolerances.GOMORY_SPAN)
PATIENCE = cython.declare(cython.Py_ssize_t, 15)  # A round ends after so many failures in a row.
MOST_ROWS = 200  # A round tries at most so many tableau rows,
MOST_WORK = 3_000_000  # and about this many divided by the number of the LP's entries.


class GomorySeparator(Separator):
    """Tries first the rows whose basic variable is most fractional for the row's norm."""

    order = 40

    def separate(self, point: SeparationPoint, pool: CutPool) -> None:
        self.point, self.simplex = point, point.relaxation.simplex
        self.rounding = MixedIntegerRounding(point, pool, "cover" in self.families)
        self.multipliers = SparseVector(point.row_count)
        self.combination = SparseSum(point.magnitude)
        most: Index = min(MOST_ROWS, 10 + MOST_WORK // (point.rows.nonzero_count + 1))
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
            patience = PATIENCE if self.cut_row(order[k]) else patience - 1

    def cut_row(self, position: Index) -> Flag:
        """Sum a tableau row and round it, unless its multipliers differ too much in size."""
        self.simplex.write_inverse_row(position, self.multipliers)
        self.combination.clear()
        least: float = WIDEST_SPAN
        largest: float = 0.0
        for k in range(self.multipliers.count):
            i: Index = self.multipliers.index[k]
            size: float = abs(self.multipliers.value[i]) * self.point.row_size[i]
            if size > NEGLIGIBLE:
                least, largest = min(least, size), max(largest, size)
                self.point.add_row(self.combination, i, self.multipliers.value[i])
        terms: SparseVector = self.combination.terms
        for k in range(terms.count):  # The other basic variables should have cancelled.
            j: Index = terms.index[k]
            is_bounded: Flag = self.point.upper[j] - self.point.lower[j] < INFINITY
            noise: float = NEGLIGIBLE * min(largest, 1.0) if is_bounded else ROUND_OFF * largest
            if abs(terms.value[j]) < noise and self.simplex.state.is_basic(j):
                self.combination.drop(j)
        if largest > WIDEST_SPAN * least:
            return False
        # Variable bounds often give a stronger cut, but only the plain one is sure to exist.
        if self.rounding.cut(self.combination, 1.0, True):
            return True
        return self.point.has_variable_bounds and self.rounding.cut(self.combination, 1.0, False)


RULE = GomorySeparator
