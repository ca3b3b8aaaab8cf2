"""The root node: its LP, the rounds of cuts, the first heuristics and the global bounds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpbackend.engines import build_simplex, make_plan
from lpbackend.integer.arrays import select_rows, stack_rows
from lpbackend.integer.branching import Pseudocosts
from lpbackend.integer.cuts.separation import Separator
from lpbackend.integer.diving import Diver
from lpbackend.integer.domain import Domain
from lpbackend.integer.path import Path
from lpbackend.integer.relaxation import Relaxation
from lpbackend.integer.tree import Tree
from lpbackend.matrix import SparseMatrix
from lpbackend.monitor import Monitor
from lpbackend.options import Options
from lpbackend.program import Program
from lpbackend.result import BasisStatus
from lpbackend.simplex.outcome import Outcome
from lpbackend.types import Codes, Reals

STALLED_ROUNDS = 3  # in a row, end the cutting
STALL_SHARE = 0.005  # of the gain so far: a round that adds less has stalled
OLDEST_SLACK_CUT = 2  # rounds for which a cut may be slack before it returns to the pool
HEURISTIC_PIVOTS = 1000  # for one dive, beyond those of the first LP


class Root:
    """`program` is the LP: the rows of the tree's program, then the cuts."""

    def __init__(self, tree: Tree, options: Options, monitor: Monitor) -> None:
        self.tree = tree
        self.options = options
        self.monitor = monitor
        self.structure = tree.structure
        self.domain = Domain(self.structure)
        self.path = Path(self.domain)
        self.program: Program = replace(self.structure.program, integer=None)
        self.cut_ages = np.zeros(0, dtype=np.int64)
        self.outcome = Outcome.CUT_OFF
        self.optima: list[tuple[float, Reals, Reals]] = []  # objective, values and reduced costs
        self.first_pivots = 0
        self.bound = -np.inf

    @property
    def is_open(self) -> bool:
        """Whether the LP is solved, and leaves room for a better point."""
        return self.outcome == Outcome.OPTIMAL

    def solve(self) -> None:
        """Solve the first LP."""
        if not self.tighten_bounds():
            return
        plan = make_plan(self.program, self.options)
        self.relaxation = Relaxation(
            build_simplex(self.program, plan, self.monitor), self.domain, self.tree
        )
        before = self.monitor.iterations
        self.outcome = Outcome(self.relaxation.simplex.solve(plan.method == "primal", True))
        self.first_pivots = self.monitor.iterations - before
        if self.outcome != Outcome.UNBOUNDED:
            self.resolve()

    def resolve(self) -> None:
        """Solve the LP again, and draw from its optimum a bound, a rounding and fixings."""
        self.outcome = Outcome(self.relaxation.solve_fully())
        if not self.is_open:
            return
        relaxation = self.relaxation
        self.bound = self.tree.working_bound[0] = max(self.bound, relaxation.objective)
        relaxation.try_rounding()
        relaxation.read_reduced_costs()
        optimum = (
            relaxation.objective,
            np.array(relaxation.value),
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
        if self.tree.prunes(self.bound) or not self.domain.propagate():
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

    def cut(self, most_rounds: int, restart_share: float) -> None:
        """Add cuts until they stop paying, or so many integers are fixed that a restart is due."""
        separator = Separator(self.domain, self.options.cuts)
        first = self.relaxation.objective
        stalled = 0
        for _ in range(most_rounds if self.options.cuts else 0):
            if not self.is_open or self.relaxation.fractional_count == 0:
                break
            if stalled == STALLED_ROUNDS or self.fixed_share() >= restart_share:
                break
            before, fractional = self.relaxation.objective, self.relaxation.fractional_count
            rows, limits = separator.separate(self.program, self.relaxation)
            separator.pool.add_rows(*self.exchange_cuts(OLDEST_SLACK_CUT, rows, limits))
            if not self.is_open or len(limits) == 0:
                break
            gain = self.relaxation.objective - before
            has_paid = gain > max(STALL_SHARE * (before - first), 1e-7 * abs(before), 1e-9)
            stalled = (
                0
                if has_paid or self.relaxation.fractional_count < 0.8 * fractional
                else stalled + 1
            )
        if self.is_open and len(self.cut_ages):
            self.exchange_cuts(0, *separator.pool.cuts(np.zeros(0, dtype=np.int32)))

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
        if self.tighten_bounds():
            statuses = np.concatenate([statuses[variables], new_statuses])
            self.relaxation = self.relax(self.domain, self.options, self.monitor, statuses, weights)
            self.resolve()
        return leaving

    def relax(
        self, domain: Domain, options: Options, monitor: Monitor, statuses: Codes, weights: Reals
    ) -> Relaxation:
        """Return a new engine for the LP, with a basis and its first variables' edge weights."""
        simplex = build_simplex(self.program, make_plan(self.program, options), monitor)
        np.asarray(simplex.state.edge_weight)[: len(weights)] = weights
        relaxation = Relaxation(simplex, domain, self.tree)
        relaxation.load_basis(statuses)
        return relaxation

    def round(self, pseudocosts: Pseudocosts) -> None:
        if self.is_open and self.relaxation.fractional_count:
            diver = Diver(self.relaxation, pseudocosts)
            diver.round_and_propagate(HEURISTIC_PIVOTS + self.first_pivots)
            self.resolve()

    def dive(self, pseudocosts: Pseudocosts, count: int) -> None:
        """Dive by each of the first `count` rules."""
        if self.is_open:
            diver = Diver(self.relaxation, pseudocosts)
            budget = HEURISTIC_PIVOTS + self.first_pivots
            while self.is_open and diver.dive_count < count and diver.pivots < 2 * budget:
                diver.dive(budget)
                self.resolve()
