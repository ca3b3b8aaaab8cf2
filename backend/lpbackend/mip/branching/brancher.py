"""The choice of the column to branch on: pseudocosts, made reliable by strong branching."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, ceil, floor, rint

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.acceptance import RowCheck
    from lpbackend.mip.arrays import sort_by_key
    from lpbackend.mip.relaxation import Relaxation
    from lpbackend.mip.tree.path import Path
    from lpbackend.simplex.outcome import Outcome

RULES = ("reliability", "pseudocost", "strong", "smallest_index")
RELIABILITY = cython.declare(cython.Py_ssize_t, 0)
STRONG = cython.declare(cython.Py_ssize_t, 2)
SMALLEST_INDEX = cython.declare(cython.Py_ssize_t, 3)
LEAST_BRANCHING_GAIN = cython.declare(cython.double, tolerances.LEAST_BRANCHING_GAIN)
BRANCHING_TIE_WEIGHT = cython.declare(cython.double, tolerances.BRANCHING_TIE_WEIGHT)
RELIABLE = cython.declare(cython.double, 4.0)  # observations each way, after which trials stop
TRIAL_SHARE = cython.declare(
    cython.double, 0.5
)  # of the pivots of the nodes; beyond it, one will do
LOOK_AHEAD = cython.declare(cython.Py_ssize_t, 8)  # trials in a row that bring no better score
FREE_PIVOTS = cython.declare(cython.Py_ssize_t, 20_000)  # beyond that share, trials stop
FEWEST_PIVOTS = cython.declare(cython.Py_ssize_t, 20)  # for one trial
MOST_PIVOTS = cython.declare(cython.Py_ssize_t, 500)
LEAST_FRACTIONALITY = cython.declare(cython.double, tolerances.LEAST_FRACTIONALITY)
LARGEST_SPLIT = cython.declare(cython.double, 2.0**52)  # no double lies between larger integers


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _product_score(down: float, up: float, mean: float) -> float:
    """Return a score from 0 to 1, which is a half when both children are average."""
    if mean <= 0.0:
        return 0.0
    product: float = max(down / mean, LEAST_BRANCHING_GAIN) * max(up / mean, LEAST_BRANCHING_GAIN)
    return product / (1.0 + product)


class Pseudocosts:
    """What branching has achieved so far, at index 2j for raising column j and 2j + 1 for lowering.

    Workers update it without a lock: an observation lost in a race changes only a guess.
    """

    def __init__(self, column_count: Index) -> None:
        self.gains = np.zeros(2 * column_count)  # of the objective, per unit moved
        self.observations = np.zeros(2 * column_count)
        self.cutoffs = np.zeros(2 * column_count)
        self.inferences = np.zeros(2 * column_count)  # bounds that propagation then tightened
        self.visits = np.zeros(2 * column_count)
        self.total_gain = self.total_observations = 0.0
        self.total_inferences = self.total_cutoffs = self.total_visits = 0.0

    def inherit(self, other: Pseudocosts, columns: Any) -> None:
        """Start from another program's record, of which the listed columns are the ones here."""
        bounds = np.column_stack([2 * columns, 2 * columns + 1]).ravel()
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

    def mean_rate(self) -> float:
        return self.total_gain / self.total_observations if self.total_observations else 1.0

    def rate(self, bound: Index) -> float:
        count: float = self.observations[bound]
        rate: float = self.gains[bound] / count if count else self.mean_rate()
        return rate

    def least_gain(self, j: Index, value: float) -> float:
        """Return what making column j whole is expected to cost."""
        fraction: float = value - floor(value)
        return min(self.rate(2 * j + 1) * fraction, self.rate(2 * j) * (1.0 - fraction))

    def score(self, j: Index, down_gain: float, up_gain: float) -> float:
        down: float = max(self.visits[2 * j + 1], 1.0)
        up: float = max(self.visits[2 * j], 1.0)
        visits: float = max(self.total_visits, 1.0)
        ties: float = _product_score(
            self.cutoffs[2 * j + 1] / down, self.cutoffs[2 * j] / up, self.total_cutoffs / visits
        )
        ties += _product_score(
            self.inferences[2 * j + 1] / down,
            self.inferences[2 * j] / up,
            self.total_inferences / visits,
        )
        return _product_score(down_gain, up_gain, self.mean_rate()) + BRANCHING_TIE_WEIGHT * ties


class Brancher:
    """Chooses `column`. `child_bound` holds what is proved of its children, the upper first."""

    def __init__(
        self, relaxation: Relaxation, path: Path, pseudocosts: Pseudocosts, rule: str
    ) -> None:
        self.relaxation = relaxation
        self.path = path
        self.tree = relaxation.tree
        self.pseudocosts = pseudocosts
        self.rule = RULES.index(rule)
        self.strong_pivots = 0
        self.row_check = RowCheck(relaxation.data)
        columns: Index = relaxation.data.column_count
        self.candidates = np.zeros(columns, dtype=np.int32)
        self.value = np.zeros(columns)  # of the candidates, at the node's own vertex
        self.key = np.zeros(columns)
        self.child_bound = np.zeros(2)
        self.trial_bound = np.zeros(2)
        self.trial_gain = np.zeros(2)

    def choose(self, search_pivots: Index, node_count: Index, may_fix: Flag) -> Flag:
        """Return False if a trial ruled a child out instead: the node must be solved again.

        Without `may_fix` there are no trials.
        """
        self.rank_candidates()
        self.column = self.candidates[0]
        self.child_bound[0] = self.child_bound[1] = self.bound = self.relaxation.bound
        spare: float = TRIAL_SHARE * search_pivots - self.strong_pivots
        self.reliability = RELIABLE if spare > 0.0 else 1.0
        may_try: Flag = spare > -FREE_PIVOTS
        if not (may_fix and (self.rule == STRONG or (self.rule == RELIABILITY and may_try))):
            return True
        budget: Index = min(max(2 * search_pivots // (node_count + 1), FEWEST_PIVOTS), MOST_PIVOTS)
        holds_optimum: Flag = self.tree.holds_optimum(self.path.domain)
        mark: Index = -1
        best_score: float = -1.0
        failures: Index = 0
        for k in range(self.count):
            j: Index = self.candidates[k]
            score: float = -self.key[j]
            self.trial_bound[0] = self.trial_bound[1] = self.bound
            if self.needs_trial(j):
                if mark < 0:
                    mark = self.relaxation.save()
                for is_down in range(2):
                    self.try_child(j, is_down == 1, mark, budget)
                    if self.tree.prunes(self.trial_bound[is_down]):
                        other: float = ceil(self.value[j]) if is_down else floor(self.value[j])
                        self.path.decide(2 * j + 1 - is_down, other, False)
                        if holds_optimum:
                            self.tree.check_domain(self.path.domain, "strong branching")
                        return False
                score = self.pseudocosts.score(j, self.trial_gain[1], self.trial_gain[0])
            failures += 1
            if score > best_score:
                best_score, self.column, failures = score, j, 0
                self.child_bound[0], self.child_bound[1] = self.trial_bound[0], self.trial_bound[1]
            if (
                failures >= LOOK_AHEAD and self.rule != STRONG
            ) or self.relaxation.monitor.is_stopped:
                break
        return True

    def choose_any(self, bound: float, has_vertex: Flag) -> Flag:
        """With nothing fractional to go by, choose the open integer that most upsets the rounding.

        Return False if none can be split. `is_leaf` then says whether all are fixed.
        """
        self.count = 0
        self.objective = self.relaxation.objective if has_vertex else bound
        self.estimate = self.child_bound[0] = self.child_bound[1] = bound
        self.largest, self.is_leaf = -1.0, True
        i: Index = self.row_check.violated_row(self.relaxation.point, False) if has_vertex else -1
        if i >= 0:
            for k in range(self.tree.data.rows.start[i], self.tree.data.rows.start[i + 1]):
                entry: float = abs(self.tree.data.rows.value[k])
                self.consider(self.tree.data.rows.index[k], entry, True)
        if self.largest < 0.0:
            for k in range(self.tree.data.integer_count):
                j: Index = self.tree.data.integers[k]
                self.consider(j, 1.0 + abs(self.tree.data.cost[j]), has_vertex)
        return self.largest >= 0.0

    def consider(self, j: Index, weight: float, has_vertex: Flag) -> None:
        """Choose column j if it is an open integer, and rounding it has the most effect so far."""
        lower: float = self.path.domain.lower[j]
        upper: float = self.path.domain.upper[j]
        if lower == upper or not self.tree.data.is_integer[j]:
            return
        self.is_leaf = False
        value: float = self.relaxation.value[j] if has_vertex else 0.0
        nearest: float = min(max(rint(value), lower), upper)
        effect: float = weight * (abs(value - nearest) + LEAST_FRACTIONALITY)
        if effect > self.largest and abs(nearest) < LARGEST_SPLIT:
            self.largest, self.column = effect, j
            is_below: Flag = nearest == upper or (value < nearest and nearest > lower)
            self.value[j] = nearest - 0.5 if is_below else nearest + 0.5

    def rank_candidates(self) -> None:
        """List the fractional columns, the most promising first, and estimate the node."""
        self.objective = self.estimate = self.relaxation.objective
        self.count = self.relaxation.fractional_count
        for k in range(self.count):
            j: Index = self.relaxation.fractional[k]
            self.candidates[k] = j
            self.value[j] = self.relaxation.value[j]
            fraction: float = self.value[j] - floor(self.value[j])
            down: float = self.pseudocosts.rate(2 * j + 1) * fraction
            up: float = self.pseudocosts.rate(2 * j) * (1.0 - fraction)
            self.estimate += min(down, up)
            self.key[j] = j if self.rule == SMALLEST_INDEX else -self.pseudocosts.score(j, down, up)
        sort_by_key(self.candidates, self.count, self.key)

    def needs_trial(self, j: Index) -> Flag:
        seen: float = min(
            self.pseudocosts.observations[2 * j], self.pseudocosts.observations[2 * j + 1]
        )
        return self.rule == STRONG or seen < self.reliability

    def try_child(self, j: Index, is_down: Flag, mark: Index, budget: Index) -> None:
        """Solve a child for a few pivots, note its gain and its bound, and come back."""
        limit: float = floor(self.value[j]) if is_down else ceil(self.value[j])
        self.strong_pivots -= self.relaxation.monitor.iterations - 1
        self.path.domain.tighten(j, is_down, limit)
        outcome: Outcome = self.relaxation.solve(budget)
        self.strong_pivots += self.relaxation.monitor.iterations
        inferences: Index = self.path.domain.trail_length - mark
        self.pseudocosts.visit(2 * j + is_down, inferences, outcome == Outcome.CUT_OFF)
        self.trial_gain[is_down] = 0.0
        if outcome == Outcome.OPTIMAL or outcome == Outcome.PIVOT_LIMIT:
            self.trial_gain[is_down] = self.relaxation.objective - self.objective
            distance: float = abs(limit - self.value[j])
            self.pseudocosts.observe(2 * j + is_down, distance, self.trial_gain[is_down])
        if outcome == Outcome.OPTIMAL:
            self.trial_bound[is_down] = self.relaxation.bound
            self.relaxation.try_rounding()
        elif outcome == Outcome.CUT_OFF:
            self.trial_bound[is_down] = INFINITY
        self.relaxation.restore(mark)
