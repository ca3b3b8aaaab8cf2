"""Sums and dot products in double-double arithmetic: a double, and the rounding error it left.

The error of a sum and that of a product are themselves doubles, found by Knuth's TwoSum and
Dekker's TwoProduct. Adding them up beside the sum is as accurate as working in twice the precision.
Fast-math flags, or contraction into fused multiply-adds, would destroy this.

Ogita, Rump and Oishi, Accurate sum and dot product (2005).
"""

from __future__ import annotations

import cython
from cython.cimports.libc.math import isnan

if not cython.compiled:
    from lpbackend.core.error_bounds import sum_error

SPLITTER = cython.declare(cython.double, 134217729.0)  # 2^27 + 1 cuts a double into two halves


class DoubleDouble:
    """A running sum, equal to high + low. It is NaN after an overflow or an infinite term."""

    def __init__(self) -> None:
        self.high = self.low = 0.0

    def reset(self, start: float) -> None:
        self.high, self.low = start, 0.0

    def add(self, term: float) -> None:
        self.low += sum_error(self.high, term)
        self.high += term

    def add_product(self, a: float, b: float) -> None:
        product: float = a * b
        a_high: float = SPLITTER * a - (SPLITTER * a - a)
        b_high: float = SPLITTER * b - (SPLITTER * b - b)
        a_low: float = a - a_high
        b_low: float = b - b_high
        self.add(product)
        error: float = (a_high * b_high - product) + a_high * b_low + a_low * b_high + a_low * b_low
        if not isnan(error):  # the split of a factor above 1e300 overflows
            self.low += error

    def value(self) -> float:
        """Return the sum, rounded to a double."""
        return self.high + self.low

    def minus(self, number: float) -> float:
        """Return the sum less a double, which is accurate even if they nearly cancel."""
        return (self.high - number) + self.low
