"""The mixed knapsack relaxation of a sum of rows, from which MIR and cover cuts are derived.

Bound substitution writes each variable as its distance from its nearest bound, simple or variable.
Continuous terms with a positive coefficient are then dropped, and the others form one slack s.

Marchand and Wolsey, Aggregation and mixed integer rounding to solve MIPs (2001).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, sqrt

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.error_bounds import sum_up
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.cuts.pool import CutPool
    from lpbackend.mip.cuts.separation_point import OFF_BOUND, SeparationPoint
    from lpbackend.mip.cuts.sparse_sum import SparseSum, is_dropped
    from lpbackend.mip.indexing import bound_index

LARGEST_SHIFT = cython.declare(cython.double, tolerances.LARGEST_KNAPSACK_SHIFT)


class Knapsack:
    """Σ weight[k] t[k] - s <= capacity, with integers 0 <= t[k] <= upper[k] and s >= 0.

    t[k] is the distance of an integer variable from its lower bound, or from its upper one if it
    `is_complemented`. At the point it is value[k], which is positive for the first `active_count`,
    and s is `slack`. A separator writes a cut's `coefficient`s and calls `offer_cut`.
    The capacity is raised by every error on the way, so the inequality holds as it is stored.
    """

    def __init__(self, point: SeparationPoint, pool: CutPool) -> None:
        self.point, self.pool = point, pool
        size: Index = point.column_count + point.row_count
        self.integers = SparseSum(point.magnitude)
        self.variable, self.continuous = np.zeros((2, size), dtype=np.int32)
        self.weight, self.value, self.upper = np.zeros((3, size))
        self.coefficient, self.slack_entry = np.zeros((2, size))
        self.is_complemented, self.has_variable_bound = np.zeros((2, size), dtype=np.int8)

    def load(self, combination: SparseSum, sign: float, uses_variable_bounds: Flag) -> Flag:
        """Relax sign · combination·z <= 0; return False if no cut can come of it."""
        self.integers.clear()
        self.count = self.continuous_count = 0
        self.capacity = self.shifted = self.slack = self.slack_norm = 0.0
        largest: float = 0.0
        for k in range(combination.terms.count):
            j: Index = combination.terms.index[k]
            entry: float = sign * combination.terms.value[j]
            if is_dropped(entry):
                continue
            largest = max(largest, abs(entry))
            if self.point.lower[j] == self.point.upper[j]:
                self.shift(entry * self.point.lower[j])
            elif self.point.is_integer[j]:
                self.integers.add(j, entry)
            elif not self.substitute_bound(j, entry, uses_variable_bounds):
                return False
        self.capacity = sum_up(self.capacity, combination.error + self.integers.error)
        if not self.shift_integers(True) or self.count == 0:
            return False
        self.active_count = self.count
        return self.shift_integers(False) and self.shifted < LARGEST_SHIFT * largest

    def shift(self, term: float) -> None:
        """Move a constant to the right side."""
        self.capacity = sum_up(self.capacity, -term)
        self.shifted += abs(term)

    def substitute_bound(self, j: Index, entry: float, uses_variable_bounds: Flag) -> Flag:
        """Write a continuous variable as its nearest bound and a distance from that."""
        below: float = self.point.value[j] - self.point.lower[j]
        above: float = self.point.upper[j] - self.point.value[j]
        if uses_variable_bounds:
            below = self.point.nearest_distance(j, False)
            above = self.point.nearest_distance(j, True)
        distance: float = min(below, above)
        if distance == INFINITY:
            return False
        is_upper: Flag = entry < 0.0 if abs(below - above) <= OFF_BOUND else above < below
        bound: Index = bound_index(j, is_upper)
        may_vary: Flag = uses_variable_bounds and j < self.point.column_count
        is_variable: Flag = may_vary and self.point.bound_column[bound] >= 0
        if is_variable:
            self.integers.add(self.point.bound_column[bound], entry * self.point.slope[bound])
            self.shift(entry * self.point.constant[bound])
        else:
            self.shift(entry * self.point.bound(j, is_upper))
        if (entry > 0.0) == is_upper:  # The distance has a negative coefficient, so it joins s.
            self.continuous[self.continuous_count] = j
            self.slack_entry[self.continuous_count] = entry
            self.has_variable_bound[self.continuous_count] = is_variable
            self.continuous_count += 1
            self.slack += abs(entry) * distance
            self.slack_norm += entry * entry
        return True

    def shift_integers(self, active: Flag) -> Flag:
        """List the integers off their bounds, or the others, each from its nearer bound."""
        for place in range(self.integers.terms.count):
            j: Index = self.integers.terms.index[place]
            below: float = self.point.value[j] - self.point.lower[j]
            above: float = self.point.upper[j] - self.point.value[j]
            value: float = min(below, above)
            if (value > OFF_BOUND) != active:
                continue
            if value == INFINITY:
                return False
            entry: float = self.integers.terms.value[j]
            is_upper: Flag = above < below
            self.shift(entry * self.point.bound(j, is_upper))
            self.variable[self.count] = j
            self.weight[self.count] = -entry if is_upper else entry
            self.value[self.count] = value
            self.upper[self.count] = self.point.upper[j] - self.point.lower[j]
            self.is_complemented[self.count] = is_upper
            self.count += 1
        return True

    def complement(self, k: Index) -> None:
        """Measure term k from its other bound. The order of the terms stays."""
        self.capacity = sum_up(self.capacity, -self.weight[k] * self.upper[k])
        self.weight[k] = -self.weight[k]
        self.value[k] = self.upper[k] - self.value[k]
        self.is_complemented[k] = not self.is_complemented[k]

    def efficacy(self, slack_coefficient: float, limit: float) -> float:
        """Return by what distance the point violates the cut that `offer_cut` would give."""
        violation: float = -limit - slack_coefficient * self.slack
        norm: float = slack_coefficient * slack_coefficient * self.slack_norm
        for k in range(self.count):
            violation += self.coefficient[k] * self.value[k]
            norm += self.coefficient[k] * self.coefficient[k]
        return violation / sqrt(norm) if norm > 0.0 else 0.0

    def offer_cut(self, slack_coefficient: float, limit: float) -> Flag:
        """Offer the pool Σ coefficient[k] t[k] - slack_coefficient · s <= limit."""
        draft = self.pool.draft
        draft.begin(limit)
        for k in range(self.count):
            entry: float = -self.coefficient[k] if self.is_complemented[k] else self.coefficient[k]
            if entry != 0.0:
                j: Index = self.variable[k]
                draft.add_term(j, entry)
                draft.add_to_limit(entry * self.point.bound(j, self.is_complemented[k]))
        if slack_coefficient == 0.0:
            return self.pool.add_draft()
        for k in range(self.continuous_count):
            j = self.continuous[k]
            is_upper: Flag = self.slack_entry[k] > 0.0
            entry = slack_coefficient * self.slack_entry[k]
            draft.add_term(j, entry)
            origin: float = self.point.bound(j, is_upper)
            if self.has_variable_bound[k]:
                bound: Index = bound_index(j, is_upper)
                origin = self.point.constant[bound]
                draft.add_term(self.point.bound_column[bound], -entry * self.point.slope[bound])
            draft.add_to_limit(entry * origin)
        return self.pool.add_draft()
