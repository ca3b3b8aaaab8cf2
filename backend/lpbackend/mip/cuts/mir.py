"""Complemented mixed-integer rounding (Marchand and Wolsey), on rows and on short paths of rows."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, floor, sqrt

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.cuts.cover import Cover
    from lpbackend.mip.cuts.knapsack import Knapsack
    from lpbackend.mip.cuts.separation_point import Vertex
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
LOOSEST_ROW = cython.declare(cython.double, 0.1)  # distance from the vertex, for a row of a path


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def rounded(quotient: float, fraction: float) -> float:
    """The MIR function, for a right side with the given fractional part."""
    whole: float = floor(quotient)
    if whole == -1.0:  # adding 1 and taking it away would lose a tiny quotient's digits
        return max(whole, quotient / (1.0 - fraction))
    return whole + max(0.0, quotient - whole - fraction) / (1.0 - fraction)


class Rounding:
    """The search for the best divisor and complements of one knapsack."""

    def __init__(self, vertex: Vertex, cover: Cover | None) -> None:
        self.knapsack = Knapsack(vertex)
        self.cover = cover  # if given, each knapsack is also searched for a cover
        self.tried = np.zeros(DIVISORS)

    def cut(self, combination: SparseSum, sign: float, uses_switches: Flag) -> Flag:
        """Derive cuts from sign · combination·z <= 0, and say whether the pool kept one."""
        if not self.knapsack.load(combination, sign, uses_switches):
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
            if self.knapsack.width[k] < LARGEST_QUOTIENT:
                self.knapsack.complement(k)
                if not self.try_divisor(self.divisor):
                    self.knapsack.complement(k)

        side: float = self.knapsack.capacity / self.divisor
        fraction: float = side - floor(side)
        for k in range(self.knapsack.count):
            self.knapsack.coefficient[k] = rounded(self.knapsack.weight[k] / self.divisor, fraction)
        return self.knapsack.emit(1.0 / (self.divisor * (1.0 - fraction)), floor(side))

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
            violation += entry * self.knapsack.level[k]
            norm += entry * entry
        if norm == 0.0 or violation <= EFFICACY_GAIN * self.best * sqrt(norm):
            return False
        self.best = violation / sqrt(norm)
        self.divisor = divisor
        return True


class Mir:
    """Starts from each tight row, and adds rows that cancel the reals far from their bounds."""

    def __init__(self, vertex: Vertex, rounding: Rounding) -> None:
        self.vertex = vertex
        self.rounding = rounding
        self.combination = SparseSum(vertex.magnitude)
        self.used_by = np.full(vertex.row_count, -1, dtype=np.int32)  # the last path, by first row
        self.depth = np.zeros(vertex.column_count)  # of a real column within its bounds
        for j in range(vertex.column_count):
            if not vertex.is_integer[j]:
                below: float = vertex.nearest_distance(j, False)
                self.depth[j] = min(below, vertex.nearest_distance(j, True))
        self.slack = np.zeros(vertex.row_count)
        for i in range(vertex.row_count):
            norm: float = max(vertex.row_size[i], OFF_BOUND)
            below = vertex.nearest_distance(vertex.column_count + i, False)
            self.slack[i] = (
                min(below, vertex.nearest_distance(vertex.column_count + i, True)) / norm
            )

    def separate(self, monitor: Monitor) -> None:
        for i in range(self.vertex.row_count):
            if monitor.must_stop():
                break
            if self.slack[i] <= (LOOSEST_ROW if i < self.vertex.model_row_count else OFF_BOUND):
                self.follow_path(i)

    def follow_path(self, first: Index) -> None:
        self.combination.clear()
        self.vertex.add_row(self.combination, first, 1.0)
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
            if j < self.vertex.column_count and self.depth[j] > deepest:
                found: Index = self.best_entry(j, first)
                if found >= 0:
                    deepest, column, entry = self.depth[j], j, found
        if column < 0:
            return False
        i: Index = self.vertex.columns.index[entry]
        multiplier: float = -self.combination.terms.value[column] / self.vertex.columns.value[entry]
        self.vertex.add_row(self.combination, i, multiplier)
        self.used_by[i] = first
        return True

    def best_entry(self, j: Index, first: Index) -> Index:
        """Return the entry of column j in the tightest unused row, the shortest on ties, or -1."""
        best: Index = -1
        least: float = INFINITY
        for k in range(self.vertex.columns.start[j], self.vertex.columns.start[j + 1]):
            i: Index = self.vertex.columns.index[k]
            if i >= self.vertex.model_row_count:
                break
            multiplier: float = abs(self.combination.terms.value[j] / self.vertex.columns.value[k])
            is_safe: Flag = 1.0 / LARGEST_MULTIPLIER < multiplier < LARGEST_MULTIPLIER
            if self.used_by[i] != first and self.slack[i] <= LOOSEST_ROW and is_safe:
                length: Index = self.vertex.rows.start[i + 1] - self.vertex.rows.start[i]
                if self.slack[i] + OFF_BOUND * length < least and length <= LONGEST_ROW:
                    best, least = k, self.slack[i] + OFF_BOUND * length
        return best
