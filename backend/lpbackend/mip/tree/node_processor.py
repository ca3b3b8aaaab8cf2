"""The node loop of one worker: take a node from the tree, and plunge below it."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, ceil, floor, isnan

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Reals
    from lpbackend.mip.branching.base import BranchingRule
    from lpbackend.mip.diving import Diver
    from lpbackend.mip.indexing import bound_index
    from lpbackend.mip.reduced_cost_fixing import fix_by_reduced_costs
    from lpbackend.mip.tree.nodes import Node
    from lpbackend.simplex.outcome import Outcome

DIVE_PIVOTS = cython.declare(cython.Py_ssize_t, 1000)
MOST_FAILURES = cython.declare(cython.Py_ssize_t, 1000)
NARROW = cython.declare(cython.double, 100.0)
MOST_SOLVES = cython.declare(cython.Py_ssize_t, 20)


class NodeProcessor:
    """A worker with its own domain and LP. With compiled rules it takes the GIL only for a point.

    The siblings are the children that the present plunge has stored, and may come back to.
    """

    def __init__(self, number: Index, brancher: BranchingRule, diver: Diver, root: Reals) -> None:
        self.number, self.brancher, self.diver, self.root_value = number, brancher, diver, root
        self.relaxation = brancher.relaxation
        self.tree = self.relaxation.tree
        self.data = self.relaxation.data
        self.domain = self.relaxation.domain
        self.path = brancher.path
        self.pseudocosts = brancher.pseudocosts
        self.node = Node(self.relaxation.value.shape[0])
        # Integers without bounds allow endless branches, so a plunge goes no deeper than this.
        self.longest_plunge = 2 * self.data.integer_count + 20
        self.sibling_slot = np.zeros(self.longest_plunge, dtype=np.int32)
        self.sibling_serial, self.sibling_bound = np.zeros((2, self.longest_plunge))
        self.sibling_count = self.node_count = self.search_pivots = self.failures = 0
        self.version = -1
        self.orbits: Any = None
        self.cutoff = INFINITY

    def explore(self, budget: Index) -> Flag:
        """Plunge for about so many pivots, or until a better point; return False if idle."""
        first: Index = self.node_count
        last_effort: Index = self.effort() + budget
        best: float = self.tree.best
        with cython.nogil:
            while self.may_go_on(last_effort) and self.tree.best == best:
                self.gain_rows()
                if not self.tree.take(self.number, self.path, self.node, -1, 0.0):
                    break
                self.plunge(last_effort + budget + self.effort() // 10)
                self.tree.working_bound[self.number] = INFINITY
        return self.node_count > first

    def split_one_node(self) -> Flag:
        """Process the next node. Say whether it was split, and the LP is at its optimum again."""
        with cython.nogil:
            self.gain_rows()
            is_split: Flag = self.tree.take(self.number, self.path, self.node, -1, 0.0)
            if is_split:
                depth: Index = self.node.depth
                self.plunge(-1)
                self.tree.working_bound[self.number] = INFINITY
                is_split = self.node.depth > depth
            is_split = is_split and self.relaxation.solve_fully() == Outcome.OPTIMAL
        return is_split and self.relaxation.fractional_count > 0

    def effort(self) -> Index:
        """Return the pivots spent on nodes, strong branching and dives."""
        return self.search_pivots + self.brancher.pivots + self.diver.pivots

    def may_go_on(self, last_effort: Index) -> Flag:
        is_limited: Flag = self.tree.node_count >= self.tree.node_limit
        return not (is_limited or self.relaxation.monitor.is_stopped or self.effort() > last_effort)

    def plunge(self, last_effort: Index) -> Index:
        """Search depth first from the node just taken, for as long as that looks promising."""
        self.sibling_count = 0
        is_alive: Flag = self.enter(True)
        is_first: Flag = True
        while True:
            self.node_count += 1
            depth: Index = self.node.depth
            self.tree.count_node()
            holds_optimum: Flag = self.tree.leads_to_optimum(self.path)
            if holds_optimum:
                self.tree.check_domain(self.domain, "propagation")
            is_split: Flag = is_alive and self.solve_node(is_first)
            if holds_optimum:  # A node pruned within the gap leaves its bound behind.
                least: float = self.node.bound if is_split else self.tree.pruned_bound
                self.tree.check_bound(least, "node pruning")
            if is_split and self.branch(self.may_go_on(last_effort)):
                is_alive = True
            elif self.may_go_on(last_effort) and self.return_to_sibling():
                # For the last node's own sibling, the present basis is as good as the stored one.
                is_alive = self.enter(self.node.depth < depth)
            else:
                return 0
            is_first = False

    def gain_rows(self) -> Flag:
        """Add to the LP the lazy rows that it lacks, and say whether there were any."""
        if not self.relaxation.gain_rows():
            return False
        with cython.gil:
            self.node.statuses = self.relaxation.basis()
        return True

    def enter(self, loads_basis: Flag) -> Flag:
        """Move the domain and the LP to the node just taken; return False if it is empty."""
        if self.version != self.tree.version:
            self.adopt_global_bounds()
        is_alive: Flag = self.path.replay()
        if is_alive and loads_basis:
            self.relaxation.simplex.load_statuses(self.node.statuses)
        return is_alive

    def adopt_global_bounds(self) -> None:
        self.version = self.tree.version
        self.domain.backtrack(0)
        for j in range(self.data.column_count):
            self.domain.tighten(j, False, self.tree.lower[j])
            self.domain.tighten(j, True, self.tree.upper[j])
        self.domain.commit()
        self.path.applied = 0

    def solve_node(self, may_dive: Flag) -> Flag:
        """Solve and tighten the node; return True if it is to be split as the brancher says."""
        solves: Index = 0
        if self.orbits is not None and self.node.branching >= 0:
            self.orbits.extend_branching(self.path)
        while True:
            outcome: Outcome = self.solve_relaxation()
            if outcome == Outcome.CUT_OFF:
                return False
            if outcome != Outcome.OPTIMAL:
                return self.split_unsolved()
            self.node.bound = max(self.node.bound, self.relaxation.bound)
            if self.tree.prunes(self.node.bound):
                return False
            if self.relaxation.fractional_count == 0:
                achieved: float = self.offer_integral_solution()
                if self.is_settled(achieved):
                    return False
                if self.gain_rows():
                    continue
                return self.split_integral(achieved)
            self.relaxation.round_simply("simple_rounding")
            solves += 1
            # On wide integers tightenings can go on for ever, unseen by the node limit.
            if solves > MOST_SOLVES or self.relaxation.monitor.must_stop():
                self.brancher.choose()
                return True
            if self.tree.cutoff < INFINITY:
                self.relaxation.read_reduced_costs()
                z: float = self.relaxation.bound
                fix_by_reduced_costs(
                    self.tree, self.path, z, self.relaxation.anchor, self.relaxation.reduced_cost
                )
            if not self.relaxation.propagate():
                return False
            if self.relaxation.is_outdated():
                continue
            if may_dive and self.diver.is_due(self.search_pivots):
                self.diver.dive(DIVE_PIVOTS + self.search_pivots // 10)
                may_dive = False
                continue
            self.brancher.choose()
            if self.brancher.look_ahead(self.search_pivots, self.node_count):
                return True

    def solve_relaxation(self) -> Outcome:
        """Solve the LP, and the first time learn from it what the last branching achieved."""
        if self.cutoff != self.tree.cutoff:
            self.cutoff = self.tree.cutoff
            self.domain.limit_objective(self.cutoff)
        self.gain_rows()
        mark: Index = self.domain.trail_length
        first: Index = self.relaxation.monitor.iterations
        outcome: Outcome = self.relaxation.solve_fully()
        self.search_pivots += self.relaxation.monitor.iterations - first + 1  # No solve is free.
        bound: Index = self.node.branching
        if bound >= 0 and self.node.distance > self.data.integer_tolerance:
            inferences: Index = self.domain.trail_length - mark
            self.pseudocosts.visit(bound, inferences, outcome == Outcome.CUT_OFF)
            reached: float = min(self.relaxation.objective, self.cutoff)
            if reached < INFINITY and (outcome == Outcome.OPTIMAL or outcome == Outcome.CUT_OFF):
                gain: float = reached - self.node.parent_objective
                self.pseudocosts.observe(bound, self.node.distance, gain)
        self.node.branching = -1
        return outcome

    def offer_integral_solution(self) -> float:
        """Offer the vertex, and return the objective that it came to."""
        self.relaxation.round_to_nearest()
        achieved: float = self.tree.offer(self.relaxation.point, "node_lp", False)
        if not self.is_settled(achieved) and achieved < INFINITY:
            # The gap may be round-off in a continuous value with a huge cost, so solve for those.
            achieved = self.tree.offer(self.relaxation.point, "node_lp", True)
        return achieved

    def split_integral(self, achieved: float) -> Flag:
        """Split a node that its vertex did not settle. A big M can make one only seem integral."""
        if self.brancher.choose_any(self.node.bound, True):
            return self.may_split(self.relaxation.is_doubtful)
        if isnan(achieved) or not self.brancher.is_leaf:
            self.tree.record_pruned(self.node.bound)
        return False

    def is_settled(self, achieved: float) -> Flag:
        """Say whether the node holds nothing better than a point with this objective."""
        is_reached: Flag = achieved - self.tree.error(achieved) <= self.node.bound
        return is_reached or self.tree.prunes(self.node.bound)

    def split_unsolved(self) -> Flag:
        """A node whose LP failed is never pruned: it is split under the bound that it has."""
        if self.brancher.choose_any(self.node.bound, False):
            return self.may_split(True)
        if self.brancher.is_leaf and not self.relaxation.monitor.is_stopped:
            self.relaxation.round_to_nearest()
            if not isnan(self.tree.offer(self.relaxation.point, "node_lp", True)):
                return False
        self.tree.record_pruned(self.node.bound)
        return False

    def may_split(self, is_failure: Flag) -> Flag:
        """Allow a split that cuts off no vertex, or drop the node and keep its bound.

        Such splits need no pivot and can follow one another without end on a wide integer, so
        each counts as an iteration, and only `MOST_FAILURES` may follow a failure of the LP. Those
        on a `NARROW` range are soon exhausted, and do not count as failures.
        """
        j: Index = self.brancher.column
        self.failures += is_failure and self.domain.upper[j] - self.domain.lower[j] > NARROW
        is_stopped: Flag = self.relaxation.monitor.is_stopped
        if is_stopped or self.failures > MOST_FAILURES or not self.relaxation.monitor.may_pivot():
            self.tree.record_pruned(self.node.bound)
            return False
        self.relaxation.monitor.iterations += 1
        return True

    def branch(self, goes_on: Flag) -> Flag:
        """Store one child and move to the other; or store both, and return False."""
        j: Index = self.brancher.column
        value: float = self.brancher.value[j]
        # Go the way that j has moved since the root. A binary at 1 finds a first point sooner.
        is_down: Flag = value < self.root_value[j] - self.data.integer_tolerance
        if self.tree.best == INFINITY and self.domain.upper[j] - self.domain.lower[j] == 1.0:
            is_down = False
        self.relaxation.simplex.write_statuses(self.node.statuses)
        self.node.depth += 1
        parent_bound: float = self.node.bound
        slot: Index = self.tree.add(self.path, self.node, self.make_child(not is_down))
        goes_on &= self.sibling_count < self.longest_plunge
        if goes_on:
            self.sibling_slot[self.sibling_count] = slot
            self.sibling_serial[self.sibling_count] = self.node.serial
            self.sibling_bound[self.sibling_count] = self.node.bound
            self.sibling_count += 1
        else:
            self.sibling_count = 0
        self.node.bound = parent_bound
        limit: float = self.make_child(is_down)
        if not (goes_on and self.is_promising(self.node.bound)):
            self.tree.add(self.path, self.node, limit)
            return False
        self.path.decide(self.node.branching, limit, True)
        self.tree.working_bound[self.number] = self.node.bound
        return True

    def make_child(self, is_down: Flag) -> float:
        """Turn `node` into a child of the brancher's choice, and return its column's new bound."""
        j: Index = self.brancher.column
        value: float = self.brancher.value[j]
        limit: float = floor(value) if is_down else ceil(value)
        self.node.branching = bound_index(j, is_down)
        self.node.distance = abs(limit - value) if self.brancher.count else 0.0
        self.node.parent_objective = self.brancher.objective
        self.node.bound = max(self.node.bound, self.brancher.child_bound[is_down])
        gain: float = self.pseudocosts.rate(self.node.branching) * self.node.distance
        estimate: float = self.brancher.estimate - self.pseudocosts.least_gain(j, value) + gain
        self.node.estimate = max(estimate, self.node.bound)
        return limit

    def is_promising(self, bound: float) -> Flag:
        share, least = self.tree.queue.plunge_share, self.tree.recent_bound
        if share == 0.0:
            return bound <= least
        room: float = share * (self.tree.gap_cutoff - least)
        return self.tree.cutoff == INFINITY or bound - least <= room

    def return_to_sibling(self) -> Flag:
        """Take back the last child that this plunge stored, if it is still open and promising."""
        if self.sibling_count == 0:
            return False
        self.sibling_count -= 1
        slot: Index = self.sibling_slot[self.sibling_count]
        serial: float = self.sibling_serial[self.sibling_count]
        if not self.is_promising(self.sibling_bound[self.sibling_count]):
            return False
        return self.tree.take(self.number, self.path, self.node, slot, serial)
