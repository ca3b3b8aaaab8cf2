"""The cuts found so far: how one is made safe, which enter the LP, and when they are dropped."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, exp2, floor, log2, rint, sqrt

from lpbackend.core import tolerances
from lpbackend.core.matrix import SparseMatrix
from lpbackend.mip.arrays import doubled, select_rows

if not cython.compiled:
    from lpbackend.core.error_bounds import TERM_ERROR, sum_up
    from lpbackend.core.types import Flag, Index, Indices, Reals
    from lpbackend.mip.cuts.sparse_sum import SparseSum, is_dropped
    from lpbackend.mip.domain import Domain

SMALL_CUT_TERM = cython.declare(cython.double, tolerances.SMALL_CUT_TERM)
LEAST_CUT_SIZE = cython.declare(cython.double, tolerances.LEAST_CUT_SIZE)
CUT_SAFETY = cython.declare(cython.double, tolerances.CUT_SAFETY)
LEAST_EFFICACY = cython.declare(cython.double, tolerances.LEAST_EFFICACY)
INTEGRAL_CUT_COEFFICIENT = cython.declare(cython.double, tolerances.INTEGRAL_CUT_COEFFICIENT)
SIDE_MARGIN = cython.declare(cython.double, 0.01)  # added before the side is rounded down
LARGEST_INTEGER = cython.declare(cython.double, 1000.0)  # of the coefficients after such scaling
LEAST_CUT_NORM = cython.declare(cython.double, tolerances.LEAST_CUT_NORM)
OFF_BOUND = cython.declare(cython.double, tolerances.OFF_BOUND)
PARALLELISM_WEIGHT = cython.declare(cython.double, 0.1)
GOOD_SHARE = cython.declare(cython.double, 0.5)  # of the best score
GOOD_COSINE = cython.declare(cython.double, 0.7)  # the most between a good cut and a better one
PLAIN_COSINE = cython.declare(cython.double, 0.3)
CANDIDATES_PER_CUT = cython.declare(cython.Py_ssize_t, 10)
OLDEST = 5  # selections that a cut may sit through without being violated


class CutPool:
    """Inequalities g·x <= h that hold for every integer point of the domain.

    Whoever changes a coefficient of the draft, by choice or by round-off, adds to its right side
    the most that this can add to the left.
    """

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.is_integer = domain.data.is_integer
        columns: Index = domain.data.column_count
        self.x = np.zeros(columns)  # the LP solution to cut off
        self.longest = 100 + 3 * columns // 20
        self.cost_norm = np.hypot.reduce(np.abs(domain.data.cost), initial=0.0) or 1.0
        self.sum = SparseSum(np.zeros(columns))  # each point sets the magnitudes
        self.draft = self.sum.terms
        self.dense = np.zeros(columns)
        self.count = 0
        self.start = np.zeros(64, dtype=np.int32)
        self.limit = np.zeros(64)
        self.norm = np.zeros(64)
        self.age = np.zeros(64, dtype=np.int32)
        self.index = np.zeros(1024, dtype=np.int32)
        self.value = np.zeros(1024)

    def begin(self, limit: float) -> None:
        """Start the draft of a cut with the given right side."""
        self.sum.clear()
        self.draft_limit = limit

    def add_term(self, j: Index, coefficient: float) -> None:
        self.sum.add(j, coefficient)

    def add_to_limit(self, amount: float) -> None:
        self.draft_limit = sum_up(self.draft_limit, amount)

    def finish(self) -> Flag:
        """Tidy the draft, and keep it if it is short, safe and violated."""
        self.add_to_limit(self.sum.error)
        if not self.drop_small_terms() or self.draft.count > self.longest:
            return False
        self.draft_limit += CUT_SAFETY * max(abs(self.draft_limit), 1.0)
        self.tighten_coefficients()
        if not self.scale_to_integers():
            self.scale(exp2(-rint(0.5 * log2(self.draft.squared_norm()))))
        violation: float = -self.draft_limit
        for k in range(self.draft.count):
            violation += self.draft.value[self.draft.index[k]] * self.x[self.draft.index[k]]
        if not violation > LEAST_EFFICACY * sqrt(self.draft.squared_norm()):
            return False
        self.store()
        return True

    def price(self, j: Index, change: float) -> float:
        """Return the most that a change to column j's coefficient can add to the left side."""
        if change == 0.0:
            return 0.0
        price: float = change * (self.domain.upper[j] if change > 0.0 else self.domain.lower[j])
        return price

    def drop_small_terms(self) -> Flag:
        """Replace fixed columns and small terms by their least values, where these are finite."""
        smallest: float = 0.0
        for k in range(self.draft.count):
            j: Index = self.draft.index[k]
            if self.domain.lower[j] < self.domain.upper[j]:
                smallest = max(smallest, SMALL_CUT_TERM * abs(self.draft.value[j]))
        kept: Index = 0
        for k in range(self.draft.count):
            j = self.draft.index[k]
            entry: float = self.draft.value[j]
            if is_dropped(entry):
                self.draft.value[j] = 0.0
            elif abs(entry) < smallest or self.domain.lower[j] == self.domain.upper[j]:
                self.draft.value[j] = 0.0
                if self.price(j, -entry) == INFINITY:  # it cannot go, but can grow to a safe size
                    self.draft.value[j] = smallest if entry > 0.0 else -smallest
                self.add_to_limit(self.price(j, self.draft.value[j] - entry))
            self.draft.index[kept] = j
            kept += self.draft.value[j] != 0.0
        self.draft.count = kept
        # If only tiny terms are left, scaling would blow round-off up into a cut.
        return smallest > SMALL_CUT_TERM * LEAST_CUT_SIZE and self.draft_limit < INFINITY

    def tighten_coefficients(self) -> None:
        """No integer needs a coefficient above the most by which the cut can be violated."""
        excess: float = -self.draft_limit
        for k in range(self.draft.count):
            j: Index = self.draft.index[k]
            excess = sum_up(excess, self.price(j, self.draft.value[j]))
        if not excess > LEAST_EFFICACY * sqrt(self.draft.squared_norm()):
            return
        for k in range(self.draft.count):
            j = self.draft.index[k]
            entry: float = self.draft.value[j]
            if self.is_integer[j] and abs(entry) > excess:
                self.draft.value[j] = excess if entry > 0.0 else -excess
                bound: float = self.domain.upper[j] if entry > 0.0 else self.domain.lower[j]
                self.add_to_limit((self.draft.value[j] - entry) * bound)

    def scale_to_integers(self) -> Flag:
        """Give a cut on integers whole coefficients if small ones will do, and round its side."""
        divisor: float = 0.0
        largest: float = 0.0
        for k in range(self.draft.count):
            j: Index = self.draft.index[k]
            other: float = abs(self.draft.value[j])
            largest = max(largest, other)
            while other > INTEGRAL_CUT_COEFFICIENT * largest:  # Euclid's algorithm
                divisor, other = other, abs(divisor - other * rint(divisor / other))
            if not self.is_integer[j] or largest > LARGEST_INTEGER * divisor:
                return False
        factor: float = rint(largest / divisor) / largest
        limit: float = sum_up(SIDE_MARGIN, factor * self.draft_limit)
        for k in range(self.draft.count):
            j = self.draft.index[k]
            entry: float = factor * self.draft.value[j]
            change: float = rint(entry) - entry
            if abs(change) > INTEGRAL_CUT_COEFFICIENT:
                return False
            limit = sum_up(limit, TERM_ERROR * abs(entry) * self.sum.magnitude[j])
            if abs(change) > TERM_ERROR * abs(entry):
                limit = sum_up(limit, self.price(j, change))
        if not limit < factor * self.draft_limit + 2.0 * SIDE_MARGIN:
            return False
        for k in range(self.draft.count):
            j = self.draft.index[k]
            self.draft.value[j] = rint(factor * self.draft.value[j])
        self.draft_limit = floor(limit)
        return True

    def scale(self, factor: float) -> None:
        """Multiply the draft by a power of two, which is exact."""
        for k in range(self.draft.count):
            self.draft.value[self.draft.index[k]] *= factor
        self.draft_limit *= factor

    def store(self) -> Index:
        if self.count + 2 > self.start.shape[0]:
            self.start, self.age = doubled(self.start), doubled(self.age)
            self.limit, self.norm = doubled(self.limit), doubled(self.norm)
        first: Index = self.start[self.count]
        while first + self.draft.count > self.index.shape[0]:
            self.index, self.value = doubled(self.index), doubled(self.value)
        for k in range(self.draft.count):
            self.index[first + k] = self.draft.index[k]
            self.value[first + k] = self.draft.value[self.draft.index[k]]
        self.limit[self.count] = self.draft_limit
        self.norm[self.count] = sqrt(self.draft.squared_norm())
        self.age[self.count] = 0
        self.count += 1
        self.start[self.count] = first + self.draft.count
        return 0

    def product(self, cut: Index, x: Reals) -> float:
        total: float = 0.0
        for k in range(self.start[cut], self.start[cut + 1]):
            total += self.value[k] * x[self.index[k]]
        return total

    def score(self, cut: Index) -> float:
        """Return the efficacy per entry, raised for a cut along the objective; 0 if it holds."""
        violation: float = self.product(cut, self.x) - self.limit[cut]
        if violation <= LEAST_EFFICACY * self.norm[cut]:
            return 0.0
        # A column on the bound that most relieves the cut cannot help the LP to get round it.
        free_norm: float = LEAST_CUT_NORM
        free_count: Index = 1
        for k in range(self.start[cut], self.start[cut + 1]):
            j: Index = self.index[k]
            bound: float = self.domain.lower[j] if self.value[k] > 0.0 else self.domain.upper[j]
            if abs(self.x[j] - bound) > OFF_BOUND:
                free_norm += self.value[k] * self.value[k]
                free_count += 1
        along: float = abs(self.product(cut, self.domain.data.cost))
        parallelism: float = along / (self.norm[cut] * self.cost_norm)
        efficacy: float = violation / sqrt(free_norm)
        return efficacy / free_count * (1.0 + PARALLELISM_WEIGHT * parallelism)

    def is_parallel(self, cut: Index, taken: Indices, count: Index, cosine: float) -> Flag:
        """Say whether the cut is too far from orthogonal to one of those taken."""
        for k in range(self.start[cut], self.start[cut + 1]):
            self.dense[self.index[k]] = self.value[k] / self.norm[cut]
        found: Flag = False
        for place in range(count):
            if self.product(taken[place], self.dense) > cosine * self.norm[taken[place]]:
                found = True
                break
        for k in range(self.start[cut], self.start[cut + 1]):
            self.dense[self.index[k]] = 0.0
        return found

    def select(self, most: Index) -> Any:
        """Return the best violated cuts, as rows and right sides, and remove them from the pool.

        The cuts that hold grow older, and the oldest are dropped.
        """
        scores: Reals = np.zeros(self.count)
        for cut in range(self.count):
            scores[cut] = self.score(cut)
            self.age[cut] += 1
        order: Indices = np.argsort(np.negative(scores), kind="stable").astype(np.int32)
        taken: Indices = np.zeros(self.count, dtype=np.int32)
        count: Index = 0
        for place in range(min(self.count, CANDIDATES_PER_CUT * most)):
            cut = order[place]
            if count == most or scores[cut] == 0.0:
                break
            is_good: Flag = scores[cut] >= GOOD_SHARE * scores[order[0]]
            if not self.is_parallel(cut, taken, count, GOOD_COSINE if is_good else PLAIN_COSINE):
                taken[count] = cut
                self.age[cut] = OLDEST + 1
                count += 1
        selected = self.cuts(np.asarray(taken)[:count])
        self.drop_old_cuts()
        return selected

    def drop_old_cuts(self) -> None:
        ages = np.array(self.age[: self.count])
        young = self.cuts(np.flatnonzero(ages <= OLDEST))
        self.count = 0
        self.add_rows(*young)
        np.asarray(self.age)[: self.count] = ages[ages <= OLDEST]

    def cuts(self, chosen: Any) -> Any:
        """Return the listed cuts as rows and right sides."""
        start = self.start[: self.count + 1]
        rows = SparseMatrix(self.draft.size, start, self.index, self.value)
        return select_rows(rows, chosen), np.asarray(self.limit)[chosen]

    def add_rows(self, rows: Any, limits: Reals) -> None:
        """Take in cuts as they are, such as those that have left the LP."""
        start: Indices = rows.start
        index: Indices = rows.index
        value: Reals = rows.value
        for i in range(limits.shape[0]):
            self.begin(limits[i])
            for k in range(start[i], start[i + 1]):
                self.draft.append(index[k], value[k])
            self.store()
