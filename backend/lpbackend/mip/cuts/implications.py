"""Probing on the fractional binaries, for variable bounds, implied bound cuts and clique cuts.

If x = 1 implies y <= v, where y <= u holds anyway, then y <= u + (v - u) x. If each two of some
literals exclude one another, they form a clique, and their sum is at most 1.

Savelsbergh, Preprocessing and probing techniques for mixed integer programming problems (1994).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances
from lpbackend.mip.arrays import doubled

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.arrays import sort_by_key
    from lpbackend.mip.cuts.pool import CutPool
    from lpbackend.mip.cuts.separation_point import OFF_BOUND, SeparationPoint
    from lpbackend.mip.domain import Domain
    from lpbackend.mip.indexing import column_of, is_upper_bound

LEAST_CLIQUE_VIOLATION = cython.declare(cython.double, tolerances.LEAST_CLIQUE_VIOLATION)
WORK_PER_ENTRY = 30  # All probing together may cost this much for each entry of the matrix.
LEAST_WORK = 1_000_000


def is_negated(literal: Index) -> Flag:
    return is_upper_bound(literal)


def opposite(literal: Index) -> Index:
    return literal ^ 1


class Implications:
    """The bounds that propagation draws from each literal, found when they are first asked for.

    A literal has the number of the bound it moves: x_j = 1 like the lower bound of column j, and
    x_j = 0 like the upper. Its implications are `bound` and `value` from `first` up to `last`.
    `last_literal` has the latest literal that implied each bound.
    """

    def __init__(self, domain: Domain, pool: CutPool) -> None:
        self.domain, self.pool = domain, pool
        literals: Index = 2 * domain.data.column_count
        self.first, self.last_literal = np.full((2, literals), -1, dtype=np.int32)
        self.last = np.zeros(literals, dtype=np.int32)
        self.bound = np.zeros(256, dtype=np.int32)
        self.value = np.zeros(256)
        self.count = 0
        self.conflicts, self.candidates = np.zeros((2, literals), dtype=np.int32)
        self.key = np.zeros(literals)
        self.work_limit = LEAST_WORK + WORK_PER_ENTRY * domain.rows.nonzero_count

    def probe(self, literal: Index) -> Flag:
        """Say whether the literal's implications are known. If it cannot hold, fix its column."""
        if self.first[literal] >= 0:
            return True
        j: Index = column_of(literal)
        is_fixed: Flag = self.domain.lower[j] == self.domain.upper[j]
        if self.work_limit <= 0 or is_fixed or not self.domain.propagate():
            return False
        mark: Index = self.domain.trail_length
        self.work_limit += self.domain.work
        self.domain.fix(j, not is_negated(literal))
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
                lower: float = self.domain.lower[column_of(bound)]
                upper: float = self.domain.upper[column_of(bound)]
                self.value[self.count] = upper if is_upper_bound(bound) else lower
                self.count += 1
            self.last[literal] = self.count
        self.domain.backtrack(mark)
        self.work_limit -= self.domain.work
        if not can_hold:
            self.domain.fix(j, is_negated(literal))
        return can_hold

    def literal_value(self, literal: Index) -> float:
        value: float = self.point.value[column_of(literal)]
        return 1.0 - value if is_negated(literal) else value

    def is_fractional(self, j: Index) -> Flag:
        return self.point.is_binary(j) and OFF_BOUND < self.point.value[j] < 1.0 - OFF_BOUND

    def excludes(self, k: Index) -> Flag:
        """Say whether an implied bound fixes a binary. Its range may once have been wider."""
        bound: Index = self.bound[k]
        fixes: Flag = self.value[k] <= 0.0 if is_upper_bound(bound) else self.value[k] >= 1.0
        return fixes and self.point.is_binary(column_of(bound))

    def add_variable_bounds(self, point: SeparationPoint, cuts: Flag) -> None:
        """Tell the point the implied variable bounds; with `cuts`, offer the violated ones."""
        self.point = point
        for literal in range(2 * point.column_count):
            if self.is_fractional(column_of(literal)) and self.probe(literal):
                self.use_bounds(literal, cuts)

    def use_bounds(self, literal: Index, cuts: Flag) -> None:
        """A bound moves from its global to its implied value as the literal goes from 0 to 1."""
        for k in range(self.first[literal], self.last[literal]):
            j: Index = column_of(self.bound[k])
            is_upper: Flag = is_upper_bound(self.bound[k])
            sign: float = 1.0 if is_upper else -1.0
            old: float = self.point.bound(j, is_upper)
            change: float = self.value[k] - old
            if not -INFINITY < sign * change < 0.0:
                continue
            slope: float = -change if is_negated(literal) else change
            constant: float = self.value[k] if is_negated(literal) else old
            if not self.point.is_integer[j]:
                self.point.add_variable_bound(j, is_upper, column_of(literal), slope, constant)
            level: float = old + change * self.literal_value(literal)
            if cuts and sign * (self.point.value[j] - level) > LEAST_CLIQUE_VIOLATION:
                self.pool.draft.begin(sign * constant)
                self.pool.draft.add_term(j, sign)
                self.pool.draft.add_term(column_of(literal), -sign * slope)
                self.pool.add_draft()

    def separate_cliques(self, point: SeparationPoint) -> None:
        self.point = point
        for literal in range(2 * point.column_count):
            if self.is_fractional(column_of(literal)) and self.probe(literal):
                self.grow_clique(literal)

    def grow_clique(self, seed: Index) -> Flag:
        """Gather a clique greedily by falling value, and offer its cut if that is violated.

        `conflicts` counts the members that exclude a candidate, which joins only if all do.
        """
        count: Index = 0
        total: float = self.literal_value(seed)
        for k in range(self.first[seed], self.last[seed]):
            literal: Index = opposite(self.bound[k])
            if self.excludes(k):
                self.key[literal] = -self.literal_value(literal)
                self.conflicts[literal] = 1
                self.candidates[count] = literal
                count += 1
                total += self.literal_value(literal)
        if total <= 1.0 + LEAST_CLIQUE_VIOLATION:
            return False
        sort_by_key(self.candidates, count, self.key)
        self.pool.draft.begin(1.0)
        self.add_literal(seed)
        size: Index = 1
        total = self.literal_value(seed)
        for place in range(count):
            literal = self.candidates[place]
            if self.literal_value(literal) <= OFF_BOUND and total <= 1.0 + LEAST_CLIQUE_VIOLATION:
                break
            if self.conflicts[literal] == size and self.probe(literal):
                for k in range(self.first[literal], self.last[literal]):
                    if self.conflicts[opposite(self.bound[k])] == size and self.excludes(k):
                        self.conflicts[opposite(self.bound[k])] += 1
                self.add_literal(literal)
                size += 1
                total += self.literal_value(literal)
        return total > 1.0 + LEAST_CLIQUE_VIOLATION and self.pool.add_draft()

    def add_literal(self, literal: Index) -> None:
        self.pool.draft.add_term(column_of(literal), -1.0 if is_negated(literal) else 1.0)
        self.pool.draft.add_to_limit(-1.0 if is_negated(literal) else 0.0)
