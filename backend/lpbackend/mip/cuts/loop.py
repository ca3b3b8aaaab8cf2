"""The cutting-plane loop at the root: separate, add the best cuts, solve again, until it stalls.

Achterberg, Constraint Integer Programming (2007), chapter 8.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.result import BasisStatus
from lpbackend.core.tolerances import ROOT_BOUND_ROUND_OFF
from lpbackend.core.types import Reals
from lpbackend.mip.arrays import select_rows, stack_rows
from lpbackend.mip.cuts.separation import Separation
from lpbackend.mip.root import Root

STALLED_ROUNDS = 3  # So many stalled rounds in succession end the loop.
STALL_SHARE = 0.005  # A round has stalled if it closes less than this share of the first LP's gap,
FEWER_FRACTIONS = 0.8  # unless it leaves less than this share of the fractional columns.
WIDEST_GAP = 4.0  # A poor incumbent overstates the gap, so it counts as at most so many gains.
ROUNDING_PERIOD = 4  # The rounding heuristic runs once in so many rounds.
OLDEST_SLACK_CUT = 2  # A cut that is slack for more rounds returns to the pool.


def cut_root(
    root: Root,
    most_rounds: int,
    restart_share: float,
    first_bound: float,
    run_heuristics: Callable[[], None] = lambda: None,
) -> int:
    """Add cuts until they stall or a restart is due, and return how many stay in the root's LP."""
    if not (root.is_fractional and root.options.cuts):
        return 0
    loop = CutLoop(root)
    loop.run(most_rounds, restart_share, first_bound, run_heuristics)
    return len(loop.ages)


class CutLoop:
    """Keeps the cuts of the root's LP, which are its last rows, and the age of each."""

    def __init__(self, root: Root) -> None:
        self.root = root
        self.separation = Separation(root.domain, root.options.cuts, root.tree.debug)
        self.ages = np.zeros(0, dtype=np.int64)

    def run(
        self,
        most_rounds: int,
        restart_share: float,
        first_bound: float,
        run_heuristics: Callable[[], None],
    ) -> None:
        root = self.root
        uncut, basis, uncut_bound = root.program, root.relaxation.basis(), root.bound
        stalled = 0
        for number in range(1, most_rounds + 1):
            if stalled == STALLED_ROUNDS or root.fixed_share() >= restart_share:
                break
            before, fractional = root.bound, root.relaxation.fractional_count
            has_cuts = self.add_cuts()
            if number % ROUNDING_PERIOD == 0:
                run_heuristics()
            if not (has_cuts and root.is_fractional):
                break
            has_paid = root.bound - before > self.least_gain(first_bound)
            is_nearer = root.relaxation.fractional_count < FEWER_FRACTIONS * fractional
            stalled = 0 if has_paid or is_nearer else stalled + 1
        if not (root.is_fractional and len(self.ages)):
            return
        if root.bound - uncut_bound > self.least_gain(first_bound):
            self.exchange_cuts(0, *self.separation.pool.cuts(np.zeros(0, dtype=np.int32)))
        else:  # Cuts that gain so little would only slow every node down.
            root.program, self.ages = uncut, self.ages[:0]
            root.reload(basis, np.ones(0))

    def add_cuts(self) -> bool:
        """Make one round, and say whether it found any."""
        rows, limits = self.separation.separate(self.root.program, self.root.relaxation)
        if len(limits):
            self.separation.pool.add_rows(*self.exchange_cuts(OLDEST_SLACK_CUT, rows, limits))
        else:
            self.root.resolve()  # Probing may have fixed columns all the same.
        return len(limits) > 0

    def least_gain(self, first_bound: float) -> float:
        """Return by how much a round of cuts must raise the bound to be worth its cost."""
        tree, bound = self.root.tree, self.root.bound
        gap = min(tree.gap_cutoff - first_bound, WIDEST_GAP * (bound - first_bound))
        return max(STALL_SHARE * gap, tree.tolerance, ROOT_BOUND_ROUND_OFF * abs(bound))

    def exchange_cuts(
        self, oldest: int, new_rows: SparseMatrix, limits: Reals
    ) -> tuple[SparseMatrix, Reals]:
        """Add cuts to the LP and solve it. Return those that left it, for being slack too long."""
        root, program = self.root, self.root.program
        columns = program.matrix.column_count
        model_rows = program.matrix.row_count - len(self.ages)
        statuses = root.relaxation.basis()
        ages = np.where(statuses[columns + model_rows :] == BasisStatus.BASIC, self.ages + 1, 0)
        kept = np.concatenate([np.arange(model_rows), model_rows + np.flatnonzero(ages <= oldest)])
        dropped = model_rows + np.flatnonzero(ages > oldest)
        rows = program.matrix.to_sparse().transposed()

        self.ages = np.concatenate([ages[ages <= oldest], np.zeros(len(limits), dtype=np.int64)])
        root.program = replace(
            program,
            matrix=stack_rows(select_rows(rows, kept), new_rows).transposed(),
            row_lower=np.concatenate([program.row_lower[kept], np.full(len(limits), -np.inf)]),
            row_upper=np.concatenate([program.row_upper[kept], limits]),
        )
        variables = np.concatenate([np.arange(columns), columns + kept])
        weights = np.asarray(root.relaxation.simplex.state.edge_weight)[variables]
        new_statuses = np.full(len(limits), BasisStatus.BASIC, dtype=np.int8)
        root.reload(np.concatenate([statuses[variables], new_statuses]), weights)
        return select_rows(rows, dropped), program.row_upper[dropped]
