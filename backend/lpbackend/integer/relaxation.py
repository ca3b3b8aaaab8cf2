"""The LP of a node: a simplex engine whose bounds follow a domain."""

from __future__ import annotations

import sys
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, ceil, floor, rint

from lpbackend.result import BasisStatus

if not cython.compiled:
    from lpbackend.integer.domain import Domain
    from lpbackend.integer.tree import Tree
    from lpbackend.simplex.engine import Simplex
    from lpbackend.simplex.outcome import Outcome
    from lpbackend.types import Flag, Index

NO_LIMIT = cython.declare(cython.Py_ssize_t, sys.maxsize)


class Relaxation:
    """After an optimal solve, `value` and `fractional` describe the vertex."""

    def __init__(self, simplex: Simplex, domain: Domain, tree: Tree) -> None:
        self.simplex = simplex
        self.monitor = simplex.algebra.monitor
        self.domain = domain
        self.structure = domain.structure
        self.tree = tree
        self.objective = -INFINITY
        self.value = np.zeros(simplex.state.variable_count)
        self.reduced_cost = np.zeros(simplex.state.variable_count)
        self.statuses = np.zeros(simplex.state.variable_count, dtype=np.int8)
        self.point = np.zeros(self.structure.column_count)  # the vertex, rounded
        self.fractional = np.zeros(self.structure.integer_count + 1, dtype=np.int32)
        self.fractional_count = 0

    def send_bounds(self) -> None:
        """Pass on the bounds that changed. Those implied for reals would only add pivots."""
        for k in range(self.domain.changed_count):
            j: Index = self.domain.changed[k]
            self.domain.is_changed[j] = False
            if self.structure.is_integer[j] or self.domain.lower[j] == self.domain.upper[j]:
                self.simplex.set_bounds(j, self.domain.lower[j], self.domain.upper[j])
            else:
                self.simplex.set_bounds(j, self.tree.lower[j], self.tree.upper[j])
        self.domain.changed_count = 0

    def propagate(self) -> Flag:
        holds_optimum: Flag = self.tree.holds_optimum(self.domain)
        is_alive: Flag = self.domain.propagate()
        if holds_optimum:
            self.tree.check_domain(self.domain, "propagation")
        return is_alive

    def solve(self, pivot_budget: Index) -> Outcome:
        """Propagate and re-solve. Whatever rules the node out, the outcome is CUT_OFF."""
        self.objective = INFINITY
        if not self.propagate():
            return Outcome.CUT_OFF
        self.send_bounds()
        outcome: Outcome = self.simplex.reoptimize(self.tree.cutoff, pivot_budget)
        if outcome == Outcome.OPTIMAL or outcome == Outcome.PAUSED:
            self.objective = self.simplex.objective()
        if outcome == Outcome.OPTIMAL:
            self.read()
        is_pruned: Flag = outcome == Outcome.INFEASIBLE or outcome == Outcome.CUT_OFF
        if (is_pruned or outcome == Outcome.OPTIMAL) and self.tree.holds_optimum(self.domain):
            self.tree.check_bound(self.objective, "the LP of a node")
        return Outcome.CUT_OFF if is_pruned else outcome

    def solve_fully(self) -> Outcome:
        """Solve without a budget, and in trouble once more from the basis of logicals."""
        outcome: Outcome = self.solve(NO_LIMIT)
        if outcome == Outcome.DOUBTFUL or outcome == Outcome.FAILED or outcome == Outcome.UNBOUNDED:
            with cython.gil:
                statuses = np.full(self.statuses.shape[0], BasisStatus.BASIC, dtype=np.int8)
                statuses[: self.structure.column_count] = BasisStatus.AT_LOWER
                self.load_basis(statuses)
                self.simplex.solve(True, True)
            outcome = self.solve(NO_LIMIT)
        return outcome

    def read(self) -> None:
        self.simplex.write_values(self.value)
        count: Index = 0
        for position in range(self.simplex.state.row_count):
            j: Index = self.simplex.state.partition.variable[position]
            if j < self.structure.column_count and self.structure.is_integer[j]:
                value: float = min(max(self.value[j], self.domain.lower[j]), self.domain.upper[j])
                self.fractional[count] = j
                count += abs(value - rint(value)) > self.structure.integer_tolerance
        self.fractional_count = count

    def read_unfinished(self) -> float:
        """After a stop: read the point as it stands, and return the bound that the duals prove."""
        self.read()
        bound: float = self.simplex.cost_unit * self.simplex.state.proved_bound()
        return bound + self.simplex.offset if abs(bound) < INFINITY else -INFINITY

    def read_reduced_costs(self) -> None:
        self.simplex.write_reduced_costs(self.reduced_cost)

    def is_outdated(self) -> Flag:
        """Say whether a bound tightened since the last solve cuts off the vertex."""
        for k in range(self.domain.changed_count):
            j: Index = self.domain.changed[k]
            miss: float = max(
                self.domain.lower[j] - self.value[j], self.value[j] - self.domain.upper[j]
            )
            if miss > self.structure.integer_tolerance and self.structure.is_integer[j]:
                return True
        return False

    def basis(self) -> Any:
        self.simplex.write_statuses(self.statuses)
        return np.array(self.statuses)

    def load_basis(self, statuses: Any) -> None:
        self.statuses = np.array(statuses, dtype=np.int8)
        self.simplex.load_statuses(self.statuses)

    def save(self) -> Index:
        """Remember the basis before an excursion, and return the mark that `restore` needs."""
        self.simplex.save()
        return self.domain.trail_length

    def restore(self, mark: Index) -> Index:
        self.domain.backtrack(mark)
        self.send_bounds()
        return self.simplex.restore()

    def round_to_nearest(self) -> None:
        for j in range(self.structure.column_count):
            self.point[j] = self.value[j]
        for k in range(self.structure.integer_count):
            j = self.structure.integers[k]
            self.point[j] = min(
                max(rint(self.value[j]), self.domain.lower[j]), self.domain.upper[j]
            )

    def try_rounding(self) -> Index:
        """Offer the vertex, if each fractional column can be rounded in a way that no row locks."""
        objective: float = self.objective
        for k in range(self.fractional_count):
            j: Index = self.fractional[k]
            if self.structure.down_locks[j] and self.structure.up_locks[j]:
                return 0
        self.round_to_nearest()
        for k in range(self.fractional_count):
            j = self.fractional[k]
            goes_up: Flag = self.structure.down_locks[j] > 0
            self.point[j] = ceil(self.value[j]) if goes_up else floor(self.value[j])
            objective += self.structure.cost[j] * (self.point[j] - self.value[j])
        if objective <= self.tree.cutoff:
            self.tree.offer(self.point)
        return 0
