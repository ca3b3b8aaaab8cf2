"""The branch-and-bound tree: what all workers share, and the handing out of nodes.

Achterberg, Constraint Integer Programming (2007).
"""

from __future__ import annotations

import sys
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.mip.node_selection.base import NodeSelectionRule

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Reals
    from lpbackend.mip.data import MipData
    from lpbackend.mip.domain import Domain
    from lpbackend.mip.tree.bounding import Bounding
    from lpbackend.mip.tree.lock import SpinLock
    from lpbackend.mip.tree.nodes import Node, NodeQueue
    from lpbackend.mip.tree.path import Path


class Tree(Bounding):
    """The open nodes, and the global bounds `lower` and `upper`, whose changes `version` counts.

    `working_bound` is the bound of each worker's node, or infinity, and `recent_bound` was the
    least open bound when a node was last added. After a presolve, `incumbent_values` may be only
    near a point. `check_candidate` is `Incumbent.check_candidate` for this program, and `debug` the
    `DebugSolution`, if there is one.
    """

    def __init__(self, data: MipData, gap: float, check_candidate: Any, debug: Any = None) -> None:
        super().__init__(data.program, gap)
        self.debug = debug
        self.data = data
        self.check_candidate = check_candidate
        self.has_failed_lp = False
        self.incumbent_values = np.zeros(data.column_count)
        self.has_incumbent = False
        self.lower, self.upper = np.array([data.program.lower, data.program.upper])
        self.version = self.node_count = self.take_count = 0
        self.node_limit = sys.maxsize
        self.working_bound = np.full(1, -np.inf)
        self.recent_bound = -INFINITY
        self.lock = SpinLock()
        self.queue = NodeQueue(0, NodeSelectionRule())

    def start(self, statuses: Any, bound: float, rule: NodeSelectionRule, workers: Index) -> None:
        """Start the search, with the root as the only open node."""
        root: Node = Node(len(statuses))
        root.statuses = statuses
        root.bound = root.estimate = bound
        self.queue = NodeQueue(len(statuses), rule)
        self.queue.push(root)
        self.working_bound = np.full(workers, np.inf)

    def set_incumbent_values(self, x: Any) -> None:
        np.copyto(np.asarray(self.incumbent_values), x)
        self.has_incumbent = True

    def offer(self, x: Reals, source: str, integers_only: Flag) -> float:
        """Have a point completed and checked, and return the objective that it came to.

        `source` names what found it. With `integers_only`, its continuous values are solved for.
        """
        with cython.gil:
            point = np.asarray(x)[: self.data.column_count].copy()
            objective: float = self.check_candidate(point, source, integers_only)
            if objective < self.best and objective <= self.worst_wanted:
                self.set_incumbent_values(point)
                self.set_best(objective)
                if self.debug is not None:
                    self.debug.check_cutoff(self.gap_cutoff)
        return objective

    def prunes(self, bound: float) -> Flag:
        """Say whether a node with this bound is to be dropped, and if so account for it."""
        if bound <= self.gap_cutoff and bound < INFINITY:
            return False
        self.record_pruned(bound)
        return True

    def holds_optimum(self, domain: Domain) -> Flag:
        """Say whether there is a debug solution, and it lies in the domain."""
        holds: Flag = False
        if self.debug is not None:
            with cython.gil:
                holds = self.debug.lies_in(domain)
        return holds

    def leads_to_optimum(self, path: Path) -> Flag:
        """Say whether there is a debug solution, and it agrees with every decision."""
        agrees: Flag = False
        if self.debug is not None:
            with cython.gil:
                agrees = self.debug.satisfies(path.bound[: path.length], path.value[: path.length])
        return agrees

    def check_domain(self, domain: Domain, step: str) -> None:
        """Raise if a step has removed the debug solution from a domain that held it."""
        with cython.gil:
            self.debug.check_domain(domain, step)

    def check_bound(self, bound: float, step: str) -> None:
        """Raise if the debug solution refutes the bound that a step gave to its node."""
        with cython.gil:
            self.debug.check_bound(bound, step)

    def add(self, path: Path, node: Node, value: float) -> Index:
        """Store a child of the path's end, with `node.branching` at `value`; return its slot."""
        self.lock.acquire()
        try:
            tip: Index = path.record(self.queue.history)
            node.link = self.queue.history.extend(tip, node.branching, value, True)
            slot: Index = self.queue.push(node)
            node.serial = self.queue.serial
            self.recent_bound = self.least_bound()
        finally:
            self.lock.release()
        return slot

    def take(self, worker: Index, path: Path, node: Node, slot: Index, serial: float) -> Flag:
        """Hand a worker the node that it asks for, if still open, or for slot -1 the best one."""
        self.lock.acquire()
        try:
            if slot < 0:
                slot = self.choose()
            elif not self.queue.holds(slot, serial):
                slot = -1
            if slot >= 0:
                self.queue.pop(slot, node)
                path.follow(self.queue.history, node.link)
            self.working_bound[worker] = node.bound if slot >= 0 else INFINITY
        finally:
            self.lock.release()
        return slot >= 0

    def count_node(self) -> None:
        self.lock.acquire()
        self.node_count += 1
        self.lock.release()

    def choose(self) -> Index:
        """Return the slot of the next node, or -1. The caller holds the lock."""
        self.take_count += 1
        while self.queue.by_bound.count:
            slot: Index = self.queue.select(self.take_count)
            if not self.prunes(self.queue.by_bound.key[slot]):
                return slot
            self.queue.remove(slot)
        return -1

    def least_bound(self) -> float:
        least: float = self.queue.least_bound()
        for worker in range(self.working_bound.shape[0]):
            least = min(least, self.working_bound[worker])
        return least

    def open_bound(self) -> float:
        """Return the least bound of the nodes that are open or being solved."""
        with cython.nogil:
            self.lock.acquire()
            least: float = self.least_bound()
            self.lock.release()
        return least

    def open_count(self) -> Index:
        return self.queue.by_bound.count
