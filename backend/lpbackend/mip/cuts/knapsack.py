"""A combination of rows, relaxed to a mixed knapsack, and the way back for its cuts."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, sqrt

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.error_bounds import sum_up
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.cuts.separation_point import Vertex
    from lpbackend.mip.cuts.sparse_sum import SparseSum, is_dropped

OFF_BOUND = cython.declare(cython.double, tolerances.OFF_BOUND)
LARGEST_SHIFT = cython.declare(cython.double, 1e7)  # times the largest entry; more drowns digits


class Knapsack:
    """Σ weight[k] t[k] - s <= capacity, with whole t[k] from 0 to width[k] and real s >= 0.

    Each t[k] is the distance of an integer variable from one of its bounds, and is level[k] at the
    vertex; the first `active_count` are positive there. s sums weighted distances of reals,
    and is `slack` at the vertex. A separator writes a cut's `coefficient`s and calls `emit`.
    The capacity is raised by every error on the way, so the inequality holds as it is stored.
    """

    def __init__(self, vertex: Vertex) -> None:
        self.vertex = vertex
        size: Index = vertex.column_count + vertex.row_count
        self.integers = SparseSum(vertex.magnitude)
        self.variable = np.zeros(size, dtype=np.int32)
        self.weight = np.zeros(size)
        self.level = np.zeros(size)
        self.width = np.zeros(size)
        self.coefficient = np.zeros(size)
        self.is_complemented = np.zeros(size, dtype=np.int8)  # measured from the upper bound
        self.real = np.zeros(size, dtype=np.int32)
        self.real_weight = np.zeros(size)
        self.real_is_upper = np.zeros(size, dtype=np.int8)
        self.real_is_switched = np.zeros(size, dtype=np.int8)  # measured from a variable bound

    def load(self, combination: SparseSum, sign: float, uses_switches: Flag) -> Flag:
        """Relax sign · combination·z <= 0; return False if no cut can come of it."""
        self.integers.clear()
        self.count = self.real_count = 0
        self.capacity = self.shifted = self.slack = self.slack_norm = 0.0
        largest: float = 0.0
        for k in range(combination.terms.count):
            j: Index = combination.terms.index[k]
            entry: float = sign * combination.terms.value[j]
            if is_dropped(entry):
                continue
            largest = max(largest, abs(entry))
            if self.vertex.lower[j] == self.vertex.upper[j]:
                self.shift(entry * self.vertex.lower[j])
            elif self.vertex.is_integer[j]:
                self.integers.add(j, entry)
            elif not self.substitute_real(j, entry, uses_switches):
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

    def substitute_real(self, j: Index, entry: float, uses_switches: Flag) -> Flag:
        """Write a real variable as its nearest bound and a distance. A positive term is dropped."""
        below: float = self.vertex.value[j] - self.vertex.lower[j]
        above: float = self.vertex.upper[j] - self.vertex.value[j]
        if uses_switches:
            below = self.vertex.nearest_distance(j, False)
            above = self.vertex.nearest_distance(j, True)
        distance: float = min(below, above)
        if distance == INFINITY:
            return False
        is_upper: Flag = entry < 0.0 if abs(below - above) <= OFF_BOUND else above < below
        bound: Index = 2 * j + is_upper
        is_switched: Flag = (
            uses_switches and j < self.vertex.column_count and self.vertex.switch[bound] >= 0
        )
        if is_switched:
            self.integers.add(self.vertex.switch[bound], entry * self.vertex.slope[bound])
            self.shift(entry * self.vertex.constant[bound])
        else:
            self.shift(entry * (self.vertex.upper[j] if is_upper else self.vertex.lower[j]))
        weight: float = entry if is_upper else -entry
        if weight > 0.0:
            self.real[self.real_count] = j
            self.real_weight[self.real_count] = weight
            self.real_is_upper[self.real_count] = is_upper
            self.real_is_switched[self.real_count] = is_switched
            self.real_count += 1
            self.slack += weight * distance
            self.slack_norm += weight * weight
        return True

    def shift_integers(self, active: Flag) -> Flag:
        """List the integers off their bounds, or the others, each from its nearer bound."""
        for place in range(self.integers.terms.count):
            j: Index = self.integers.terms.index[place]
            below: float = self.vertex.value[j] - self.vertex.lower[j]
            above: float = self.vertex.upper[j] - self.vertex.value[j]
            level: float = min(below, above)
            if (level > OFF_BOUND) != active:
                continue
            if level == INFINITY:
                return False
            entry: float = self.integers.terms.value[j]
            is_upper: Flag = above < below
            self.shift(entry * (self.vertex.upper[j] if is_upper else self.vertex.lower[j]))
            self.variable[self.count] = j
            self.weight[self.count] = -entry if is_upper else entry
            self.level[self.count] = level
            self.width[self.count] = self.vertex.upper[j] - self.vertex.lower[j]
            self.is_complemented[self.count] = is_upper
            self.count += 1
        return True

    def complement(self, k: Index) -> None:
        """Measure term k from its other bound. `active_count` keeps its first meaning."""
        self.capacity = sum_up(self.capacity, -self.weight[k] * self.width[k])
        self.weight[k] = -self.weight[k]
        self.level[k] = self.width[k] - self.level[k]
        self.is_complemented[k] = not self.is_complemented[k]

    def efficacy(self, slack_coefficient: float, limit: float) -> float:
        """Return by what distance the vertex violates the cut that `emit` would give."""
        violation: float = -limit - slack_coefficient * self.slack
        norm: float = slack_coefficient * slack_coefficient * self.slack_norm
        for k in range(self.count):
            violation += self.coefficient[k] * self.level[k]
            norm += self.coefficient[k] * self.coefficient[k]
        return violation / sqrt(norm) if norm > 0.0 else 0.0

    def emit(self, slack_coefficient: float, limit: float) -> Flag:
        """Offer the pool Σ coefficient[k] t[k] - slack_coefficient · s <= limit."""
        self.vertex.pool.begin(limit)
        for k in range(self.count):
            entry: float = -self.coefficient[k] if self.is_complemented[k] else self.coefficient[k]
            if entry != 0.0:
                j: Index = self.variable[k]
                origin: float = (
                    self.vertex.upper[j] if self.is_complemented[k] else self.vertex.lower[j]
                )
                self.vertex.add_to_cut(j, entry)
                self.vertex.pool.add_to_limit(entry * origin)
        for k in range(self.real_count if slack_coefficient != 0.0 else 0):
            j = self.real[k]
            is_upper: Flag = self.real_is_upper[k]
            entry = slack_coefficient * (self.real_weight[k] if is_upper else -self.real_weight[k])
            self.vertex.add_to_cut(j, entry)
            origin = self.vertex.upper[j] if is_upper else self.vertex.lower[j]
            if self.real_is_switched[k]:
                bound: Index = 2 * j + is_upper
                origin = self.vertex.constant[bound]
                self.vertex.add_to_cut(self.vertex.switch[bound], -entry * self.vertex.slope[bound])
            self.vertex.pool.add_to_limit(entry * origin)
        return self.vertex.pool.finish()
