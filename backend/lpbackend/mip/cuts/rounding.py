"""The complemented mixed-integer rounding (c-MIR) of a knapsack Σ a_j t_j - s <= b.

For a divisor d > 0, let f = b / d - ⌊b / d⌋ and F(q) = ⌊q⌋ + (q - ⌊q⌋ - f)⁺ / (1 - f).
Then Σ F(a_j / d) t_j - s / (d (1 - f)) <= ⌊b / d⌋ holds for all integers t >= 0. The divisor, and
which variables to complement, are chosen greedily for the cut's efficacy.

Marchand and Wolsey, Aggregation and mixed integer rounding to solve MIPs (2001).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import floor, fmod, sqrt

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.cuts.knapsack import Knapsack
    from lpbackend.mip.cuts.lifted_cover import LiftedCover
    from lpbackend.mip.cuts.pool import CutPool
    from lpbackend.mip.cuts.separation_point import LEAST_EFFICACY, OFF_BOUND, SeparationPoint
    from lpbackend.mip.cuts.sparse_sum import SparseSum

LEAST_FRACTION = tolerances.LEAST_CUT_FRACTION
EFFICACY_GAIN = cython.declare(cython.double, tolerances.EFFICACY_GAIN)
LARGEST_QUOTIENT = cython.declare(cython.double, tolerances.LARGEST_MIR_QUOTIENT)
DIVISORS = cython.declare(cython.Py_ssize_t, 8)  # So many weights are tried as the divisor.
COMPLEMENTS = cython.declare(cython.Py_ssize_t, 20)  # So many variables are tried complemented.


def mir(quotient: float, fraction: float) -> float:
    """Return the MIR function F, for a right side with the given fractional part."""
    integer_part: float = floor(quotient)
    if integer_part == -1.0:  # Adding 1 and taking it away would lose a tiny quotient.
        return max(integer_part, quotient / (1.0 - fraction))
    return integer_part + max(0.0, quotient - integer_part - fraction) / (1.0 - fraction)


class MixedIntegerRounding:
    """Rounds sums of rows. With `seeks_covers` it searches each one for a cover as well."""

    def __init__(self, point: SeparationPoint, pool: CutPool, seeks_covers: Flag) -> None:
        self.knapsack = Knapsack(point, pool)
        self.cover = LiftedCover(self.knapsack) if seeks_covers else None
        self.tried = np.zeros(DIVISORS)

    def cut(self, combination: SparseSum, sign: float, uses_variable_bounds: Flag) -> Flag:
        """Derive cuts from sign · combination·z <= 0, and say whether the pool kept one."""
        if not self.knapsack.load(combination, sign, uses_variable_bounds):
            return False
        found: Flag = self.round()
        if self.cover is not None:
            found |= self.cover.cut()
        return found

    def round(self) -> Flag:
        """Try the weights of the active terms, then halves of the best, then complements."""
        self.best = LEAST_EFFICACY
        self.divisor = 0.0
        self.try_divisor(1.0)
        count: Index = 0
        largest: float = 0.0
        for k in range(self.knapsack.active_count):
            divisor: float = abs(self.knapsack.weight[k])
            largest = max(largest, divisor)
            is_new: Flag = count < DIVISORS and divisor != 1.0
            for earlier in range(count):
                is_new &= abs(self.tried[earlier] - divisor) > OFF_BOUND * divisor
            if is_new:
                self.tried[count] = divisor
                count += 1
                self.try_divisor(divisor)
        self.try_divisor(largest + 1.0)
        self.try_divisor(self.common_divisor() or 1.0)
        if self.divisor == 0.0:
            return False
        divisor = self.divisor
        for _ in range(3):
            divisor /= 2.0
            self.try_divisor(divisor)
        for k in range(min(self.knapsack.active_count, COMPLEMENTS)):
            if self.knapsack.upper[k] < LARGEST_QUOTIENT:
                self.knapsack.complement(k)
                if not self.try_divisor(self.divisor):
                    self.knapsack.complement(k)

        side: float = self.knapsack.capacity / self.divisor
        fraction: float = side - floor(side)
        for k in range(self.knapsack.count):
            self.knapsack.coefficient[k] = mir(self.knapsack.weight[k] / self.divisor, fraction)
        return self.knapsack.offer_cut(1.0 / (self.divisor * (1.0 - fraction)), floor(side))

    def common_divisor(self) -> float:
        """Return the greatest common divisor of the active terms' weights if whole, or else 0."""
        divisor: float = 0.0
        for k in range(self.knapsack.active_count):
            other: float = abs(self.knapsack.weight[k])
            if other != floor(other):
                return 0.0
            while other:
                divisor, other = other, fmod(divisor, other)
        return divisor

    def try_divisor(self, divisor: float) -> Flag:
        """Keep the divisor if its cut has the best efficacy so far."""
        side: float = self.knapsack.capacity / divisor
        fraction: float = side - floor(side)
        if not (LEAST_FRACTION < fraction < 1.0 - LEAST_FRACTION and abs(side) < LARGEST_QUOTIENT):
            return False
        slack_coefficient: float = 1.0 / (divisor * (1.0 - fraction))
        violation: float = -floor(side) - slack_coefficient * self.knapsack.slack
        norm: float = slack_coefficient * slack_coefficient * self.knapsack.slack_norm
        for k in range(self.knapsack.count):
            if k == self.knapsack.active_count and violation <= self.best * sqrt(norm):
                return False
            entry: float = mir(self.knapsack.weight[k] / divisor, fraction)
            violation += entry * self.knapsack.value[k]
            norm += entry * entry
        if norm == 0.0 or violation <= EFFICACY_GAIN * self.best * sqrt(norm):
            return False
        self.best = violation / sqrt(norm)
        self.divisor = divisor
        return True
