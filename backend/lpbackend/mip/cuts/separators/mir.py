"""Complemented mixed-integer rounding (c-MIR) cuts of aggregated rows, and implied bound cuts.

An aggregation starts from a tight row. While its rounding gives no cut, it adds another row that
cancels the continuous column that is farthest from its bounds. `rounding.py` derives the cuts.

Marchand and Wolsey, Aggregation and mixed integer rounding to solve MIPs (2001). Wolter,
Implementation of cutting plane separators for mixed integer programs (2006).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

if not cython.compiled:
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.cuts.pool import CutPool
    from lpbackend.mip.cuts.rounding import MixedIntegerRounding
    from lpbackend.mip.cuts.separation_point import OFF_BOUND, SeparationPoint
    from lpbackend.mip.cuts.separators.base import Separator
    from lpbackend.mip.cuts.sparse_sum import SparseSum

MOST_ROWS = cython.declare(cython.Py_ssize_t, 6)  # An aggregation sums at most so many rows.
LARGEST_MULTIPLIER = cython.declare(cython.double, 1e4)  # Its reciprocal is the smallest.
LONGEST_ROW = cython.declare(cython.Py_ssize_t, 500)  # A longer row may only start an aggregation.
MOST_CANDIDATES = cython.declare(cython.Py_ssize_t, 60)  # So many rows are tried for a column.
LOOSEST_ROW = cython.declare(cython.double, 0.1)  # A row farther from the point is not used.


class MirSeparator(Separator):
    """Aggregates rows. `distance` is how far each variable is from its nearest bound.

    It is zero for an integer column, and for a logical it is relative to the row's largest entry.
    `used_by` has the first row of the latest aggregation that each row was in.
    """

    order = 30
    wants_implied_bounds = True

    def separate(self, point: SeparationPoint, pool: CutPool) -> None:
        self.point = point
        self.rounding = MixedIntegerRounding(point, pool, "cover" in self.families)
        self.combination = SparseSum(point.magnitude)
        self.used_by = np.full(point.row_count, -1, dtype=np.int32)
        self.distance = np.zeros(point.column_count + point.row_count)
        n: Index = point.column_count
        for j in range(n + point.row_count):
            if j >= n or not point.is_integer[j]:
                gap: float = min(point.nearest_distance(j, False), point.nearest_distance(j, True))
                self.distance[j] = gap if j < n else gap / max(point.row_size[j - n], OFF_BOUND)
        monitor: Monitor = point.relaxation.monitor
        for i in range(point.row_count):
            if monitor.must_stop():
                break
            if self.distance[n + i] <= (LOOSEST_ROW if i < point.model_row_count else OFF_BOUND):
                self.aggregate(i)

    def aggregate(self, first: Index) -> None:
        self.combination.clear()
        self.point.add_row(self.combination, first, 1.0)
        self.used_by[first] = first
        for _ in range(MOST_ROWS):
            found: Flag = self.rounding.cut(self.combination, 1.0, True)
            found |= self.rounding.cut(self.combination, -1.0, True)
            if found or not self.extend(first):
                break

    def extend(self, first: Index) -> Flag:
        """Cancel the continuous column that is farthest from its bounds, by an unused row."""
        farthest: float = OFF_BOUND
        column: Index = -1
        entry: Index = -1
        for k in range(self.combination.terms.count):
            j: Index = self.combination.terms.index[k]
            if j < self.point.column_count and self.distance[j] > farthest:
                found: Index = self.best_entry(j, first)
                if found >= 0:
                    farthest, column, entry = self.distance[j], j, found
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
        start, end = self.point.columns.start[j], self.point.columns.start[j + 1]
        if end - start > MOST_CANDIDATES:  # Each aggregation sees another stretch of a long column.
            start += first % (end - start - MOST_CANDIDATES)
        for k in range(start, min(end, start + MOST_CANDIDATES)):
            i: Index = self.point.columns.index[k]
            if i >= self.point.model_row_count:
                break
            multiplier: float = abs(self.combination.terms.value[j] / self.point.columns.value[k])
            is_safe: Flag = 1.0 / LARGEST_MULTIPLIER < multiplier < LARGEST_MULTIPLIER
            slack: float = self.distance[self.point.column_count + i]
            if self.used_by[i] != first and slack <= LOOSEST_ROW and is_safe:
                length: Index = self.point.rows.start[i + 1] - self.point.rows.start[i]
                if slack + OFF_BOUND * length < least and length <= LONGEST_ROW:
                    best, least = k, slack + OFF_BOUND * length
        return best


RULE = MirSeparator
