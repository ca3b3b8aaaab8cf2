"""Complemented mixed-integer rounding (Marchand and Wolsey), on rows and on short paths of rows."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, floor, sqrt

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.cuts.knapsack import Knapsack
    from lpbackend.mip.cuts.lifted_cover import LiftedCover
    from lpbackend.mip.cuts.separation_point import SeparationPoint
    from lpbackend.mip.cuts.sparse_sum import SparseSum

LEAST_FRACTION = cython.declare(cython.double, 0.005)  # of the right side, from either integer
LEAST_EFFICACY = cython.declare(cython.double, tolerances.LEAST_EFFICACY)
EFFICACY_GAIN = cython.declare(cython.double, tolerances.EFFICACY_GAIN)
LARGEST_QUOTIENT = cython.declare(cython.double, 1e6)  # the fraction of a larger one is unreliable
DIVISORS = cython.declare(cython.Py_ssize_t, 8)
COMPLEMENTS = cython.declare(cython.Py_ssize_t, 20)
PATH_LENGTH = cython.declare(cython.Py_ssize_t, 6)
OFF_BOUND = cython.declare(cython.double, tolerances.OFF_BOUND)
LARGEST_MULTIPLIER = cython.declare(cython.double, 1e4)
LONGEST_ROW = cython.declare(cython.Py_ssize_t, 500)  # that is added to a path
LOOSEST_ROW = cython.declare(cython.double, 0.1)  # distance from the point, for a row of a path


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def rounded(quotient: float, fraction: float) -> float:
    """The MIR function, for a right side with the given fractional part."""
    integer_part: float = floor(quotient)
    if integer_part == -1.0:  # adding 1 and taking it away would lose a tiny quotient's digits
        return max(integer_part, quotient / (1.0 - fraction))
    return integer_part + max(0.0, quotient - integer_part - fraction) / (1.0 - fraction)


class MixedIntegerRounding:
    """The search for the best divisor and complements of one knapsack."""

    def __init__(self, point: SeparationPoint, cover: LiftedCover | None) -> None:
        self.knapsack = Knapsack(point)
        self.cover = cover  # if given, each knapsack is also searched for a cover
        self.tried = np.zeros(DIVISORS)

    def cut(self, combination: SparseSum, sign: float, uses_variable_bounds: Flag) -> Flag:
        """Derive cuts from sign · combination·z <= 0, and say whether the pool kept one."""
        if not self.knapsack.load(combination, sign, uses_variable_bounds):
            return False
        found: Flag = self.round()
        if self.cover is not None:
            found |= self.cover.cut(self.knapsack)
        return found

    def round(self) -> Flag:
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
            self.knapsack.coefficient[k] = rounded(self.knapsack.weight[k] / self.divisor, fraction)
        return self.knapsack.offer_cut(1.0 / (self.divisor * (1.0 - fraction)), floor(side))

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
            entry: float = rounded(self.knapsack.weight[k] / divisor, fraction)
            violation += entry * self.knapsack.value[k]
            norm += entry * entry
        if norm == 0.0 or violation <= EFFICACY_GAIN * self.best * sqrt(norm):
            return False
        self.best = violation / sqrt(norm)
        self.divisor = divisor
        return True


class Aggregation:
    """Starts from each tight row, and adds rows that cancel the reals far from their bounds."""

    def __init__(self, point: SeparationPoint, rounding: MixedIntegerRounding) -> None:
        self.point = point
        self.rounding = rounding
        self.combination = SparseSum(point.magnitude)
        self.used_by = np.full(point.row_count, -1, dtype=np.int32)  # the last path, by first row
        self.depth = np.zeros(point.column_count)  # of a real column within its bounds
        for j in range(point.column_count):
            if not point.is_integer[j]:
                below: float = point.nearest_distance(j, False)
                self.depth[j] = min(below, point.nearest_distance(j, True))
        self.slack = np.zeros(point.row_count)
        for i in range(point.row_count):
            norm: float = max(point.row_size[i], OFF_BOUND)
            below = point.nearest_distance(point.column_count + i, False)
            self.slack[i] = min(below, point.nearest_distance(point.column_count + i, True)) / norm

    def separate(self, monitor: Monitor) -> None:
        for i in range(self.point.row_count):
            if monitor.must_stop():
                break
            if self.slack[i] <= (LOOSEST_ROW if i < self.point.model_row_count else OFF_BOUND):
                self.follow_path(i)

    def follow_path(self, first: Index) -> None:
        self.combination.clear()
        self.point.add_row(self.combination, first, 1.0)
        self.used_by[first] = first
        for _ in range(PATH_LENGTH):
            found: Flag = self.rounding.cut(self.combination, 1.0, True)
            found |= self.rounding.cut(self.combination, -1.0, True)
            if found or not self.extend(first):
                break

    def extend(self, first: Index) -> Flag:
        """Cancel the deepest real column that some unused row holds."""
        deepest: float = OFF_BOUND
        column: Index = -1
        entry: Index = -1
        for k in range(self.combination.terms.count):
            j: Index = self.combination.terms.index[k]
            if j < self.point.column_count and self.depth[j] > deepest:
                found: Index = self.best_entry(j, first)
                if found >= 0:
                    deepest, column, entry = self.depth[j], j, found
        if column < 0:
            return False
        i: Index = self.point.columns.index[entry]
        multiplier: float = -self.combination.terms.value[column] / self.point.columns.value[entry]
        self.point.add_row(self.combination, i, multiplier)
        self.used_by[i] = first
        return True

    def best_entry(self, j: Index, first: Index) -> Index:
        """Return the entry of column j in the tightest unused row, the shortest on ties, or -1."""
        best: Index = -1
        least: float = INFINITY
        for k in range(self.point.columns.start[j], self.point.columns.start[j + 1]):
            i: Index = self.point.columns.index[k]
            if i >= self.point.model_row_count:
                break
            multiplier: float = abs(self.combination.terms.value[j] / self.point.columns.value[k])
            is_safe: Flag = 1.0 / LARGEST_MULTIPLIER < multiplier < LARGEST_MULTIPLIER
            if self.used_by[i] != first and self.slack[i] <= LOOSEST_ROW and is_safe:
                length: Index = self.point.rows.start[i + 1] - self.point.rows.start[i]
                if self.slack[i] + OFF_BOUND * length < least and length <= LONGEST_ROW:
                    best, least = k, self.slack[i] + OFF_BOUND * length
        return best
