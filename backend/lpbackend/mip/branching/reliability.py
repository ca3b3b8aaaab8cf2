"""Reliability branching: strong branching on the candidates whose pseudocosts are not yet reliable.

Strong branching solves the two children's LPs for a few pivots, and scores the column by the gains
that it sees. If a child can be pruned, the other child's bound holds for the whole node.

Achterberg, Koch and Martin, Branching rules revisited (2005).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, ceil, floor

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.branching.pseudocost import PseudocostBranching
    from lpbackend.mip.indexing import bound_index
    from lpbackend.simplex.outcome import Outcome

EXTRA_PIVOTS = cython.declare(cython.Py_ssize_t, 20_000)
MOST_DEGENERACY = cython.declare(cython.double, 10.0)  # Beyond it, no child's bound would move.
FEWEST_PIVOTS = cython.declare(cython.Py_ssize_t, 20)
MOST_PIVOTS = cython.declare(cython.Py_ssize_t, 500)


class ReliabilityBranching(PseudocostBranching):
    """A pseudocost is reliable after `reliability` observations in each direction.

    The choice stands once `lookahead` candidates in succession have not beaten it. When strong
    branching has used `pivot_share` times the nodes' pivots, one observation is enough; while it
    is `EXTRA_PIVOTS` beyond that share, it is skipped. A child gets twice the pivots of an average
    node, within `FEWEST_PIVOTS` and `MOST_PIVOTS`.
    """

    def __init__(
        self, *worker: Any, reliability: float = 4, lookahead: float = 8, pivot_share: float = 0.5
    ) -> None:
        super().__init__(*worker)
        self.reliability, self.lookahead, self.pivot_share = reliability, lookahead, pivot_share
        self.trial_bound, self.trial_gain = np.zeros((2, 2))

    def look_ahead(self, search_pivots: Index, node_count: Index) -> Flag:
        spare: float = self.pivot_share * search_pivots - self.pivots
        if spare <= -EXTRA_PIVOTS or self.degeneracy >= MOST_DEGENERACY:
            return True
        reliability: float = self.reliability if spare > 0.0 else 1.0
        budget: Index = min(max(2 * search_pivots // (node_count + 1), FEWEST_PIVOTS), MOST_PIVOTS)
        holds_optimum: Flag = self.relaxation.tree.holds_optimum(self.path.domain)
        node_bound: float = self.relaxation.bound
        mark: Index = -1
        best_score: float = -1.0
        failures: Index = 0
        for k in range(self.count):
            j: Index = self.candidates[k]
            score: float = -self.key[j]
            self.trial_bound[0] = self.trial_bound[1] = node_bound
            downs: float = self.pseudocosts.observations[bound_index(j, True)]
            if min(downs, self.pseudocosts.observations[bound_index(j, False)]) < reliability:
                if mark < 0:
                    mark = self.relaxation.save()
                for is_down in range(2):
                    self.solve_child(j, is_down == 1, mark, budget)
                    if self.relaxation.tree.prunes(self.trial_bound[is_down]):
                        other: float = ceil(self.value[j]) if is_down else floor(self.value[j])
                        self.path.decide(bound_index(j, not is_down), other, False)
                        if holds_optimum:
                            self.relaxation.tree.check_domain(self.path.domain, "strong branching")
                        return False
                down_gain, up_gain = self.trial_gain[1], self.trial_gain[0]
                score = self.pseudocosts.score(j, down_gain, up_gain, self.degeneracy)
            failures += 1
            if score > best_score:
                best_score, self.column, failures = score, j, 0
                self.child_bound[0], self.child_bound[1] = self.trial_bound[0], self.trial_bound[1]
            if failures >= self.lookahead or self.relaxation.monitor.is_stopped:
                break
        return True

    def solve_child(self, j: Index, is_down: Flag, mark: Index, budget: Index) -> None:
        """Solve a child for a few pivots, note its gain and its bound, and come back."""
        limit: float = floor(self.value[j]) if is_down else ceil(self.value[j])
        first: Index = self.relaxation.monitor.iterations
        self.path.domain.tighten(j, is_down, limit)
        outcome: Outcome = self.relaxation.solve(budget)
        self.pivots += self.relaxation.monitor.iterations - first + 1
        inferences: Index = self.path.domain.trail_length - mark
        self.pseudocosts.visit(bound_index(j, is_down), inferences, outcome == Outcome.CUT_OFF)
        self.trial_gain[is_down] = 0.0
        if outcome == Outcome.OPTIMAL or outcome == Outcome.PIVOT_LIMIT:
            self.trial_gain[is_down] = self.relaxation.objective - self.objective
            distance: float = abs(limit - self.value[j])
            self.pseudocosts.observe(bound_index(j, is_down), distance, self.trial_gain[is_down])
        if outcome == Outcome.OPTIMAL:
            self.trial_bound[is_down] = self.relaxation.bound
            self.relaxation.round_simply("strong_branching")
        elif outcome == Outcome.CUT_OFF:
            self.trial_bound[is_down] = INFINITY
        self.relaxation.restore(mark)


RULE = ReliabilityBranching
