"""What fixing a fractional binary implies: variable bounds, and covers of two that form cliques."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances
from lpbackend.mip.arrays import doubled

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.arrays import sort_by_key
    from lpbackend.mip.cuts.separation_point import SeparationPoint
    from lpbackend.mip.domain import Domain

OFF_BOUND = cython.declare(cython.double, tolerances.OFF_BOUND)
LEAST_CLIQUE_VIOLATION = cython.declare(cython.double, tolerances.LEAST_CLIQUE_VIOLATION)
WORK_PER_ENTRY = 30  # of the matrix: what all probing together may cost
LEAST_WORK = 1_000_000


class Implications:
    """The bounds that propagation draws from each literal, found when they are first asked for.

    Literal 2j says that binary j is 1, and 2j + 1 that it is 0: the numbers under which the domain
    records a raised lower bound and a lowered upper one.
    """

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        literals: Index = 2 * domain.data.column_count
        self.first = np.full(literals, -1, dtype=np.int32)
        self.last = np.zeros(literals, dtype=np.int32)
        self.bound = np.zeros(256, dtype=np.int32)
        self.value = np.zeros(256)
        self.count = 0
        self.last_literal = np.full(literals, -1, dtype=np.int32)  # that implied each bound
        self.conflicts = np.zeros(literals, dtype=np.int32)
        self.candidates = np.zeros(literals, dtype=np.int32)
        self.members = np.zeros(literals, dtype=np.int32)
        self.key = np.zeros(literals)
        self.work_limit = LEAST_WORK + WORK_PER_ENTRY * domain.rows.nonzero_count

    def probe(self, literal: Index) -> Flag:
        """Say whether the literal's implications are known. If it cannot hold, fix its column."""
        if self.first[literal] >= 0:
            return True
        j: Index = literal >> 1
        if self.work_limit <= 0 or self.domain.lower[j] == self.domain.upper[j]:
            return False
        if not self.domain.propagate():
            return False
        mark: Index = self.domain.trail_length
        self.work_limit += self.domain.work
        self.domain.fix(j, 1 - (literal & 1))
        can_hold: Flag = self.domain.propagate()
        if can_hold:
            while self.count + self.domain.trail_length > self.bound.shape[0]:
                self.bound, self.value = doubled(self.bound), doubled(self.value)
            self.first[literal] = self.count
            for k in range(mark + 1, self.domain.trail_length):
                bound: Index = self.domain.trail_bound[k]
                if self.last_literal[bound] == literal:
                    continue
                self.last_literal[bound] = literal
                self.bound[self.count] = bound
                self.value[self.count] = (
                    self.domain.upper[bound >> 1] if bound & 1 else self.domain.lower[bound >> 1]
                )
                self.count += 1
            self.last[literal] = self.count
        self.domain.backtrack(mark)
        self.work_limit -= self.domain.work
        if not can_hold:
            self.domain.fix(j, literal & 1)
        return can_hold

    def literal_value(self, literal: Index) -> float:
        value: float = self.point.value[literal >> 1]
        return 1.0 - value if literal & 1 else value

    def is_fractional(self, j: Index) -> Flag:
        return self.point.is_binary(j) and OFF_BOUND < self.point.value[j] < 1.0 - OFF_BOUND

    def excludes(self, k: Index) -> Flag:
        """Say whether an implied bound fixes a binary. Its range may once have been wider."""
        fixes: Flag = self.value[k] <= 0.0 if self.bound[k] & 1 else self.value[k] >= 1.0
        return fixes and self.point.is_binary(self.bound[k] >> 1)

    def add_variable_bounds(self, point: SeparationPoint, cuts: Flag) -> None:
        """Tell the point the implied variable bounds; with `cuts`, offer the violated ones."""
        self.point = point
        for literal in range(2 * point.column_count):
            if self.is_fractional(literal >> 1) and self.probe(literal):
                self.use_bounds(literal, cuts)

    def use_bounds(self, literal: Index, cuts: Flag) -> None:
        """A bound moves from its global to its implied value as the literal goes from 0 to 1."""
        for k in range(self.first[literal], self.last[literal]):
            j: Index = self.bound[k] >> 1
            is_upper: Flag = self.bound[k] & 1
            sign: float = 1.0 if is_upper else -1.0
            old: float = self.point.upper[j] if is_upper else self.point.lower[j]
            change: float = self.value[k] - old
            if not -INFINITY < sign * change < 0.0:
                continue
            slope: float = -change if literal & 1 else change
            constant: float = self.value[k] if literal & 1 else old
            if not self.point.is_integer[j]:
                self.point.add_variable_bound(j, is_upper, literal >> 1, slope, constant)
            level: float = old + change * self.literal_value(literal)
            if cuts and sign * (self.point.value[j] - level) > LEAST_CLIQUE_VIOLATION:
                self.point.pool.begin(sign * constant)
                self.point.pool.add_term(j, sign)
                self.point.pool.add_term(literal >> 1, -sign * slope)
                self.point.pool.finish()

    def separate_cliques(self, point: SeparationPoint) -> None:
        self.point = point
        for literal in range(2 * point.column_count):
            if self.is_fractional(literal >> 1) and self.probe(literal):
                self.grow_clique(literal)

    def grow_clique(self, seed: Index) -> Index:
        """Gather literals of which at most one can hold, the truest first."""
        count: Index = 0
        total: float = self.literal_value(seed)
        for k in range(self.first[seed], self.last[seed]):
            literal: Index = self.bound[k] ^ 1
            if self.excludes(k):
                self.key[literal] = -self.literal_value(literal)
                self.conflicts[literal] = 1
                self.candidates[count] = literal
                count += 1
                total += self.literal_value(literal)
        if total <= 1.0 + LEAST_CLIQUE_VIOLATION:
            return 0
        sort_by_key(self.candidates, count, self.key)
        self.members[0] = seed
        size: Index = 1
        total = self.literal_value(seed)
        for place in range(count):
            literal = self.candidates[place]
            if self.literal_value(literal) <= OFF_BOUND and total <= 1.0 + LEAST_CLIQUE_VIOLATION:
                break
            if self.conflicts[literal] == size and self.probe(literal):
                for k in range(self.first[literal], self.last[literal]):
                    if self.conflicts[self.bound[k] ^ 1] == size and self.excludes(k):
                        self.conflicts[self.bound[k] ^ 1] += 1
                self.members[size] = literal
                size += 1
                total += self.literal_value(literal)
        if total > 1.0 + LEAST_CLIQUE_VIOLATION:
            self.point.pool.begin(1.0)
            for place in range(size):
                literal = self.members[place]
                self.point.pool.add_term(literal >> 1, -1.0 if literal & 1 else 1.0)
                self.point.pool.add_to_limit(-(literal & 1))
            self.point.pool.finish()
        return 0
