"""A cut under construction, and the steps that make it numerically safe.

Changing the coefficient of x_j by d changes the left side by at most max(d l_j, d u_j). Each change
here, whether chosen or caused by round-off, adds that much to the right side, so the stored cut is
implied by the exact one.

Cook, Dash, Fukasawa and Goycoolea, Numerically safe Gomory mixed-integer cuts (2009).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, exp2, floor, log2, rint, sqrt

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.error_bounds import TERM_ERROR, sum_up
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.cuts.separation_point import LEAST_EFFICACY, SeparationPoint
    from lpbackend.mip.cuts.sparse_sum import SparseSum, is_dropped
    from lpbackend.mip.domain import Domain

SMALL_CUT_TERM = cython.declare(cython.double, tolerances.SMALL_CUT_TERM)
LEAST_CUT_SIZE = cython.declare(cython.double, tolerances.LEAST_CUT_SIZE)
CUT_SAFETY = cython.declare(cython.double, tolerances.CUT_SAFETY)
INTEGRAL_CUT_COEFFICIENT = cython.declare(cython.double, tolerances.INTEGRAL_CUT_COEFFICIENT)
SIDE_MARGIN = cython.declare(cython.double, 0.01)  # It is added before a side is rounded down.
LARGEST_REACH = cython.declare(cython.double, 100.0)
LARGEST_INTEGER = cython.declare(cython.double, 1000.0)  # Scaling gives no larger coefficient.


class CutDraft:
    """The inequality terms·x <= limit over the columns. The pool gives it each round's `point`."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.longest = 100 + 3 * domain.data.column_count // 20  # Denser cuts slow the LP down.
        self.sum = SparseSum(np.zeros(domain.data.column_count))
        self.terms = self.sum.terms

    def set_point(self, point: SeparationPoint) -> None:
        self.point = point
        self.sum.magnitude = point.magnitude

    def begin(self, limit: float) -> None:
        """Start a cut with the given right side."""
        self.sum.clear()
        self.limit = limit

    def add_term(self, j: Index, coefficient: float) -> None:
        """Add a term. A logical is written as its row."""
        i: Index = j - self.point.column_count
        if i < 0:
            self.sum.add(j, coefficient)
        else:
            for k in range(self.point.rows.start[i], self.point.rows.start[i + 1]):
                self.sum.add(self.point.rows.index[k], coefficient * self.point.rows.value[k])

    def add_to_limit(self, amount: float) -> None:
        self.limit = sum_up(self.limit, amount)

    def make_safe(self) -> Flag:
        """Clean, tighten and scale the cut. Return False if it is too dense or mere round-off."""
        self.add_to_limit(self.sum.error)
        if not self.drop_small_terms() or self.terms.count > self.longest:
            return False
        self.limit += CUT_SAFETY * max(abs(self.limit), 1.0)
        self.tighten_coefficients()
        if not self.scale_to_integers():
            factor: float = exp2(-rint(0.5 * log2(self.terms.squared_norm())))
            for k in range(self.terms.count):  # Scaling by a power of two is exact.
                self.terms.value[self.terms.index[k]] *= factor
            self.limit *= factor
        return True

    def is_violated(self) -> Flag:
        violation: float = -self.limit
        for k in range(self.terms.count):
            j: Index = self.terms.index[k]
            violation += self.terms.value[j] * self.point.value[j]
        norm: float = sqrt(self.terms.squared_norm())
        return violation > LEAST_EFFICACY * norm

    def worst_change(self, j: Index, change: float) -> float:
        """Return the most that a change to column j's coefficient can add to the left side."""
        if change == 0.0:
            return 0.0
        most: float = change * (self.domain.upper[j] if change > 0.0 else self.domain.lower[j])
        return most

    def reach(self, j: Index) -> float:
        """Return by how much a column's range enlarges its term: 0 if it is fixed.

        A stock in tonnes has a small entry beside a count of shiploads, and yet it matters.
        """
        span: float = self.domain.upper[j] - self.domain.lower[j]
        return min(max(span, 1.0), LARGEST_REACH) if span > 0.0 else 0.0

    def drop_small_terms(self) -> Flag:
        """Replace fixed columns and small terms by their least values, where these are finite."""
        smallest: float = 0.0
        for k in range(self.terms.count):
            j: Index = self.terms.index[k]
            if self.domain.lower[j] < self.domain.upper[j]:
                smallest = max(smallest, SMALL_CUT_TERM * abs(self.terms.value[j]))
        kept: Index = 0
        for k in range(self.terms.count):
            j = self.terms.index[k]
            entry: float = self.terms.value[j]
            if is_dropped(entry):
                self.terms.value[j] = 0.0
            elif abs(entry) * self.reach(j) < smallest:
                self.terms.value[j] = 0.0
                if self.worst_change(j, -entry) == INFINITY:  # It can only grow to a safe size.
                    self.terms.value[j] = smallest if entry > 0.0 else -smallest
                self.add_to_limit(self.worst_change(j, self.terms.value[j] - entry))
            self.terms.index[kept] = j
            kept += self.terms.value[j] != 0.0
        self.terms.count = kept
        # If only tiny terms are left, scaling would blow round-off up into a cut.
        return smallest > SMALL_CUT_TERM * LEAST_CUT_SIZE and self.limit < INFINITY

    def tighten_coefficients(self) -> None:
        """Cut each integer's coefficient down to the most by which the cut can be violated."""
        excess: float = -self.limit
        for k in range(self.terms.count):
            j: Index = self.terms.index[k]
            excess = sum_up(excess, self.worst_change(j, self.terms.value[j]))
        if not excess > LEAST_EFFICACY * sqrt(self.terms.squared_norm()):
            return
        for k in range(self.terms.count):
            j = self.terms.index[k]
            entry: float = self.terms.value[j]
            if self.point.is_integer[j] and abs(entry) > excess:
                self.terms.value[j] = excess if entry > 0.0 else -excess
                bound: float = self.domain.upper[j] if entry > 0.0 else self.domain.lower[j]
                self.add_to_limit((self.terms.value[j] - entry) * bound)

    def scale_to_integers(self) -> Flag:
        """Give a cut on integers integer coefficients if small ones will do, and round its side."""
        divisor: float = 0.0
        largest: float = 0.0
        for k in range(self.terms.count):
            j: Index = self.terms.index[k]
            other: float = abs(self.terms.value[j])
            largest = max(largest, other)
            while other > INTEGRAL_CUT_COEFFICIENT * largest:  # This is Euclid's algorithm.
                divisor, other = other, abs(divisor - other * rint(divisor / other))
            if not self.point.is_integer[j] or largest > LARGEST_INTEGER * divisor:
                return False
        factor: float = rint(largest / divisor) / largest
        limit: float = sum_up(SIDE_MARGIN, factor * self.limit)
        for k in range(self.terms.count):
            j = self.terms.index[k]
            entry: float = factor * self.terms.value[j]
            change: float = rint(entry) - entry
            if abs(change) > INTEGRAL_CUT_COEFFICIENT:
                return False
            limit = sum_up(limit, TERM_ERROR * abs(entry) * self.sum.magnitude[j])
            if abs(change) > TERM_ERROR * abs(entry):
                limit = sum_up(limit, self.worst_change(j, change))
        if not limit < factor * self.limit + 2.0 * SIDE_MARGIN:
            return False
        for k in range(self.terms.count):
            j = self.terms.index[k]
            self.terms.value[j] = rint(factor * self.terms.value[j])
        self.limit = floor(limit)
        return True
