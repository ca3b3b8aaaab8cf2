"""The root node: its LP, the rounds of cuts, the first heuristics and the global bounds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import BasisStatus
from lpbackend.core.tolerances import ROOT_BOUND_ROUND_OFF
from lpbackend.core.types import Codes, Reals
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.plan import make_plan
from lpbackend.mip.arrays import select_rows, stack_rows
from lpbackend.mip.branching.brancher import Pseudocosts
from lpbackend.mip.cuts.separation import Separator
from lpbackend.mip.domain import Domain
from lpbackend.mip.heuristics.diving import Diver
from lpbackend.mip.heuristics.lattice_rounding import lattice_points
from lpbackend.mip.relaxation import Relaxation
from lpbackend.mip.tree.path import Path
from lpbackend.mip.tree.tree import Tree
from lpbackend.simplex.outcome import Outcome

STALLED_ROUNDS = 3  # in a row, end the cutting
STALL_SHARE = 0.005  # of the gap at the first LP: a round that closes less has stalled
WIDEST_GAP = 4.0  # times the gain so far, since a poor point overstates the gap
FEWER_FRACTIONS = 0.8  # a round also pays if it leaves under this share of the fractional columns
ROUNDING_PERIOD = 4  # rounds of cuts
OLDEST_SLACK_CUT = 2  # rounds for which a cut may be slack before it returns to the pool
HEURISTIC_PIVOTS = 1000  # for one dive, beyond those of the first LP


class Root:
    """`program` is the LP: the rows of the tree's program, then the cuts."""

    def __init__(
        self, tree: Tree, pseudocosts: Pseudocosts, options: Options, monitor: Monitor
    ) -> None:
        self.pseudocosts = pseudocosts
        self.tree = tree
        self.options = options
        self.monitor = monitor
        self.structure = tree.structure
        self.domain = Domain(self.structure)
        self.path = Path(self.domain)
        self.program: Program = replace(self.structure.program, integer=None)
        self.cut_ages = np.zeros(0, dtype=np.int64)
        self.outcome = Outcome.CUT_OFF
        self.optima: list[tuple[float, Reals, Reals]] = []  # the first and the latest, for fixing
        self.first_pivots = 0
        self.method: str | None = None  # that solved the first LP
        self.bound = -np.inf

    @property
    def is_open(self) -> bool:
        """Whether the LP is solved, and leaves room for a better point."""
        return self.outcome == Outcome.OPTIMAL

    @property
    def is_fractional(self) -> bool:
        return self.is_open and self.relaxation.fractional_count > 0

    def solve(self) -> None:
        """Solve the first LP."""
        if not self.tighten_bounds():
            return
        plan = make_plan(self.program, self.options)
        self.relaxation = Relaxation(
            self.program, build_simplex(self.program, plan, self.monitor), self.domain, self.tree
        )
        self.method = plan.method
        before = self.monitor.iterations
        self.outcome = Outcome(self.relaxation.simplex.solve(plan.method == "primal", True))
        self.first_pivots = self.monitor.iterations - before
        if self.outcome == Outcome.STOPPED:
            self.bound = self.tree.working_bound[0] = self.relaxation.read_unfinished()
            Diver(self.relaxation, self.pseudocosts).round_without_lp()
        elif self.outcome != Outcome.UNBOUNDED:
            self.resolve()

    def resolve(self) -> None:
        """Solve the LP again, and draw from its optimum a bound, a rounding and fixings."""
        self.outcome = Outcome(self.relaxation.solve_fully())
        if not self.is_open:
            return
        relaxation = self.relaxation
        self.bound = self.tree.working_bound[0] = max(self.bound, relaxation.bound)
        relaxation.try_rounding()
        relaxation.read_reduced_costs()
        optimum = (
            relaxation.bound,
            np.array(relaxation.anchor),
            np.array(relaxation.reduced_cost),
        )
        self.optima[1:] = [optimum]
        trail_length = self.domain.trail_length
        if self.tighten_bounds() and self.domain.trail_length > trail_length:
            self.outcome = Outcome(relaxation.solve_fully())

    def tighten_bounds(self) -> bool:
        """Apply the cutoff to the global bounds; return False if that leaves nothing to search."""
        self.domain.limit_objective(self.tree.cutoff)
        for optimum in self.optima:
            self.tree.fix_by_reduced_costs(self.path, *optimum)
        is_closed = self.tree.prunes(self.bound) or not self.domain.propagate()
        if self.tree.debug is not None:
            self.tree.debug.check_domain(self.domain, "propagation")
            self.tree.debug.check_bound(self.bound, "node pruning")
        if is_closed:
            self.outcome = Outcome.CUT_OFF
            return False
        lower, upper = np.array(self.domain.lower), np.array(self.domain.upper)
        if np.any(lower != self.tree.lower) or np.any(upper != self.tree.upper):
            np.copyto(np.asarray(self.tree.lower), lower)
            np.copyto(np.asarray(self.tree.upper), upper)
            self.tree.version += 1
        self.program = replace(self.program, lower=lower, upper=upper)
        return True

    def fixed_share(self) -> float:
        """Return the share of the integers that the global bounds fix."""
        is_fixed = (self.program.lower == self.program.upper)[self.structure.integers]
        return float(is_fixed.mean()) if len(is_fixed) else 0.0

    def cut(self, most_rounds: int, restart_share: float, first_bound: float) -> None:
        """Add cuts until they stop paying, or so many integers are fixed that a restart is due."""
        if not (self.is_fractional and self.options.cuts):
            return
        separator = Separator(self.domain, self.options.cuts, self.tree.debug)
        uncut, basis, uncut_bound = self.program, self.relaxation.basis(), self.bound
        stalled = 0
        for number in range(1, most_rounds + 1):
            if stalled == STALLED_ROUNDS or self.fixed_share() >= restart_share:
                break
            before, fractional = self.bound, self.relaxation.fractional_count
            has_cuts = self.add_cuts(separator)
            if number % ROUNDING_PERIOD == 0:
                self.round()
            if not (has_cuts and self.is_fractional):
                break
            has_paid = self.bound - before > self.least_gain(first_bound)
            is_nearer = self.relaxation.fractional_count < FEWER_FRACTIONS * fractional
            stalled = 0 if has_paid or is_nearer else stalled + 1
        if not (self.is_fractional and len(self.cut_ages)):
            return
        if self.bound - uncut_bound > self.least_gain(first_bound):
            self.exchange_cuts(0, *separator.pool.cuts(np.zeros(0, dtype=np.int32)))
        else:  # they would only slow every node down
            self.program, self.cut_ages = uncut, self.cut_ages[:0]
            self.reload(basis, np.ones(0))

    def add_cuts(self, separator: Separator) -> bool:
        """Make one round, and say whether it found any."""
        rows, limits = separator.separate(self.program, self.relaxation)
        if len(limits):
            separator.pool.add_rows(*self.exchange_cuts(OLDEST_SLACK_CUT, rows, limits))
        else:
            self.resolve()  # probing may have fixed columns all the same
        return len(limits) > 0

    def least_gain(self, first_bound: float) -> float:
        """Return by how much a round of cuts must raise the bound to be worth its cost."""
        gap = min(self.tree.good_enough - first_bound, WIDEST_GAP * (self.bound - first_bound))
        return max(STALL_SHARE * gap, self.tree.tolerance, ROOT_BOUND_ROUND_OFF * abs(self.bound))

    def exchange_cuts(
        self, oldest: int, new_rows: SparseMatrix, limits: Reals
    ) -> tuple[SparseMatrix, Reals]:
        """Add cuts to the LP and solve it. Return those that left it, for being slack too long."""
        model_rows, columns = self.structure.row_count, self.structure.column_count
        statuses = self.relaxation.basis()
        is_slack = statuses[columns + model_rows :] == BasisStatus.BASIC
        ages = np.where(is_slack, self.cut_ages + 1, 0)
        kept = np.concatenate([np.arange(model_rows), model_rows + np.flatnonzero(ages <= oldest)])
        dropped = model_rows + np.flatnonzero(ages > oldest)
        rows = self.program.matrix.to_sparse().transposed()
        leaving = select_rows(rows, dropped), self.program.row_upper[dropped]

        self.cut_ages = np.concatenate(
            [ages[ages <= oldest], np.zeros(len(limits), dtype=np.int64)]
        )
        self.program = replace(
            self.program,
            matrix=stack_rows(select_rows(rows, kept), new_rows).transposed(),
            row_lower=np.concatenate([self.program.row_lower[kept], np.full(len(limits), -np.inf)]),
            row_upper=np.concatenate([self.program.row_upper[kept], limits]),
        )
        variables = np.concatenate([np.arange(columns), columns + kept])
        weights = np.asarray(self.relaxation.simplex.state.edge_weight)[variables]
        new_statuses = np.full(len(limits), BasisStatus.BASIC, dtype=np.int8)
        self.reload(np.concatenate([statuses[variables], new_statuses]), weights)
        return leaving

    def reload(self, statuses: Codes, weights: Reals) -> None:
        """Solve the LP from a basis, after its rows have changed."""
        if self.tighten_bounds():
            self.relaxation = self.relax(self.domain, self.options, self.monitor, statuses, weights)
            self.resolve()

    def relax(
        self, domain: Domain, options: Options, monitor: Monitor, statuses: Codes, weights: Reals
    ) -> Relaxation:
        """Return a new engine for the LP, with a basis and its first variables' edge weights."""
        simplex = build_simplex(self.program, make_plan(self.program, options), monitor)
        np.asarray(simplex.state.edge_weight)[: len(weights)] = weights
        relaxation = Relaxation(self.program, simplex, domain, self.tree)
        relaxation.load_basis(statuses)
        return relaxation

    def vertex(self) -> Reals:
        return np.array(self.relaxation.value[: self.structure.column_count])

    def round(self) -> None:
        if self.is_fractional:
            diver = Diver(self.relaxation, self.pseudocosts)
            diver.round_and_propagate(HEURISTIC_PIVOTS + self.first_pivots)
            self.resolve()

    def round_in_lattice(self) -> None:
        """Offer whole points of the face that the vertex lies on. The LP must have no cuts yet."""
        if self.is_open:  # with large entries, even a vertex that looks whole may be far from one
            self.relaxation.read_reduced_costs()
            columns = self.structure.column_count
            is_held = np.abs(self.relaxation.reduced_cost[:columns]) > self.tree.tolerance
            is_tight = self.relaxation.basis()[columns:] != BasisStatus.BASIC
            program = replace(self.program, integer=self.structure.program.integer)
            best = self.tree.best
            for point in lattice_points(program, self.vertex(), is_held, is_tight):
                self.tree.offer(point)
            if self.tree.best < best:
                self.resolve()

    def dive(self, count: int) -> None:
        """Dive by each of the first `count` rules."""
        if self.is_fractional:
            diver = Diver(self.relaxation, self.pseudocosts)
            budget = HEURISTIC_PIVOTS + self.first_pivots
            while self.is_fractional and diver.dive_count < count and diver.pivots < 2 * budget:
                diver.dive(budget)
                self.resolve()
