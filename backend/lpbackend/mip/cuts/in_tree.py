"""Cuts in the tree: now and then the vertex of an open node is separated.

The cuts are derived from the global bounds, so they hold at every node. They reach the workers' LPs
as lazy rows do and never leave them, so only those that raise the node's bound are kept.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lpbackend.core.result import BasisStatus
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.plan import make_plan
from lpbackend.mip.cuts.loop import CutLoop
from lpbackend.mip.lazy_rows import LazyPool, LazyRows, with_lazy_rows
from lpbackend.mip.relaxation import Relaxation
from lpbackend.mip.rows import Rows, with_rows
from lpbackend.mip.tree.node_processor import NodeProcessor
from lpbackend.simplex.outcome import Outcome

FIRST_WAIT = 15_000  # A smaller tree ends before cuts could pay.
FIRST_PERIOD = 2000  # So many more pivots pass before the first round,
PERIOD_GROWTH = 1.1  # and each wait is so much longer than the last.
CUTS_PER_ROUND = 20
TRIAL_PIVOTS = 200
LEAST_GAIN_SHARE = 0.02  # A round must close this share of the node's gap.
# The LP may grow by this share of its rows and of its entries, and by so many more of each.
GROWTH_SHARE, SPARE_ROWS, SPARE_ENTRIES = 0.3, 50, 1000


class TreeCuts:
    """The cuts of one tree. The workers start from `program`, the root's LP, and gain the rest."""

    def __init__(self, loop: CutLoop) -> None:
        self.loop, self.root = loop, loop.root
        matrix = self.root.program.matrix
        no_rows = Rows.none(matrix.column_count)
        self.shared = LazyPool(lambda _: no_rows, self.root.data.is_integer)
        self.program = replace(self.root.program, lazy=LazyRows(self.shared))
        self.most_rows = SPARE_ROWS + GROWTH_SHARE * matrix.row_count
        self.most_entries = SPARE_ENTRIES + GROWTH_SHARE * matrix.nonzero_count
        self.period: float = FIRST_PERIOD
        self.next_round: float = max(self.root.monitor.iterations, FIRST_WAIT) + self.period

    def is_due(self) -> bool:
        cuts = self.shared.enforced
        has_room = len(cuts) < self.most_rows and cuts.matrix.nonzero_count < self.most_entries
        return has_room and self.root.monitor.iterations > self.next_round

    def separate(self, worker: NodeProcessor) -> None:
        """Have the first worker solve the next node, and share the cuts that pay there."""
        if not worker.split_one_node():
            return
        rows, limits = self.loop.separate_vertex(self.program, worker.relaxation, CUTS_PER_ROUND)
        cuts = Rows(rows, np.full(len(limits), -np.inf), limits)
        if len(cuts) and len(cuts := self.paying(cuts, worker.relaxation)):
            self.shared.enforce(cuts)
            self.program = with_lazy_rows(self.program)
        self.period *= PERIOD_GROWTH
        self.next_round = self.root.monitor.iterations + self.period

    def paying(self, cuts: Rows, node: Relaxation) -> Rows:
        """Try cuts in a copy of the node's LP. Return the tight ones if they gain enough."""
        root, is_integer = self.root, np.not_equal(self.root.data.is_integer, 0)
        lower = np.where(is_integer, node.domain.lower, root.tree.lower)
        upper = np.where(is_integer, node.domain.upper, root.tree.upper)
        program = replace(with_rows(self.program, cuts), lower=lower, upper=upper)
        simplex = build_simplex(program, make_plan(program, root.options), root.monitor)
        statuses = np.append(node.basis(), np.full(len(cuts), BasisStatus.BASIC, np.int8))
        weights = np.asarray(node.simplex.state.edge_weight)
        np.asarray(simplex.state.edge_weight)[: len(weights)] = weights
        simplex.load_statuses(statuses)
        outcome = simplex.reoptimize(math.inf, TRIAL_PIVOTS)
        if outcome == Outcome.INFEASIBLE:
            return cuts
        gap = min(root.tree.gap_cutoff - node.objective, max(1.0, abs(node.objective)))
        is_solved = outcome in (Outcome.OPTIMAL, Outcome.PIVOT_LIMIT)
        if not (is_solved and simplex.objective() - node.objective > LEAST_GAIN_SHARE * gap):
            return cuts.selected(np.arange(0))
        simplex.write_statuses(statuses)
        return cuts.selected(np.flatnonzero(statuses[-len(cuts) :] != BasisStatus.BASIC))
