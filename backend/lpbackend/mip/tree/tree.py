"""The coordinator: what all workers share, and the handing out of nodes."""

from __future__ import annotations

import sys
from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.pythread import (
    NOWAIT_LOCK,
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
)
from cython.cimports.libc.math import INFINITY, ceil, floor, rint

from lpbackend.core import tolerances
from lpbackend.mip.conditioning import needs_safe_bounds
from lpbackend.mip.objective import absolute_gap, objective_grid

if not cython.compiled:
    from lpbackend.core.types import Flag, Index, Reals
    from lpbackend.mip.data import MipData
    from lpbackend.mip.domain import Domain
    from lpbackend.mip.tree.nodes import Node, NodeQueue
    from lpbackend.mip.tree.path import Path

LP_OBJECTIVE_ERROR = cython.declare(cython.double, tolerances.LP_OBJECTIVE_ERROR)
VERIFIED_LP_OBJECTIVE_ERROR = cython.declare(cython.double, tolerances.VERIFIED_LP_OBJECTIVE_ERROR)
LARGEST_EXACT = cython.declare(cython.double, 2.0**53)
OBJECTIVE_STEP_MARGIN = cython.declare(cython.double, tolerances.OBJECTIVE_STEP_MARGIN)
INTEGRALITY = cython.declare(cython.double, tolerances.INTEGRALITY)
BEST_BOUND_PERIOD = cython.declare(cython.Py_ssize_t, 10)  # plunges
SPINS = cython.declare(cython.Py_ssize_t, 5000)
QUEUE_BYTES = cython.declare(cython.Py_ssize_t, 1 << 30)  # beyond this, search to free memory


class SpinLock:
    """A lock that is held for a microsecond, so that going to sleep would cost more than waiting.

    Never wait for it while holding the GIL: its holder may need that, to grow an array.
    """

    def __cinit__(self) -> None:
        self.lock = PyThread_allocate_lock()
        if not self.lock:
            raise MemoryError

    def __dealloc__(self) -> None:
        if self.lock:
            PyThread_free_lock(self.lock)

    def acquire(self) -> None:
        for _ in range(SPINS):
            if PyThread_acquire_lock(self.lock, NOWAIT_LOCK):
                return
        PyThread_acquire_lock(self.lock, WAIT_LOCK)

    def release(self) -> None:
        PyThread_release_lock(self.lock)


class Tree:
    """The open nodes, the cutoff and the global bounds of the columns.

    A node whose bound passes `cutoff` holds nothing better than the best point. One that only
    passes `gap_cutoff` is within the gap: it is dropped too, but its bound stays in `pruned_bound`.
    `check_candidate(x)` completes and checks a point, and returns its objective.
    `debug` is the `DebugSolution`, if there is one.
    """

    pruned_lock: cython.pymutex

    def __init__(self, data: MipData, gap: float, check_candidate: Any, debug: Any = None) -> None:
        self.debug = debug
        self.data = data
        self.gap = gap
        self.check_candidate = check_candidate
        self.tolerance: float = absolute_gap(data.program)
        self.needs_safe_bounds = needs_safe_bounds(data.program, gap)
        self.relative_error = (
            VERIFIED_LP_OBJECTIVE_ERROR if self.needs_safe_bounds else LP_OBJECTIVE_ERROR
        )
        self.has_failed_lp = False
        self.origin, self.step = objective_grid(data.program)
        self.best = self.cutoff = self.gap_cutoff = self.pruned_bound = INFINITY
        self.incumbent_values = np.zeros(data.column_count)  # the best point, or something near it
        self.has_incumbent = False
        self.lower = np.array(data.program.lower)
        self.upper = np.array(data.program.upper)
        self.version = 0  # rises when those two change
        self.node_count = self.take_count = 0
        self.node_limit = sys.maxsize
        self.working_bound = np.full(1, -np.inf)  # of each worker's node; infinite if it has none
        self.recent_bound = -INFINITY  # the open bound when a node was last added
        self.lock = SpinLock()
        self.queue = NodeQueue(0, "best_first")

    def start(self, statuses: Any, bound: float, rule: str, workers: Index) -> None:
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

    def set_best(self, objective: float) -> None:
        if objective < self.best:
            self.best = objective
            self.cutoff = self.threshold(objective)
            wanted: float = objective - min(self.gap, 1.0) * abs(objective)
            # Stay inside the gap by more than `threshold` and `proved_bound` give away.
            self.gap_cutoff = min(self.cutoff, self.threshold(wanted + 3.0 * self.error(wanted)))

    def error(self, objective: float) -> float:
        """Return the difference from an objective that may be only round-off."""
        return max(self.tolerance, self.relative_error * abs(objective))

    def threshold(self, objective: float) -> float:
        """Return the bound above which no integer point is clearly better than `objective`.

        That may lie anywhere between two steps: it can come from before a presolve.
        """
        better: float = objective - self.error(objective)
        if self.error(objective) >= OBJECTIVE_STEP_MARGIN * self.step:
            return better
        steps: float = ceil((better - self.origin) / self.step)
        return min(better, self.origin + (steps - 1.0 + OBJECTIVE_STEP_MARGIN) * self.step)

    def offer(self, x: Reals) -> float:
        """Have a point with whole integers judged, and return the objective that it came to."""
        with cython.gil:
            objective: float = self.check_candidate(np.array(x[: self.data.column_count]))
            self.adopt(x, objective)
        return objective

    def offer_integers(self, x: Reals) -> float:
        """Offer the best point that has the integers of x, whatever its reals are."""
        with cython.gil:
            objective: float = self.check_candidate(np.array(x[: self.data.column_count]), True)
            self.adopt(x, objective)
        return objective

    def adopt(self, x: Reals, objective: float) -> None:
        if objective < self.best:
            self.set_incumbent_values(x[: self.data.column_count])
            self.set_best(objective)
            if self.debug is not None:
                self.debug.check_cutoff(self.gap_cutoff)

    def prunes(self, bound: float) -> Flag:
        """Say whether a node with this bound is to be dropped, and if so account for it."""
        if bound <= self.gap_cutoff and bound < INFINITY:
            return False
        self.record_pruned(bound)
        return True

    def record_pruned(self, bound: float) -> None:
        if bound < self.pruned_bound and bound <= self.cutoff:
            with self.pruned_lock:
                self.pruned_bound = min(self.pruned_bound, bound)

    def fix_by_reduced_costs(
        self, path: Path, objective: float, anchor: Reals, reduced_cost: Reals
    ) -> Index:
        """Keep each integer so near its bound that its reduced cost leaves the LP good enough.

        `objective` is a lower bound, which rises as a column leaves its `anchor`.
        """
        room: float = self.gap_cutoff - objective
        if not 0.0 <= room < INFINITY:
            return 0
        holds_optimum: Flag = self.holds_optimum(path.domain)
        least_lost: float = INFINITY
        for k in range(self.data.integer_count):
            j: Index = self.data.integers[k]
            rate: float = abs(reduced_cost[j])
            span: float = path.domain.upper[j] - path.domain.lower[j]
            if span > 0.0 and rate > self.tolerance and rate * span > room:
                steps: float = floor(
                    room / rate * (1.0 + VERIFIED_LP_OBJECTIVE_ERROR) + INTEGRALITY
                )
                is_upper: Flag = reduced_cost[j] > 0.0
                limit: float = rint(anchor[j]) + (steps if is_upper else -steps)
                if not abs(anchor[j]) + steps < LARGEST_EXACT:
                    continue
                if limit < path.domain.upper[j] if is_upper else limit > path.domain.lower[j]:
                    path.decide(2 * j + is_upper, limit, False)
                    least_lost = min(least_lost, objective + rate * (steps + 1.0))
        self.record_pruned(least_lost)
        if holds_optimum:
            self.check_domain(path.domain, "reduced-cost fixing")
        return 0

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
            slot: Index = self.queue.by_rule.member[0]
            if self.queue.byte_count() > QUEUE_BYTES:
                slot = self.queue.by_bound.member[self.queue.by_bound.count - 1]
            elif self.take_count % BEST_BOUND_PERIOD == 0 and self.queue.mixes_rules:
                slot = self.queue.by_bound.member[0]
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

    def proved_bound(self, open_bound: float) -> float:
        """Return what is proved of the optimum, if no open node is below `open_bound`."""
        least: float = min(open_bound, self.pruned_bound)
        if least > self.cutoff:
            return self.best
        if self.error(least) < OBJECTIVE_STEP_MARGIN * self.step:
            steps: float = ceil((least - self.origin) / self.step - OBJECTIVE_STEP_MARGIN)
            least = max(least - self.error(least), self.origin + steps * self.step)
        return min(least, self.best)
