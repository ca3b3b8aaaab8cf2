"""Racing: while the first worker is at the root, each other searches the program on its own.

A racer has another seed and no cuts, so it is soon diving and branching. All searches share the
incumbent. Each proves a bound on the whole program, and the best of those holds.
"""

from __future__ import annotations

import math
import threading
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Status
from lpbackend.gpu.devices import CPU
from lpbackend.mip.debug_solution import DebugSolution
from lpbackend.mip.incumbent import Incumbent
from lpbackend.mip.monitor import MipMonitor
from lpbackend.mip.root import Root
from lpbackend.mip.search import BranchAndCut
from lpbackend.mip.tree.tree import Tree
from lpbackend.mip.tree.workers import worker_devices

HEAD_START_SECONDS = 0.02  # A shorter root would only be slowed down by racers.
RACER_PIVOTS_PER_TURN = 5000  # Between its turns, a racer waits for the GIL.
# This is why a racer that has won stops the leader. It has no other use in a race, and it is no
# verdict, which an LP that it cuts short would report as its own.
OVERTAKEN = Status.NODE_LIMIT


def new_search(
    incumbent: Incumbent, options: Options, debug: DebugSolution | None, relaxed: Program | None
) -> BranchAndCut:
    """Return a search that has racers, if the options allow.

    They would use up a limit on nodes or iterations before the first worker had left the root.
    """
    devices = worker_devices(options)
    is_counted = options.node_limit is not None or options.iteration_limit is not None
    has_racers = len(devices) > 1 and set(devices) == {CPU} and not is_counted
    return (Leader if has_racers else BranchAndCut)(
        incumbent, options, debug=debug, relaxed=relaxed
    )


class SharingSearch(BranchAndCut):
    """A search whose tree learns at once of the points that other searches find."""

    def run(self) -> None:
        try:
            super().run()
        finally:
            self.incumbent.listeners.pop(self, None)

    def build_tree(self) -> Tree:
        tree = super().build_tree()
        self.incumbent.listeners[self] = partial(self.hear_of_point, tree, self.columns)
        self.adopt_point(tree, self.columns)  # One may have come while the tree was being built.
        return tree

    def hear_of_point(self, tree: Tree, columns: Any) -> None:
        if threading.get_ident() != self.monitor.thread:  # The finder has more exact values.
            self.adopt_point(tree, columns)

    def adopt_point(self, tree: Tree, columns: Any) -> None:
        objective, x = self.incumbent.objective, self.incumbent.x
        if objective < tree.best:
            if x is not None:
                tree.set_incumbent_values(x[columns])
            tree.set_best(objective)
            if tree.debug is not None:
                tree.debug.check_cutoff(tree.gap_cutoff)


class Leader(SharingSearch):
    """The main search. Racers start after its presolve, and leave when its tree needs workers."""

    racers: tuple[Racer, ...] = ()
    racer_pivots = 0  # They are counted last, since the leader's budgets grow with the count.

    def run(self) -> None:
        try:
            super().run()
        finally:
            self.dismiss_racers()
            self.monitor.iterations += self.racer_pivots
            if self.monitor.reason == OVERTAKEN:  # A racer stopped this search, not the solve.
                self.monitor.is_stopped, self.monitor.reason = False, None

    def build_tree(self) -> Tree:
        tree = super().build_tree()
        if not self.racers:
            numbers = range(1, len(worker_devices(self.options)))
            self.racers = tuple(Racer(self, number) for number in numbers)
            for racer in self.racers:
                racer.thread.start()
        return tree

    def grow_tree(self, root: Root, restart_share: float) -> bool:
        self.dismiss_racers()
        return super().grow_tree(root, restart_share)

    def dismiss_racers(self) -> None:
        """End the racers, take over their bounds and counts, and raise what they raised."""
        racers, self.racers = self.racers, ()
        for racer in racers:
            racer.monitor.stop(Status.INTERRUPTED)
            racer.is_dismissed.set()
        for racer in racers:
            if racer.thread.is_alive():
                racer.thread.join()
        self.incumbent.listeners.pop(self, None)
        for racer in racers:
            if racer.error is not None:
                raise racer.error
            _, bound, nodes, _ = racer.search_progress()
            self.bound, self.nodes = max(self.bound, bound), self.nodes + nodes
            self.racer_pivots += racer.monitor.iterations
            self.method = self.method or racer.method


class Racer(SharingSearch):
    """A silent search of the leader's present program, on a thread and a monitor of its own."""

    pivots_per_turn = RACER_PIVOTS_PER_TURN

    def __init__(self, leader: Leader, number: int) -> None:
        seed = (leader.options.seed or 0) ^ number
        options = replace(
            leader.options, workers=1, devices=None, presolve=False, cuts=(), seed=seed
        )
        monitor = MipMonitor(Options(), leader.monitor.sense)
        monitor.deadline = leader.monitor.deadline
        super().__init__(leader.incumbent, options, False, leader.debug, leader.program, monitor)
        self.pseudocosts.inherit(leader.pseudocosts, self.columns)
        self.presolves, self.columns = list(leader.presolves), leader.columns
        self.pruned_bound = leader.pruned_bound
        self.may_be_symmetric = False
        self.error: BaseException | None = None
        self.is_dismissed = threading.Event()
        self.thread = threading.Thread(target=self.race, args=(np.geterr(),), daemon=True)

    def add_rows(self) -> bool:
        return True  # The leader has added them.

    def race(self, float_errors: Any) -> None:
        if self.is_dismissed.wait(HEAD_START_SECONDS):
            return
        self.monitor.thread = threading.get_ident()
        try:
            with np.errstate(**float_errors):
                self.run()
            bound = self.search_progress().bound
            if self.is_exhausted and (bound == math.inf or self.incumbent.is_within_gap(bound)):
                self.incumbent.monitor.stop(OVERTAKEN)
        except BaseException as error:  # It is raised again on the leader's thread.
            self.error = error
            self.incumbent.monitor.stop(Status.INTERRUPTED)
