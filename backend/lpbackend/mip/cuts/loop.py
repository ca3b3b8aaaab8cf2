"""The cutting-plane loop at the root: separate, add the best cuts, solve again, until it stalls.

Achterberg, Constraint Integer Programming (2007), chapter 8.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.program import Program
from lpbackend.core.registry import SEPARATORS
from lpbackend.core.result import BasisStatus
from lpbackend.core.tolerances import ROOT_BOUND_ROUND_OFF
from lpbackend.core.types import Reals
from lpbackend.mip.arrays import select_rows, stack_rows
from lpbackend.mip.cuts.implications import Implications
from lpbackend.mip.cuts.pool import CutPool
from lpbackend.mip.cuts.separation_point import SeparationPoint
from lpbackend.mip.relaxation import Relaxation
from lpbackend.mip.root import Root

CUTS_PER_ROUND = 500
FEWER_FRACTIONS = 0.8  # A round that leaves a smaller share of the fractions has not stalled.
WIDEST_GAP = 4.0
# Cuts may have to remove many vertices of one optimal face before the bound moves. So a stall that
# has taken fewer pivots than an effort's `stalled_pivots` may last so many times longer.
CHEAP_STALL_FACTOR = 3
ROUNDING_PERIOD = 4  # The rounding heuristic runs once in so many rounds.
OLDEST_SLACK_CUT = 2  # A cut that is slack for more rounds returns to the pool.


class Effort(NamedTuple):
    """A loop ends after so many `rounds`, or `stalled_rounds` in succession.

    A round has stalled if it closes less than `stall_share` of the first bound's gap. A poor
    incumbent overstates that gap, so it counts as at most `WIDEST_GAP` times the gain so far, or
    `bound_share` of the bound if that is more.
    """

    rounds: int
    stalled_rounds: int = 3
    stall_share: float = 0.005
    bound_share: float = 0.0
    stalled_pivots: int = 0
    uses_all_families: bool = False


class CutLoop:
    """The separators that the option `cuts` chooses, with their pool and their probing.

    The cuts in the root's LP are its last rows. `ages` counts the rounds that each has been slack.
    """

    def __init__(self, root: Root) -> None:
        self.root = root
        self.pool = CutPool(root.domain)
        self.implications = Implications(root.domain, self.pool)
        families = SEPARATORS.names() if root.options.cuts is True else root.options.cuts or ()
        in_order = sorted(families, key=lambda name: SEPARATORS[name].order)
        self.separators = {name: SEPARATORS[name](families, self.implications) for name in in_order}
        self.ages = np.zeros(0, dtype=np.int64)
        self.uses_all_families = root.options.cuts is not True

    def run(
        self,
        effort: Effort,
        restart_share: float,
        first_bound: float,
        heuristics: Callable[[], None],
    ) -> int:
        """Add cuts until they stall or a restart is due, and return how many stay in the LP."""
        root = self.root
        uncut, basis, uncut_bound = root.program, root.relaxation.basis(), root.bound
        uncut_ages, stalled, last_paid = self.ages, 0, root.monitor.iterations
        self.uses_all_families |= effort.uses_all_families
        for number in range(1, effort.rounds + 1):
            is_cheap = root.monitor.iterations - last_paid < effort.stalled_pivots
            most_stalled = effort.stalled_rounds * (CHEAP_STALL_FACTOR if is_cheap else 1)
            if stalled >= most_stalled or root.fixed_share() >= restart_share:
                break
            before, fractional = root.bound, root.relaxation.fractional_count
            rows, limits = self.separate()
            if len(limits):
                self.pool.add_rows(*self.exchange_cuts(OLDEST_SLACK_CUT, rows, limits))
            else:
                root.resolve()  # Probing may have fixed columns all the same.
            if number % ROUNDING_PERIOD == 0:
                heuristics()
            if not (len(limits) and root.is_fractional):
                break
            has_paid = root.bound - before > self.least_gain(effort, first_bound)
            is_nearer = root.relaxation.fractional_count < FEWER_FRACTIONS * fractional
            stalled = 0 if has_paid or is_nearer else stalled + 1
            last_paid = last_paid if stalled else root.monitor.iterations
        if root.is_fractional and len(self.ages):
            if root.bound - uncut_bound > self.least_gain(effort, first_bound):
                # Only the tight cuts stay.
                self.exchange_cuts(0, *self.pool.cuts(np.zeros(0, dtype=np.int32)))
            else:  # Cuts that gain so little would only slow every node down.
                root.program, self.ages = uncut, uncut_ages
                root.reload(basis, np.ones(0))
        return len(self.ages)

    def separate(self) -> tuple[SparseMatrix, Reals]:
        return self.separate_vertex(self.root.program, self.root.relaxation, CUTS_PER_ROUND)

    def separate_vertex(
        self, program: Program, relaxation: Relaxation, most: int
    ) -> tuple[SparseMatrix, Reals]:
        """Have each family offer its cuts, and return the rows and sides that the pool selects."""
        point = SeparationPoint(program, relaxation, self.root.domain)
        self.pool.set_point(point)
        offers_cuts = any(each.wants_implied_bounds for each in self.separators.values())
        self.implications.add_variable_bounds(point, offers_cuts)
        self.check("implied bound cuts")
        for name, separator in self.separators.items():
            if self.uses_all_families or not separator.is_for_hard_problems:
                separator.separate(point, self.pool)
                self.check(f"{name} cuts")
        return self.pool.select(most)

    def check(self, family: str) -> None:
        """Test the pool, and the bounds that probing fixed, against the debug solution."""
        if (debug := self.root.tree.debug) is not None:
            debug.check_domain(self.root.domain, f"probing for {family}")
            debug.check_cuts(*self.pool.cuts(np.arange(self.pool.count)), family)

    def least_gain(self, effort: Effort, first_bound: float) -> float:
        """Return by how much a round of cuts must raise the bound to be worth its cost."""
        tree, bound = self.root.tree, self.root.bound
        widest = max(WIDEST_GAP * (bound - first_bound), effort.bound_share * abs(bound))
        gap = min(tree.gap_cutoff - first_bound, widest)
        return max(effort.stall_share * gap, tree.tolerance, ROOT_BOUND_ROUND_OFF * abs(bound))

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
