"""The test that a point with rounded integers must pass, and its objective, in double-double.

A row holds if it is met within

    1e-6 (1 + the size of its continuous terms) + 1e-15 (the size of its integer terms).

The last part only allows for decimals that became doubles, so a big M loosens nothing. A row of
integers has no such error, and does not get it.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, rint

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.double_double import DoubleDouble
    from lpbackend.core.types import Flag, Index, Reals
    from lpbackend.mip.data import MipData

ACCEPTED_INTEGER_SHARE = cython.declare(cython.double, tolerances.ACCEPTED_INTEGER_SHARE)
ACCEPTED_CONTINUOUS_SHARE = cython.declare(cython.double, tolerances.ACCEPTED_CONTINUOUS_SHARE)
UNSOLVED_CONTINUOUS_SHARE = cython.declare(cython.double, tolerances.UNSOLVED_CONTINUOUS_SHARE)
LARGEST_EXACT = cython.declare(cython.double, 2.0**53)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_exact(number: float) -> Flag:
    is_integral: Flag = number == rint(number) and abs(number) < LARGEST_EXACT
    return is_integral or abs(number) == INFINITY


class RowCheck:
    """Checks points against the rows. It holds one row's sums, so each thread needs its own."""

    def __init__(self, data: MipData) -> None:
        self.data = data
        self.activity = DoubleDouble()

    def violated_row(self, x: Reals, is_solved: Flag) -> Index:
        """Return a row that fails, or -1. `is_solved`: an LP gave the continuous values."""
        share: float = ACCEPTED_CONTINUOUS_SHARE if is_solved else UNSOLVED_CONTINUOUS_SHARE
        for i in range(self.data.row_count):
            self.measure(i, x, True)
            if not self.holds(i, share):
                return i
        return -1

    def objective(self, x: Reals) -> float:
        self.measure(self.data.row_count, x, True)
        self.activity.add(self.data.offset)
        return self.activity.value()

    def continuous_sides(self, x: Reals) -> Any:
        """Return the rows' sides less their integer terms, and the round-off allowed in each.

        A row without continuous terms comes back free. If one of those fails, return None.
        """
        lower: Reals = np.full(self.data.row_count, -INFINITY)
        upper: Reals = np.full(self.data.row_count, INFINITY)
        round_off: Reals = np.zeros(self.data.row_count)
        for i in range(self.data.row_count):
            self.measure(i, x, False)
            if self.has_continuous:
                lower[i] = -self.activity.minus(self.data.row_lower[i])
                upper[i] = -self.activity.minus(self.data.row_upper[i])
                round_off[i] = self.round_off
            elif not self.holds(i, 0.0):
                return None
        return np.asarray(lower), np.asarray(upper), np.asarray(round_off)

    def measure(self, i: Index, x: Reals, counts_continuous: Flag) -> None:
        is_exact: Flag = _is_exact(self.data.row_lower[i])
        is_exact &= _is_exact(self.data.row_upper[i])
        integer_size: float = 0.0
        self.activity.reset(0.0)
        self.continuous_size, self.has_continuous = 0.0, False
        for k in range(self.data.rows.start[i], self.data.rows.start[i + 1]):
            j: Index = self.data.rows.index[k]
            entry: float = self.data.rows.value[k]
            self.has_continuous |= not self.data.is_integer[j]
            if x[j] == 0.0:
                continue
            if self.data.is_integer[j]:
                self.activity.add_product(entry, x[j])
                integer_size += abs(entry * x[j])
                is_exact &= _is_exact(entry) and abs(x[j]) < LARGEST_EXACT
            elif counts_continuous:
                self.activity.add_product(entry, x[j])
                self.continuous_size += abs(entry * x[j])
        self.round_off = 0.0 if is_exact else ACCEPTED_INTEGER_SHARE * integer_size

    def holds(self, i: Index, continuous_share: float) -> Flag:
        """Check the row just measured. A NaN fails."""
        allowed: float = self.data.row_tolerance[i] + self.round_off
        allowed += continuous_share * self.continuous_size
        is_above_lower: Flag = self.activity.minus(self.data.row_lower[i]) >= -allowed
        return is_above_lower and self.activity.minus(self.data.row_upper[i]) <= allowed
