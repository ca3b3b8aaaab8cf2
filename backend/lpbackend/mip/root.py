"""The root node: its LP, and the global bounds of the columns."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import BasisStatus
from lpbackend.core.types import Codes, Reals
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.first_basis import solve_root
from lpbackend.lp.plan import make_plan
from lpbackend.mip.domain import Domain
from lpbackend.mip.lazy_rows import with_lazy_rows
from lpbackend.mip.pseudocosts import Pseudocosts
from lpbackend.mip.reduced_cost_fixing import fix_by_reduced_costs
from lpbackend.mip.relaxation import Relaxation
from lpbackend.mip.tree.path import Path
from lpbackend.mip.tree.tree import Tree
from lpbackend.simplex.driver import Simplex
from lpbackend.simplex.outcome import Outcome

HEURISTIC_PIVOTS = 1000  # A heuristic at the root gets so many, and a third of the first LP's.


class Root:
    """The root node. Its `program` is the LP: the rows of the tree's program, then the cuts.

    `method` solved the first LP. `optima` holds the bound, the anchor and the reduced costs of the
    first and the latest optimum, which fix more columns whenever the cutoff falls.
    """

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
        self.optima: list[tuple[float, Reals, Reals]] = []
        self.heuristic_pivots = HEURISTIC_PIVOTS
        self.method: str | None = None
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
        outcome, self.method = solve_root(simplex, self.program, plan, self.monitor)
        self.outcome = Outcome(outcome)
        self.heuristic_pivots += (self.monitor.iterations - before) // 3
        if self.outcome == Outcome.STOPPED:
            self.bound = self.tree.working_bound[0] = self.relaxation.read_unfinished()
        elif self.outcome != Outcome.UNBOUNDED:
            self.resolve()

    def resolve(self) -> None:
        """Solve the LP again, and draw from its optimum a bound, a rounding and fixings."""
        self.outcome = Outcome(self.relaxation.solve_without_gil())
        if not self.is_open:
            return
        relaxation = self.relaxation
        self.bound = self.tree.working_bound[0] = max(self.bound, relaxation.bound)
        relaxation.round_simply("simple_rounding")
        relaxation.read_reduced_costs()
        anchor, reduced_cost = np.array(relaxation.anchor), np.array(relaxation.reduced_cost)
        self.optima[1:] = [(relaxation.bound, anchor, reduced_cost)]
        trail_length = self.domain.trail_length
        if self.tighten_bounds() and self.domain.trail_length > trail_length:
            self.outcome = Outcome(relaxation.solve_without_gil())

    def tighten_bounds(self) -> bool:
        """Apply the cutoff to the global bounds; return False if that leaves nothing to search."""
        self.domain.limit_objective(self.tree.cutoff)
        for optimum in self.optima:
            fix_by_reduced_costs(self.tree, self.path, *optimum)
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

    def take_lazy_rows(self) -> None:
        """Add the lazy rows found so far, and those that the new optima violate in turn."""
        while self.is_open and (program := with_lazy_rows(self.program)) is not self.program:
            count = program.matrix.row_count - self.program.matrix.row_count
            statuses = np.append(
                self.relaxation.basis(), np.full(count, BasisStatus.BASIC, np.int8)
            )
            self.program = program
            self.reload(statuses, np.asarray(self.relaxation.simplex.state.edge_weight))
            if self.monitor.poll():
                return

    def catch_up(self) -> bool:
        """Use the tree's cutoff and lazy rows to fix columns; return False if nothing is left."""
        self.take_lazy_rows()
        self.tree.working_bound[0] = np.inf  # Between its turns, the first worker holds no node.
        return self.outcome != Outcome.CUT_OFF and self.tighten_bounds()

    def relax(
        self,
        domain: Domain,
        options: Options,
        monitor: Monitor,
        statuses: Codes,
        weights: Reals,
        program: Program | None = None,
    ) -> Relaxation:
        """Return a new engine for the LP, with a basis and its first variables' edge weights."""
        build = partial(_build_simplex, options, monitor)
        program = program or self.program
        simplex = build(program)
        np.asarray(simplex.state.edge_weight)[: len(weights)] = weights
        relaxation = Relaxation(program, simplex, domain, self.tree)
        relaxation.build_simplex = build
        simplex.load_statuses(statuses)
        return relaxation

    def vertex(self) -> Reals:
        """Return the LP's solution, or before the first LP the point nearest to zero."""
        if self.method is None:
            return np.clip(np.zeros(self.data.column_count), self.program.lower, self.program.upper)
        return np.array(self.relaxation.value[: self.data.column_count])


def _build_simplex(options: Options, monitor: Monitor, program: Program) -> Simplex:
    return build_simplex(program, make_plan(program, options), monitor)
