"""A sparse linear form that is summed in double-double, with a bound on its error.

If each coefficient is off by at most e_j, the form is off by at most Σ e_j |x_j|. A cut stays valid
when that much is added to its right side (Cook, Dash, Fukasawa and Goycoolea, Numerically safe
Gomory mixed-integer cuts, 2009).
"""

from __future__ import annotations

import cython
import numpy as np

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.error_bounds import UNIT_ROUND_OFF, sum_error
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Reals

STORED_ZERO = cython.declare(cython.double, tolerances.STORED_ZERO)
SMALLEST_CUT_ENTRY = cython.declare(cython.double, tolerances.SMALLEST_CUT_ENTRY)
CUT_CANCELLATION = cython.declare(cython.double, tolerances.CUT_CANCELLATION)


def is_dropped(entry: float) -> Flag:
    return abs(entry) < SMALLEST_CUT_ENTRY


class SparseSum:
    """`terms`·x is within `error` of the exact form wherever each |x_j| <= magnitude[j]."""

    def __init__(self, magnitude: Reals) -> None:
        self.magnitude = magnitude
        self.terms = SparseVector(magnitude.shape[0])
        self.low = np.zeros(magnitude.shape[0])  # This is what each rounded coefficient lacks.
        self.error = 0.0

    def clear(self) -> None:
        self.terms.clear()
        self.error = 0.0

    def add(self, j: Index, amount: float) -> None:
        """Add to a coefficient an amount that is a rounded product of stored numbers."""
        old: float = self.terms.value[j]
        if old == 0.0:
            self.terms.append(j, amount if amount != 0.0 else STORED_ZERO)
            self.low[j] = 0.0
        else:
            high: float = old + amount
            low: float = self.low[j] + sum_error(old, amount)
            total: float = high + low
            self.terms.value[j], self.low[j] = total, low - (total - high)
            if abs(total) <= CUT_CANCELLATION * abs(amount):
                self.drop(j)
        self.error += 4.0 * UNIT_ROUND_OFF * abs(amount) * self.magnitude[j]

    def drop(self, j: Index) -> None:
        """Make a listed coefficient zero, and count its term as error."""
        self.error += abs(self.terms.value[j]) * self.magnitude[j]
        self.terms.value[j], self.low[j] = STORED_ZERO, 0.0
