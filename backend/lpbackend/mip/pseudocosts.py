"""Pseudocosts: the mean gain of the objective for each unit by which branching moved a column.

A column's score is the product of the gains that its two children are expected to bring. Ties are
broken by the like products of their parts in recent conflicts, of how often they were cut off, and
of how many bounds they let propagation tighten. These count for more the more degenerate the LP is.

Bénichou et al., Experiments in mixed-integer linear programming (1971). Achterberg and Berthold,
Hybrid branching (2009).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import floor

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Indices
    from lpbackend.mip.indexing import bound_index

LEAST_BRANCHING_GAIN = cython.declare(cython.double, tolerances.LEAST_BRANCHING_GAIN)
BRANCHING_TIE_WEIGHT = cython.declare(cython.double, tolerances.BRANCHING_TIE_WEIGHT)

CONFLICT_WEIGHT = cython.declare(cython.double, 0.01)
CONFLICT_GROWTH = cython.declare(cython.double, 1.02)  # A conflict outweighs the last by this.
HEAVIEST_CONFLICT = cython.declare(cython.double, 1e30)


def product_score(down: float, up: float, mean: float) -> float:
    """Return a score from 0 to 1, which is a half when both children are average."""
    if mean <= 0.0:
        return 0.0
    product: float = max(down / mean, LEAST_BRANCHING_GAIN) * max(up / mean, LEAST_BRANCHING_GAIN)
    return product / (1.0 + product)


class Pseudocosts:
    """The history of branching, by the `bound_index` of the bound that a branching tightened.

    Workers update it without a lock: an observation lost in a race changes only a guess.
    """

    def __init__(self, column_count: Index) -> None:
        self.gains, self.observations = np.zeros((2, 2 * column_count))
        self.cutoffs, self.inferences, self.visits, self.conflicts = np.zeros((4, 2 * column_count))
        self.conflict_weight, self.total_conflicts = 1.0, 0.0
        self.total_gain = self.total_observations = 0.0
        self.total_inferences = self.total_cutoffs = self.total_visits = 0.0

    def inherit(self, other: Pseudocosts, columns: Any) -> None:
        """Start from the listed columns of another history, as at most two observations each."""
        bounds = np.arange(len(other.gains)).reshape(-1, 2)[columns].ravel()
        observations = np.asarray(other.observations)[bounds]
        self.observations = np.minimum(observations, 2.0)
        self.gains = np.asarray(other.gains)[bounds] / np.maximum(observations / 2.0, 1.0)
        self.total_gain, self.total_observations = np.sum(self.gains), np.sum(self.observations)

    def observe(self, bound: Index, distance: float, gain: float) -> None:
        rate: float = max(gain, 0.0) / distance
        self.gains[bound] += rate
        self.observations[bound] += 1.0
        self.total_gain += rate
        self.total_observations += 1.0

    def visit(self, bound: Index, inferences: Index, is_cut_off: Flag) -> None:
        self.inferences[bound] += inferences
        self.cutoffs[bound] += is_cut_off
        self.visits[bound] += 1.0
        self.total_inferences += inferences
        self.total_cutoffs += is_cut_off
        self.total_visits += 1.0

    def note_conflict(self, bounds: Indices, length: Index) -> None:
        for k in range(length):
            self.conflicts[bounds[k]] += self.conflict_weight
        self.total_conflicts += length * self.conflict_weight
        self.conflict_weight *= CONFLICT_GROWTH
        if self.conflict_weight > HEAVIEST_CONFLICT:
            self.conflict_weight /= HEAVIEST_CONFLICT
            self.total_conflicts /= HEAVIEST_CONFLICT
            for bound in range(self.conflicts.shape[0]):
                self.conflicts[bound] /= HEAVIEST_CONFLICT

    def mean_rate(self) -> float:
        return self.total_gain / self.total_observations if self.total_observations else 1.0

    def rate(self, bound: Index) -> float:
        count: float = self.observations[bound]
        rate: float = self.gains[bound] / count if count else self.mean_rate()
        return rate

    def gain(self, j: Index, value: float, is_down: Flag) -> float:
        """Return what rounding column j from this value is expected to cost."""
        fraction: float = value - floor(value)
        return self.rate(bound_index(j, is_down)) * (fraction if is_down else 1.0 - fraction)

    def least_gain(self, j: Index, value: float) -> float:
        return min(self.gain(j, value, True), self.gain(j, value, False))

    def score(self, j: Index, down_gain: float, up_gain: float, degeneracy: float) -> float:
        down, up = bound_index(j, True), bound_index(j, False)
        downs, ups = max(self.visits[down], 1.0), max(self.visits[up], 1.0)
        mean: float = self.total_cutoffs / max(self.total_visits, 1.0)
        ties: float = product_score(self.cutoffs[down] / downs, self.cutoffs[up] / ups, mean)
        mean = self.total_inferences / max(self.total_visits, 1.0)
        ties += product_score(self.inferences[down] / downs, self.inferences[up] / ups, mean)
        mean = self.total_conflicts / self.conflicts.shape[0]
        conflicts: float = product_score(self.conflicts[down], self.conflicts[up], mean)
        ties = CONFLICT_WEIGHT * conflicts + BRANCHING_TIE_WEIGHT * ties
        return product_score(down_gain, up_gain, self.mean_rate()) / degeneracy + degeneracy * ties
