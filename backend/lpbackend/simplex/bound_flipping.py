"""The choice at the heart of both ratio tests: Harris's two passes, with long steps.

A step of length t uses up t · magnitude of each candidate's slack, so the candidate blocks at
slack / magnitude. The objective improves at some slope, and passing a candidate lowers that slope by
magnitude · bound_range. An infinite bound_range makes a candidate impassable. The step ends where the slope is
spent, or a little earlier if that gives a much larger pivot.
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.solve_tolerances import Tolerances
    from lpbackend.core.types import Flag, Index, Indices, Reals

FEW = cython.declare(cython.Py_ssize_t, 24)  # this many candidates are grouped without narrowing
GOOD_PIVOT_SHARE = cython.declare(cython.double, 0.1)
POOR_PIVOT_SHARE = cython.declare(cython.double, tolerances.POOR_PIVOT_SHARE)
RATIO_ROUNDED_UP = cython.declare(cython.double, tolerances.RATIO_ROUNDED_UP)


def least_pivot(tolerances: Tolerances, update_count: Index) -> float:
    """Return the smallest entry that may be a pivot: older factors give noisier entries."""
    return tolerances.pivot * (1.0 if update_count < 10 else 30.0 if update_count < 20 else 1e3)


class Breakpoints:
    """The owner fills `label`, `magnitude`, `slack` and `count`; `bound_range` goes by label."""

    def __init__(self, bound_range: Reals) -> None:
        size: Index = bound_range.shape[0] + 1
        self.bound_range = bound_range
        self.label = np.empty(size, dtype=np.int32)
        self.magnitude = np.empty(size)
        self.slack = np.empty(size)
        self.group_start = np.empty(size + 1, dtype=np.int32)
        self.count = 0
        self.harris_tolerance = 0.0  # by how much a slack may become negative
        self.passed = 0  # after a choice, the first so many candidates lie behind the step
        self.slope_change = 0.0

    def choose(self, slope: float) -> Index:
        """Return the place of the candidate at which to stop. A slope of 0 passes none."""
        # Widen the reach tenfold until the slope is spent within it.
        begin: Index = 0
        left: float = slope
        low: float = 0.0
        high: float = 10.0 * self.harris_bound(0, self.count) + self.harris_tolerance
        end: Index = self.partition(0, self.count, high)
        while self.slope_change < left and end < self.count:
            begin, left, low = end, left - self.slope_change, high
            high = max(10.0 * high, self.harris_bound(begin, self.count))
            end = self.partition(begin, self.count, high)
        # Narrow it by halves. Ties cannot be split, hence the limit on rounds.
        for _ in range(12):
            if end - begin <= FEW:
                break
            middle: float = max(0.5 * (low + high), self.harris_bound(begin, end))
            cut: Index = self.partition(begin, end, middle)
            if cut == end and middle > 0.5 * (low + high):
                break
            if self.slope_change < left and cut < end:
                begin, left, low = cut, left - self.slope_change, middle
            else:
                end, high = cut, middle
        if begin > FEW:
            chosen: Index = self.choose_among_groups(begin, end, left)
            if (
                self.magnitude[chosen]
                >= POOR_PIVOT_SHARE * self.magnitude[self.largest_pivot(0, begin)]
            ):
                return chosen
        return self.choose_among_groups(0, end, slope)

    def choose_among_groups(self, begin: Index, end: Index, slope: float) -> Index:
        """Pass groups of near ties while the slope lasts, then go back to one with a good pivot."""
        group: Index = 0
        self.group_start[0] = begin
        while group == 0 or (slope > 0.0 and self.group_start[group] < end):
            first: Index = self.group_start[group]
            group += 1
            self.group_start[group] = self.partition(first, end, self.harris_bound(first, end))
            slope -= self.slope_change
        largest: float = self.magnitude[self.largest_pivot(begin, self.group_start[group])]
        good: float = min(GOOD_PIVOT_SHARE * largest, 1.0)
        while True:
            self.passed = self.group_start[group - 1]
            chosen: Index = self.largest_pivot(self.passed, self.group_start[group])
            group -= 1
            if self.magnitude[chosen] >= good or group == 0:
                return chosen

    def ends_before(self, step: float, slope: float) -> Flag:
        """Say whether the slope is spent on candidates that no harris_tolerance lets reach the step."""
        slope_change: float = 0.0
        for k in range(self.count):
            if self.slack[k] + self.harris_tolerance < step * self.magnitude[k]:
                slope_change += self.magnitude[k] * self.bound_range[self.label[k]]
        return slope_change > slope

    def choose_lowest_index(self, rank: Indices) -> Index:
        """Bland: of the first candidates to block, return the lowest-ranked with a usable pivot."""
        end: Index = self.partition(0, self.count, self.harris_bound(0, self.count))
        chosen: Index = self.largest_pivot(0, end)
        usable: float = POOR_PIVOT_SHARE * self.magnitude[chosen]
        for k in range(end):
            if self.magnitude[k] >= usable and rank[self.label[k]] < rank[self.label[chosen]]:
                chosen = k
        self.passed = 0
        return chosen

    def harris_bound(self, begin: Index, end: Index) -> float:
        """Return how far we can go before a slack falls below -harris_tolerance (Harris, pass 1)."""
        step: float = INFINITY
        for k in range(begin, end):
            room: float = self.slack[k] + self.harris_tolerance
            if room < step * self.magnitude[k]:
                step = room / self.magnitude[k]
        return max(step, 0.0) * RATIO_ROUNDED_UP

    def partition(self, begin: Index, end: Index, step: float) -> Index:
        """Move to the front the candidates that block within the step; return where they end."""
        slope_change: float = 0.0
        for k in range(begin, end):
            if not self.slack[k] > step * self.magnitude[k]:  # NaN is admitted, so that loops end
                slope_change += self.magnitude[k] * self.bound_range[self.label[k]]
                self.label[k], self.label[begin] = self.label[begin], self.label[k]
                self.magnitude[k], self.magnitude[begin] = self.magnitude[begin], self.magnitude[k]
                self.slack[k], self.slack[begin] = self.slack[begin], self.slack[k]
                begin += 1
        self.slope_change = slope_change
        return begin

    def largest_pivot(self, begin: Index, end: Index) -> Index:
        best: Index = begin
        for k in range(begin + 1, end):
            if self.magnitude[k] > self.magnitude[best]:
                best = k
        return best
