"""The bound-flipping ratio test (BFRT), with Harris's two passes over each group of breakpoints.

A step t uses up t |α_j| of the slack of candidate j, whose breakpoint is therefore at the ratio
slack_j / |α_j|. Passing it flips j to its other bound, and lowers the slope of the objective by
|α_j| (u_j - l_j). The step ends where the slope would turn negative, or a little earlier if that
gives a much larger pivot. With a slope of 0 this is Harris's ratio test. Primal phase 1 takes long
steps in the same way, over the bounds at which variables become feasible.

Koberstein, The dual simplex method, techniques for a fast and stable implementation (2005).
Harris, Pivot selection methods of the Devex LP code (1973).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.solve_tolerances import Tolerances
    from lpbackend.core.types import Flag, Index, Indices, Reals
    from lpbackend.simplex.ratio_test.base import RatioTestRule

FEW = cython.declare(cython.Py_ssize_t, 24)  # So few candidates are grouped without bisection.
GOOD_PIVOT_SHARE = cython.declare(cython.double, tolerances.GOOD_PIVOT_SHARE)
POOR_PIVOT_SHARE = cython.declare(cython.double, tolerances.POOR_PIVOT_SHARE)
RATIO_ROUNDED_UP = cython.declare(cython.double, tolerances.RATIO_ROUNDED_UP)


def least_pivot(tolerances: Tolerances, update_count: Index) -> float:
    """Return the smallest entry that may be a pivot: older factors give noisier entries."""
    return tolerances.pivot * (1.0 if update_count < 10 else 30.0 if update_count < 20 else 1e3)


class HarrisTolerance:
    """How far a slack may become negative, as a share of the feasibility tolerance."""

    def __init__(self, rule: RatioTestRule) -> None:
        self.first_share = self.share = rule.tolerance_share
        self.growth = rule.growth

    def advance(self, feasibility_tolerance: float) -> float:
        """Return the tolerance for the next pivot. One that grows starts again before it is 1."""
        self.share += self.growth
        if self.share > 0.99:
            self.share = self.first_share
        return self.share * feasibility_tolerance


class Breakpoints:
    """The candidates of one ratio test, and the choice among them.

    The owner fills `label`, `magnitude` (|α|), `slack`, `count` and `harris_tolerance`.
    `bound_range` (u - l) goes by label, and is infinite for a breakpoint that cannot be passed.
    A choice reorders the candidates, so that the first `passed` of them lie behind the step.
    """

    def __init__(self, rule: RatioTestRule, bound_range: Reals) -> None:
        self.python_choice = rule.choose
        size: Index = bound_range.shape[0] + 1
        self.bound_range = bound_range
        self.label = np.empty(size, dtype=np.int32)
        self.magnitude = np.empty(size)
        self.slack = np.empty(size)
        self.group_start = np.empty(size + 1, dtype=np.int32)
        self.count = self.passed = 0
        self.harris_tolerance = self.slope_change = 0.0

    def choose(self, slope: float) -> Index:
        """Return the index of the candidate at which to stop. A slope of 0 passes none."""
        if self.python_choice is None:
            return self.choose_long_step(slope)
        with cython.gil:
            arrays = np.array(self.slack[: self.count]), np.array(self.magnitude[: self.count])
            chosen: Index = self.python_choice(*arrays, self.harris_tolerance)
            if not 0 <= chosen < self.count:
                raise ValueError(f"The ratio test chose {chosen}, which is no candidate.")
        return chosen

    def choose_long_step(self, slope: float) -> Index:
        """Bracket the end of the step without sorting, and then form groups near it."""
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
            largest: float = self.magnitude[self.largest_pivot(0, begin)]
            if self.magnitude[chosen] >= POOR_PIVOT_SHARE * largest:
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
        """Say whether the slope is spent before this step, even with the Harris tolerance."""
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
        """Harris, pass 1: return the longest step that keeps each slack within the tolerance."""
        step: float = INFINITY
        for k in range(begin, end):
            room: float = self.slack[k] + self.harris_tolerance
            if room < step * self.magnitude[k]:
                step = room / self.magnitude[k]
        return max(step, 0.0) * RATIO_ROUNDED_UP

    def partition(self, begin: Index, end: Index, step: float) -> Index:
        """Move the candidates that block within the step to the front, and return where they end.

        `slope_change` becomes what passing all of them would take from the slope.
        """
        slope_change: float = 0.0
        for k in range(begin, end):
            if not self.slack[k] > step * self.magnitude[k]:  # NaN counts, so that loops end.
                slope_change += self.magnitude[k] * self.bound_range[self.label[k]]
                self.label[k], self.label[begin] = self.label[begin], self.label[k]
                self.magnitude[k], self.magnitude[begin] = self.magnitude[begin], self.magnitude[k]
                self.slack[k], self.slack[begin] = self.slack[begin], self.slack[k]
                begin += 1
        self.slope_change = slope_change
        return begin

    def largest_pivot(self, begin: Index, end: Index) -> Index:
        """Harris, pass 2: return the candidate with the largest magnitude."""
        best: Index = begin
        for k in range(begin + 1, end):
            if self.magnitude[k] > self.magnitude[best]:
                best = k
        return best
