"""The cut pool, and the selection of the cuts that enter the LP.

The efficacy of a cut g·x <= h at a point x is its distance (g·x - h) / |g|. Cuts are taken greedily
by a score that is based on it, and one that is nearly parallel to a better one is passed over.

Achterberg, Constraint Integer Programming (2007), chapter 8.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import sqrt

from lpbackend.core import tolerances
from lpbackend.mip.arrays import doubled, select_rows

if not cython.compiled:
    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Indices, Reals
    from lpbackend.mip.cuts.draft import CutDraft
    from lpbackend.mip.cuts.separation_point import LEAST_EFFICACY, OFF_BOUND, SeparationPoint
    from lpbackend.mip.domain import Domain

LEAST_CUT_NORM = cython.declare(cython.double, tolerances.LEAST_CUT_NORM)
PARALLELISM_WEIGHT = cython.declare(cython.double, 0.1)
GOOD_SHARE = cython.declare(cython.double, 0.5)  # A good cut has this share of the best score.
GOOD_COSINE = cython.declare(cython.double, 0.7)  # A good cut may be so parallel to a better one.
PLAIN_COSINE = cython.declare(cython.double, 0.3)  # Any other cut may be so parallel.
CANDIDATES_PER_CUT = cython.declare(cython.Py_ssize_t, 10)
OLDEST = 5  # A cut that is passed over in more selections is dropped.


class CutPool:
    """Inequalities g·x <= h that hold for every integer point of the domain.

    A separator calls `add_cut`. A compiled one may write into `draft` and call `add_draft` instead.
    """

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.draft = CutDraft(domain)
        self.cost_norm = np.hypot.reduce(np.abs(domain.data.cost), initial=0.0) or 1.0
        self.dense = np.zeros(domain.data.column_count)
        self.count = 0
        self.start, self.age = np.zeros((2, 64), dtype=np.int32)
        self.limit, self.norm = np.zeros((2, 64))
        self.index = np.zeros(1024, dtype=np.int32)
        self.value = np.zeros(1024)

    def set_point(self, point: SeparationPoint) -> None:
        """Begin a round, whose cuts must cut this point off."""
        self.x = point.value
        self.draft.set_point(point)

    def add_cut(self, variables: Any, coefficients: Any, limit: float) -> Flag:
        """Offer Σ coefficient · variable <= limit, and say whether it is kept.

        The variables are the point's, so logicals may be among them. The inequality must be valid
        up to one rounding of each number. The pool pays for that and for its own changes.
        """
        self.draft.begin(limit)
        for j, coefficient in zip(variables, coefficients, strict=True):
            if not (0 <= j < self.x.shape[0] and np.isfinite(coefficient)):
                raise ValueError(f"A cut cannot have coefficient {coefficient} on variable {j}.")
            self.draft.add_term(j, coefficient)
        return self.add_draft()

    def add_draft(self) -> Flag:
        """Keep the draft if it is short, safe and violated."""
        if not (self.draft.make_safe() and self.draft.is_violated()):
            return False
        self.store()
        return True

    def store(self) -> None:
        terms: SparseVector = self.draft.terms
        if self.count + 2 > self.start.shape[0]:
            self.start, self.age = doubled(self.start), doubled(self.age)
            self.limit, self.norm = doubled(self.limit), doubled(self.norm)
        first: Index = self.start[self.count]
        while first + terms.count > self.index.shape[0]:
            self.index, self.value = doubled(self.index), doubled(self.value)
        for k in range(terms.count):
            self.index[first + k] = terms.index[k]
            self.value[first + k] = terms.value[terms.index[k]]
        self.limit[self.count] = self.draft.limit
        self.norm[self.count] = sqrt(terms.squared_norm())
        self.age[self.count] = 0
        self.count += 1
        self.start[self.count] = first + terms.count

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
        # A column at the bound that minimises its term cannot move to satisfy the cut.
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

    def select(self, most: Index) -> tuple[Any, Any]:
        """Return the best violated cuts, as rows and right sides, and remove them from the pool.

        The others grow older, and the oldest are dropped.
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

    def cuts(self, chosen: Any) -> tuple[Any, Any]:
        """Return the listed cuts as rows and right sides."""
        start = self.start[: self.count + 1]
        rows = SparseMatrix(self.dense.shape[0], start, self.index, self.value)
        return select_rows(rows, chosen), np.asarray(self.limit)[chosen]

    def add_rows(self, rows: SparseMatrix, limits: Reals) -> None:
        """Take in cuts as they are, such as those that have left the LP."""
        for i in range(limits.shape[0]):
            self.draft.begin(limits[i])
            for k in range(rows.start[i], rows.start[i + 1]):
                self.draft.terms.append(rows.index[k], rows.value[k])
            self.store()
