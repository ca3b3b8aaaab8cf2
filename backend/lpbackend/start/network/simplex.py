"""The pivots of the primal network simplex method.

The potentials π make the reduced cost c - π(tail) + π(head) of each tree arc zero. An arc whose
reduced cost has the wrong sign enters, and closes a cycle with the tree. Flow goes round that cycle
until an arc blocks and leaves. The subtree below it is hung from the entering arc instead, and all
its potentials change by one constant.

Of the arcs that block, the last from the cycle's apex leaves. That keeps the tree strongly
feasible: every node can send flow to the root. Such trees cannot cycle. A warm start or a closed
artificial arc can break that property, so the caller also limits the pivots.

Cunningham, A network simplex method (1976). Grigoriadis, An efficient implementation of the network
simplex method (1986), for pricing by blocks.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, sqrt

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Codes, Flag, Index, Indices, Reals
    from lpbackend.simplex.outcome import Outcome
    from lpbackend.start.network.graph import Graph
    from lpbackend.start.network.tree import Tree

ROUND_OFF = cython.declare(cython.double, tolerances.NETWORK_ROUND_OFF)
NONE = cython.declare(cython.int, -1)
ARTIFICIAL = cython.declare(cython.int, -1)
LEAST_BLOCK = 10


def resting_value(direction: Index, lower: float, upper: float) -> float:
    bound: float = upper if direction < 0 else lower
    return bound if abs(bound) < INFINITY else 0.0


def resting_values(direction: Codes, lower: Reals, upper: Reals) -> Any:
    """Return the values that the variables have while they are nonbasic."""
    values: Reals = np.empty(lower.shape[0])
    for j in range(lower.shape[0]):
        values[j] = resting_value(direction[j], lower[j], upper[j])
    return np.asarray(values)


class NetworkSimplex:
    """A basis of the graph, with artificial arcs to the root for what the real ones cannot carry.

    `direction` is 1 for an arc that may rise from its lower bound, -1 for one that may fall from
    its upper bound, and 0 for one that is fixed or in the tree. A free arc rests at zero, and is
    priced in one direction at a time. An artificial arc that leaves the tree never returns.
    """

    def __init__(self, graph: Graph, monitor: Monitor, is_at_upper: Codes | None) -> None:
        """Put each arc on a bound: the one given, or else the one nearer to zero."""
        self.graph, self.monitor = graph, monitor
        self.tree = Tree(graph.node_count)
        self.potential = np.zeros(graph.node_count)
        self.direction = np.empty(graph.arc_count, dtype=np.int8)
        self.block_size = max(LEAST_BLOCK, int(sqrt(graph.arc_count)))
        self.next_arc = 0
        free_arcs = []
        for arc in range(graph.arc_count):
            if graph.is_free(arc):
                free_arcs.append(arc)
            if graph.lower[arc] == -INFINITY or graph.upper[arc] == INFINITY:
                self.rest(arc, graph.lower[arc] == -INFINITY)
            elif is_at_upper is None:
                self.rest(arc, graph.upper[arc] < -graph.lower[arc])
            else:
                self.rest(arc, is_at_upper[arc])
        self.free_arcs = np.array(free_arcs, dtype=np.int32)

    def rest(self, arc: Index, is_at_upper: Flag) -> None:
        is_movable: Flag = self.graph.lower[arc] < self.graph.upper[arc]
        self.direction[arc] = is_movable * (-1 if is_at_upper else 1)

    def resting_excess(self) -> Any:
        """Return each node's inflow less its outflow, by the arcs outside the tree."""
        graph: Graph = self.graph
        excess: Reals = np.zeros(graph.node_count)
        for arc in range(graph.arc_count):
            flow: float = resting_value(self.direction[arc], graph.lower[arc], graph.upper[arc])
            if flow != 0.0 and arc not in (
                self.tree.arc[graph.tail[arc]],
                self.tree.arc[graph.head[arc]],
            ):
                excess[graph.head[arc]] += flow
                excess[graph.tail[arc]] -= flow
        return np.asarray(excess)

    def load_forest(self, order: Indices, arcs: Indices, excess: Reals, slack: float) -> None:
        """Make the tree from each node's arc to its parent, and the excess of the resting flow.

        Each excess moves up. An arc that lacks the room, by more than `slack`, is filled and gives
        way to an artificial arc. So does one that is just filled, if there is no slack.
        """
        graph: Graph = self.graph
        tree: Tree = self.tree
        for k in range(order.shape[0] - 1, -1, -1):
            node: Index = order[k]
            arc: Index = arcs[node]
            if arc != ARTIFICIAL:
                points_up: Flag = graph.tail[arc] == node
                parent: Index = graph.head[arc] if points_up else graph.tail[arc]
                flow: float = resting_value(self.direction[arc], graph.lower[arc], graph.upper[arc])
                up: float = graph.upper[arc] - flow if points_up else flow - graph.lower[arc]
                down: float = flow - graph.lower[arc] if points_up else graph.upper[arc] - flow
                if -down - slack <= excess[node] < up + slack:
                    tree.parent[node], tree.arc[node], self.direction[arc] = parent, arc, 0
                    tree.room_up[node] = max(up - excess[node], 0.0)
                    tree.room_down[node] = max(down + excess[node], 0.0)
                    excess[parent] += excess[node]
                    continue
                is_surplus: Flag = excess[node] >= up
                self.rest(arc, is_surplus == points_up)
                excess[parent] += up if is_surplus else -down
                excess[node] -= up if is_surplus else -down
            tree.parent[node] = graph.root
            tree.room_up[node] = INFINITY if excess[node] >= 0.0 else -excess[node]
            tree.room_down[node] = excess[node] if excess[node] >= 0.0 else INFINITY
        tree.thread_in(order)

    def artificial_flow(self) -> float:
        """Return the most that an artificial arc carries."""
        most: float = 0.0
        for node in range(self.graph.root):
            if self.tree.arc[node] == ARTIFICIAL:
                most = max(most, min(self.tree.room_up[node], self.tree.room_down[node]))
        return most

    def close_artificial_arcs(self) -> None:
        for node in range(self.graph.root):
            if self.tree.arc[node] == ARTIFICIAL:
                self.tree.room_up[node] = self.tree.room_down[node] = 0.0

    def tree_flows(self, excess: Reals) -> Any:
        """Return, for each node, the flow of its arc when the tree carries off these excesses."""
        flow: Reals = np.empty(self.graph.root)
        node: Index = self.tree.previous[self.graph.root]
        while node != self.graph.root:
            arc: Index = self.tree.arc[node]
            points_up: Flag = arc == ARTIFICIAL or self.graph.tail[arc] == node
            flow[node] = excess[node] if points_up else 0.0 - excess[node]
            excess[self.tree.parent[node]] += excess[node]
            node = self.tree.previous[node]
        return np.asarray(flow)

    def set_costs(self, cost: Reals, penalty: float, tolerance: float) -> None:
        """Set the costs of real and artificial flow, and the reduced cost that counts as zero."""
        self.cost, self.penalty, self.tolerance = cost, penalty, tolerance

    def run(self, most_pivots: Index) -> Any:
        """Pivot from fresh potentials, and return the `Outcome`. An optimum is checked on them."""
        outcome: Outcome = Outcome.CONTINUE
        count: Index = 0
        with cython.nogil:
            self.compute_potentials()
            while outcome == Outcome.CONTINUE and count < most_pivots:
                outcome = self.iterate()
                count += 1
        return int(Outcome.CONTINUE if outcome == Outcome.OPTIMAL and count > 1 else outcome)

    def compute_potentials(self) -> None:
        self.potential[self.graph.root] = 0.0
        node: Index = self.tree.thread[self.graph.root]
        while node != self.graph.root:
            arc: Index = self.tree.arc[node]
            if arc == ARTIFICIAL:
                rise: float = self.penalty if self.tree.room_up[node] == INFINITY else -self.penalty
            else:
                rise = self.cost[arc] if self.graph.tail[arc] == node else -self.cost[arc]
            self.potential[node] = self.potential[self.tree.parent[node]] + rise
            node = self.tree.thread[node]

    def reduced_cost(self, arc: Index) -> float:
        drop: float = self.potential[self.graph.tail[arc]] - self.potential[self.graph.head[arc]]
        cost: float = self.cost[arc]
        return cost - drop

    def iterate(self) -> Outcome:
        self.entering = self.choose_entering()
        if self.entering == NONE and self.turn_free_arcs():
            self.entering = self.choose_entering()
        if self.entering == NONE:
            return Outcome.OPTIMAL
        if self.monitor.must_stop() or not self.monitor.may_pivot():
            return Outcome.STOPPED
        self.monitor.iterations += 1
        return self.pivot(self.entering)

    def choose_entering(self) -> Index:
        """Return the most violated arc of the next block that has one."""
        chosen: Index = NONE
        least: float = -self.tolerance
        left: Index = self.graph.arc_count
        while left > 0 and chosen == NONE:
            end: Index = min(self.next_arc + self.block_size, self.graph.arc_count)
            for arc in range(self.next_arc, end):
                rate: float = self.direction[arc] * self.reduced_cost(arc)
                if rate < least and rate < -ROUND_OFF * abs(self.potential[self.graph.tail[arc]]):
                    chosen, least = arc, rate
            left -= end - self.next_arc
            self.next_arc = end if end < self.graph.arc_count else 0
        return chosen

    def turn_free_arcs(self) -> Flag:
        """Let each nonbasic free arc face the way that lowers the cost, and say if any turned."""
        has_turned: Flag = False
        for k in range(self.free_arcs.shape[0]):
            arc: Index = self.free_arcs[k]
            if self.direction[arc] * self.reduced_cost(arc) > self.tolerance:
                self.direction[arc] = -self.direction[arc]
                has_turned = True
        return has_turned

    def pivot(self, entering: Index) -> Outcome:
        """Send flow through the arc from `source` to `sink`, and back through the tree."""
        rises: Flag = self.direction[entering] > 0
        source: Index = self.graph.tail[entering] if rises else self.graph.head[entering]
        sink: Index = self.graph.head[entering] if rises else self.graph.tail[entering]

        # The ratio test climbs from both ends. The smaller subtree cannot hold the other end.
        most_down: float = INFINITY
        most_up: float = INFINITY
        blocks_down: Index = NONE
        blocks_up: Index = NONE
        apex: Index = source
        other: Index = sink
        while apex != other:
            if self.tree.size[apex] < self.tree.size[other]:
                if self.tree.room_down[apex] < most_down:
                    most_down, blocks_down = self.tree.room_down[apex], apex
                apex = self.tree.parent[apex]
            else:
                if self.tree.room_up[other] <= most_up:
                    most_up, blocks_up = self.tree.room_up[other], other
                other = self.tree.parent[other]
        capacity: float = self.graph.upper[entering] - self.graph.lower[entering]
        step: float = min(most_up, most_down, capacity)
        if step == INFINITY:
            return Outcome.UNBOUNDED
        if step > 0.0:
            self.tree.send(source, sink, apex, step)
        if step == capacity and step != most_up:
            self.rest(entering, rises)
            return Outcome.CONTINUE

        is_up: Flag = step == most_up
        top: Index = blocks_up if is_up else blocks_down
        new_top: Index = sink if is_up else source
        leaving: Index = self.tree.arc[top]
        if leaving != ARTIFICIAL:
            self.rest(leaving, is_up == (self.graph.tail[leaving] == top))
        self.tree.detach(top, apex)
        self.tree.reroot(top, new_top)
        self.tree.attach(new_top, source if is_up else sink, apex)
        ahead: float = capacity - step
        behind: float = INFINITY if self.graph.is_free(entering) else step
        self.tree.arc[new_top], self.direction[entering] = entering, 0
        self.tree.room_up[new_top] = behind if is_up else ahead
        self.tree.room_down[new_top] = ahead if is_up else behind
        change: float = self.reduced_cost(entering)
        self.tree.add_below(new_top, self.potential, -change if rises == is_up else change)
        return Outcome.CONTINUE
