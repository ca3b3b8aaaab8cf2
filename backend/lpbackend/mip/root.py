"""The root node: its LP, the first heuristics and the global bounds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import BasisStatus
from lpbackend.core.types import Codes, Reals
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.first_basis import solve_root
from lpbackend.lp.plan import make_plan
from lpbackend.mip.branching.brancher import Pseudocosts
from lpbackend.mip.domain import Domain
from lpbackend.mip.heuristics.diving import Diver
from lpbackend.mip.heuristics.lattice_rounding import lattice_points
from lpbackend.mip.relaxation import Relaxation
from lpbackend.mip.tree.path import Path
from lpbackend.mip.tree.tree import Tree
from lpbackend.simplex.outcome import Outcome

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
        self.data = tree.data
        self.domain = Domain(self.data)
        self.path = Path(self.domain)
        self.program: Program = replace(self.data.program, integer=None)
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
        simplex = build_simplex(self.program, plan, self.monitor)
        self.relaxation = Relaxation(self.program, simplex, self.domain, self.tree)
        self.method = plan.method
        before = self.monitor.iterations
        self.outcome = Outcome(solve_root(simplex, self.program, plan, self.monitor))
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
        is_fixed = (self.program.lower == self.program.upper)[self.data.integers]
        return float(is_fixed.mean()) if len(is_fixed) else 0.0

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
        return np.array(self.relaxation.value[: self.data.column_count])

    def round(self) -> None:
        if self.is_fractional:
            diver = Diver(self.relaxation, self.pseudocosts)
            diver.round_and_propagate(HEURISTIC_PIVOTS + self.first_pivots)
            self.resolve()

    def round_in_lattice(self) -> None:
        """Offer whole points of the face that the vertex lies on. The LP must have no cuts yet."""
        if self.is_open:  # with large entries, even a vertex that looks whole may be far from one
            self.relaxation.read_reduced_costs()
            columns = self.data.column_count
            is_held = np.abs(self.relaxation.reduced_cost[:columns]) > self.tree.tolerance
            is_tight = self.relaxation.basis()[columns:] != BasisStatus.BASIC
            program = replace(self.program, integer=self.data.program.integer)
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
