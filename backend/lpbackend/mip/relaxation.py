"""The LP of a node: a simplex engine whose bounds follow a domain."""

from __future__ import annotations

import sys
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, ceil, floor, isnan, rint

from lpbackend.core import tolerances
from lpbackend.core.result import BasisStatus
from lpbackend.mip.conditioning import needs_safe_bounds
from lpbackend.mip.lazy_rows import with_lazy_rows

if not cython.compiled:
    from lpbackend.core.types import Codes, Flag, Index
    from lpbackend.mip.conflicts.analysis import ConflictAnalysis
    from lpbackend.mip.domain import Domain
    from lpbackend.mip.safe_bounds import SafeBounds
    from lpbackend.mip.tree.tree import Tree
    from lpbackend.simplex.driver import Simplex
    from lpbackend.simplex.outcome import Outcome

NO_LIMIT = cython.declare(cython.Py_ssize_t, sys.maxsize)
LARGE_INTEGER = cython.declare(cython.double, 1e7)  # Its round-off nears the integer tolerance.
NEGLIGIBLE_REDUCED_COST = cython.declare(cython.double, tolerances.NEGLIGIBLE_REDUCED_COST)
FINE_DUAL_TOLERANCE = cython.declare(cython.double, tolerances.FINE_DUAL_TOLERANCE)
ZERO_SLACK = cython.declare(cython.double, tolerances.ZERO_SLACK)
VIOLATED_SHIFT = cython.declare(cython.double, 0.4)  # Under a half, it leaves the rounding alone.
BOUND_SHARE = cython.declare(cython.double, 0.5)  # A safe bound may lose this share of the error.


class Relaxation:
    """After an optimal solve, `value` and `fractional` describe the vertex. `point` is a rounding.

    Its `objective` guides the search, but only `bound` may prune. The two are the same unless
    `is_verified`, which ill-conditioned data or numerical trouble turn on. A vertex that
    `is_doubtful` may be neither feasible nor optimal.

    A binary that looks whole, but whose indicator the vertex violates, is listed as fractional, and
    its `value` is moved to match. So every rule of branching and diving enforces indicators.

    The LP has the first `lazy_rows` of the `known_lazy_rows[0]` that all workers have found.
    """

    def __init__(self, program: Any, simplex: Simplex, domain: Domain, tree: Tree) -> None:
        self.program = program
        self.simplex = simplex
        self.monitor = simplex.algebra.monitor
        self.domain = domain
        self.data = domain.data
        self.tree = tree
        self.objective = self.bound = -INFINITY
        self.value = np.zeros(simplex.state.variable_count)
        self.reduced_cost = np.zeros(simplex.state.variable_count)
        self.point = np.zeros(self.data.column_count)
        self.fractional = np.zeros(self.data.integer_count + 1, dtype=np.int32)
        self.fractional_count = 0
        self.anchor = np.zeros(self.data.column_count)
        self.build_simplex: Any = None  # It makes the engine for an LP with more rows.

        self.conflicts: Any = None
        self.is_verified = self.is_doubtful = False
        self.lazy_rows, self.known_lazy_rows = 0, np.zeros(1, dtype=np.int32)
        if program.lazy is not None:
            self.lazy_rows, self.known_lazy_rows = program.lazy.included, program.lazy.pool.count
        if tree.needs_safe_bounds or (self.lazy_rows and needs_safe_bounds(program, tree.gap)):
            self.start_verifying()

    def gain_rows(self) -> Flag:
        """Take the lazy rows that the LP lacks, and say whether there were any.

        Their logicals enter the basis, which stays dual feasible. The LP must then be solved again,
        and what `save` remembered is gone.
        """
        if self.lazy_rows >= self.known_lazy_rows[0]:
            return False
        with cython.gil:
            self.load(with_lazy_rows(self.program))
        return True

    def load(self, program: Any) -> None:
        kept, weights = self.basis(), np.asarray(self.simplex.state.edge_weight)
        self.program, self.simplex = program, self.build_simplex(program)
        self.lazy_rows = program.lazy.included
        for j in range(self.data.column_count):
            self.send_bounds_of(j)
        count: Index = self.simplex.state.variable_count
        np.asarray(self.simplex.state.edge_weight)[: len(weights)] = weights
        new = np.full(count - len(kept), BasisStatus.BASIC, dtype=np.int8)
        self.simplex.load_statuses(np.append(kept, new))
        self.value = np.append(self.value, np.zeros(len(new)))
        self.reduced_cost = np.zeros(count)
        self.is_verified = self.is_verified or needs_safe_bounds(program, self.tree.gap)
        self.prepare_safe_bounds()

    def send_bounds(self) -> None:
        """Pass on the bounds that changed."""
        for k in range(self.domain.changed_count):
            j: Index = self.domain.changed[k]
            self.domain.is_changed[j] = False
            self.send_bounds_of(j)
        self.domain.changed_count = 0

    def send_bounds_of(self, j: Index) -> None:
        """A continuous column keeps its global bounds: implied ones would only add pivots."""
        if self.data.is_integer[j] or self.domain.lower[j] == self.domain.upper[j]:
            self.simplex.set_bounds(j, self.domain.lower[j], self.domain.upper[j])
        else:
            self.simplex.set_bounds(j, self.tree.lower[j], self.tree.upper[j])

    def propagate(self) -> Flag:
        holds_optimum: Flag = self.tree.holds_optimum(self.domain)
        is_alive: Flag = (
            self.domain.propagate() if self.conflicts is None else self.conflicts.propagate()
        )
        if holds_optimum:
            self.tree.check_domain(self.domain, "propagation")
        return is_alive

    def solve(self, pivot_budget: Index) -> Outcome:
        """Propagate and re-solve. Whatever rules the node out, the outcome is CUT_OFF."""
        self.objective = self.bound = INFINITY
        self.is_doubtful = False
        if not self.propagate():
            return Outcome.CUT_OFF
        self.send_bounds()
        outcome: Outcome = self.simplex.reoptimize(self.tree.cutoff, pivot_budget)
        if outcome == Outcome.OPTIMAL and not self.is_verified:
            self.objective = self.bound = self.simplex.objective()
            self.simplex.write_values(self.value)
            if self.list_fractional():
                self.start_verifying()
        if self.is_verified:
            outcome = self.verify(outcome, pivot_budget)
        if outcome == Outcome.PIVOT_LIMIT:
            self.objective = self.simplex.objective()
        if outcome == Outcome.INFEASIBLE or outcome == Outcome.CUT_OFF:
            if self.conflicts is not None and self.conflicts.is_due():
                self.learn_from_proof(outcome)
            outcome, self.objective, self.bound = Outcome.CUT_OFF, INFINITY, INFINITY
        has_bound: Flag = outcome == Outcome.CUT_OFF or outcome == Outcome.OPTIMAL
        if has_bound and self.tree.holds_optimum(self.domain):
            self.tree.check_bound(self.bound, "the LP of a node")
        return outcome

    def solve_fully(self) -> Outcome:
        """Solve without a budget. In trouble start again, and then make do with the last basis."""
        outcome: Outcome = self.solve(NO_LIMIT)
        if outcome == Outcome.DOUBTFUL or outcome == Outcome.FAILED or outcome == Outcome.UNBOUNDED:
            self.tree.has_failed_lp = True
            self.start_verifying()
            with cython.gil:
                statuses = np.full(self.value.shape[0], BasisStatus.BASIC, dtype=np.int8)
                statuses[: self.data.column_count] = BasisStatus.AT_LOWER
                self.simplex.load_statuses(statuses)
                self.simplex.solve(True, True)
            outcome = self.solve(NO_LIMIT)
        is_stuck: Flag = outcome == Outcome.DOUBTFUL or outcome == Outcome.FAILED
        return self.accept_basis() if is_stuck else outcome

    def solve_without_gil(self) -> Any:
        """`solve_fully`, for code that is not compiled. Other threads run meanwhile."""
        with cython.nogil:
            outcome: Outcome = self.solve_fully()
        return int(outcome)

    def learn_conflicts(self, pseudocosts: Any) -> None:
        """From now on, analyse each node that is ruled out."""
        self.conflicts = ConflictAnalysis(self.domain, pseudocosts)
        self.prepare_safe_bounds()

    def learn_from_proof(self, outcome: Outcome) -> None:
        """Analyse the LP's verdict, as far as safe bounds confirm it."""
        cutoff: float = self.tree.cutoff
        if outcome == Outcome.CUT_OFF:
            surplus: float = self.safe.dual_bound(-INFINITY) - cutoff
        else:
            surplus = self.safe.surplus if self.safe.proves_infeasible() else 0.0
        if surplus > 0.0:
            self.conflicts.learn_from_proof(self.safe.reduced_cost, surplus)

    def prepare_safe_bounds(self) -> None:
        negligible: float = NEGLIGIBLE_REDUCED_COST * self.tree.tolerance
        self.safe = SafeBounds(self.program, self.simplex, self.domain, negligible)

    def start_verifying(self) -> None:
        if not self.is_verified:
            with cython.gil:
                self.prepare_safe_bounds()
            self.is_verified = True

    def verify(self, outcome: Outcome, pivot_budget: Index) -> Outcome:
        """Keep only as much of the simplex's verdict as safe bounds confirm."""
        cutoff: float = self.tree.cutoff
        if outcome == Outcome.CUT_OFF and self.safe.dual_bound(cutoff) > cutoff:
            return outcome
        if outcome == Outcome.OPTIMAL and self.read_safely():
            return outcome
        if outcome == Outcome.CUT_OFF or outcome == Outcome.OPTIMAL:
            # Updated reduced costs keep the round-off of every huge cost that was ever basic,
            # and a wrong sign that the usual tolerance passes can ruin a safe bound.
            self.simplex.state.has_reduced_costs = False
            usual: float = self.simplex.state.tolerances.dual
            self.simplex.state.tolerances.dual = min(usual, FINE_DUAL_TOLERANCE)
            outcome = self.simplex.reoptimize(INFINITY, pivot_budget)
            self.simplex.state.tolerances.dual = usual
            if outcome == Outcome.OPTIMAL:
                self.read_safely()
        if outcome == Outcome.INFEASIBLE or outcome == Outcome.DOUBTFUL:
            if self.safe.proves_infeasible():
                return Outcome.INFEASIBLE
            if outcome == Outcome.INFEASIBLE:
                return self.accept_basis()
        return outcome

    def accept_basis(self) -> Outcome:
        """Treat the present basis as optimal: any basis has a safe bound, and a point to split."""
        if not self.simplex.begin():
            return Outcome.STOPPED
        self.simplex.state.compute_values()
        self.read_safely()
        self.is_doubtful = True
        return Outcome.OPTIMAL if abs(self.objective) < INFINITY else Outcome.FAILED

    def read_safely(self) -> Flag:
        """Read the refined vertex and its safe bound, and say whether the two agree."""
        self.simplex.write_values(self.value)
        self.objective = self.safe.refine_vertex(self.value)
        self.list_fractional()
        wanted: float = self.objective - BOUND_SHARE * self.tree.error(self.objective)
        self.bound = self.safe.dual_bound(wanted)
        self.is_doubtful = self.bound == -INFINITY
        return self.bound > wanted

    def list_fractional(self) -> Flag:
        """List the fractional integers, and say whether any basic one is too large to tell."""
        count: Index = 0
        largest: float = 0.0
        for position in range(self.simplex.state.row_count):
            j: Index = self.simplex.state.header.variable[position]
            if j < self.data.column_count and self.data.is_integer[j]:
                value: float = min(max(self.value[j], self.domain.lower[j]), self.domain.upper[j])
                self.fractional[count] = j
                count += abs(value - rint(value)) > self.data.integer_tolerance
                largest = max(largest, abs(value))
        self.fractional_count = count
        self.list_violated_indicators()
        return largest >= LARGE_INTEGER

    def list_violated_indicators(self) -> None:
        for k in range(self.data.indicator_count):
            j: Index = self.data.binary[k]
            if abs(self.value[self.data.slack[k]]) <= ZERO_SLACK:
                continue
            distance: float = self.value[j] if self.data.active[k] == 0 else 1.0 - self.value[j]
            is_open: Flag = self.domain.lower[j] < self.domain.upper[j]
            if not is_open or distance > self.data.integer_tolerance:
                continue
            if self.may_flip(j, 1 - self.data.active[k]):
                self.value[j] = 1 - self.data.active[k]
            else:
                self.value[j] = abs(self.data.active[k] - VIOLATED_SHIFT)
                self.fractional[self.fractional_count] = j
                self.fractional_count += 1

    def may_flip(self, j: Index, value: Index) -> Flag:
        """Say whether a binary can take this value with no effect on rows, cost or indicators."""
        if self.data.columns.start[j] < self.data.columns.start[j + 1]:
            return False
        for place in range(self.data.first_indicator[j], self.data.first_indicator[j + 1]):
            k: Index = self.data.indicator_at[place]
            slack: Index = self.data.slack[k]
            if slack == j or (self.data.active[k] == value and abs(self.value[slack]) > ZERO_SLACK):
                return False
        return True

    def read_unfinished(self) -> float:
        """After a stop: read the point as it stands, and return the bound that the duals prove."""
        self.simplex.write_values(self.value)
        self.list_fractional()
        if self.is_verified:
            return self.safe.dual_bound(INFINITY) if self.simplex.state.is_factorized else -INFINITY
        bound: float = self.simplex.cost_unit * self.simplex.state.proved_bound()
        return bound + self.simplex.offset if abs(bound) < INFINITY else -INFINITY

    def read_reduced_costs(self) -> None:
        """Set the rates at which `bound` rises as the columns leave their `anchor`."""
        if not self.is_verified:
            self.simplex.write_reduced_costs(self.reduced_cost)
        for j in range(self.data.column_count):
            self.anchor[j] = self.safe.anchor[j] if self.is_verified else self.value[j]
            if self.is_verified:
                self.reduced_cost[j] = self.safe.reduced_cost[j]

    def is_outdated(self) -> Flag:
        """Say whether a bound tightened since the last solve cuts off the vertex."""
        for k in range(self.domain.changed_count):
            j: Index = self.domain.changed[k]
            value: float = self.value[j]
            miss: float = max(self.domain.lower[j] - value, value - self.domain.upper[j])
            if miss > self.data.integer_tolerance and self.data.is_integer[j]:
                return True
        return False

    def basis(self) -> Any:
        statuses: Codes = np.zeros(self.value.shape[0], dtype=np.int8)
        self.simplex.write_statuses(statuses)
        return np.asarray(statuses)

    def save(self) -> Index:
        """Remember the basis, and return the mark with which `restore` comes back."""
        self.simplex.save()
        return self.domain.trail_length

    def restore(self, mark: Index) -> None:
        self.domain.backtrack(mark)
        self.send_bounds()
        self.simplex.restore()

    def round_to_nearest(self) -> None:
        for j in range(self.data.column_count):
            self.point[j] = self.value[j]
        for k in range(self.data.integer_count):
            j = self.data.integers[k]
            nearest: float = 0.0 if isnan(self.value[j]) else rint(self.value[j])
            self.point[j] = min(max(nearest, self.domain.lower[j]), self.domain.upper[j])

    def round_simply(self, source: str) -> Index:
        """Offer the vertex, if each column can be rounded in a direction that no row locks."""
        objective: float = self.objective
        for k in range(self.fractional_count):
            j: Index = self.fractional[k]
            if self.data.down_locks[j] and self.data.up_locks[j]:
                return 0
        self.round_to_nearest()
        for k in range(self.fractional_count):
            j = self.fractional[k]
            goes_up: Flag = self.data.down_locks[j] > 0
            self.point[j] = ceil(self.value[j]) if goes_up else floor(self.value[j])
            objective += self.data.cost[j] * (self.point[j] - self.value[j])
        if objective <= self.tree.cutoff:
            self.tree.offer(self.point, source, False)
        return 0
