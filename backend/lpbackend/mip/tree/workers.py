"""The workers of one tree. The first runs on the caller's thread, and each other on its own."""

from __future__ import annotations

import threading
import time
from dataclasses import replace

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.registry import BRANCHING_RULES, NODE_SELECTION_RULES
from lpbackend.core.result import Status
from lpbackend.core.types import Reals
from lpbackend.mip.cuts.in_tree import TreeCuts
from lpbackend.mip.cuts.loop import CutLoop
from lpbackend.mip.diving import Diver
from lpbackend.mip.domain import Domain
from lpbackend.mip.heuristics.base import Heuristic
from lpbackend.mip.monitor import MipMonitor, WorkerMonitor
from lpbackend.mip.root import Root
from lpbackend.mip.symmetry.detection import Generator
from lpbackend.mip.symmetry.orbits import Orbits
from lpbackend.mip.tree.node_processor import NodeProcessor
from lpbackend.mip.tree.path import Path

PIVOTS_PER_TURN = 1000  # After so many, the first worker attends to heuristics and restarts.
PIVOTS_PER_LONG_TURN = 5000  # After so many, another sees whether it is still wanted.
IDLE_SECONDS = 0.0005  # A worker without a node waits so long for the others to open one.


def worker_devices(options: Options) -> list[str]:
    """Return a device for each worker. More workers than listed devices share them by turns."""
    devices = options.devices or (options.device,)
    return [devices[k % len(devices)] for k in range(max(options.workers, len(devices)))]


def learns_conflicts(device: str) -> bool:
    return device == "cpu"  # On a card, each dual proof would be one more wait.


class WorkerPool:
    """A context in which the further workers run; the caller drives the first with `take_turn`."""

    def __init__(
        self,
        root: Root,
        monitor: MipMonitor,
        dives: list[Heuristic],
        symmetries: list[Generator],
        cut_loop: CutLoop | None = None,
    ) -> None:
        self.tree = root.tree
        self.monitor = monitor
        options, devices = root.options, worker_devices(root.options)
        may_cut = root.program.lazy is None and set(devices) == {"cpu"}
        self.cuts = TreeCuts(cut_loop) if cut_loop is not None and may_cut else None
        program = root.program if self.cuts is None else self.cuts.program
        statuses = root.relaxation.basis()
        weights = np.asarray(root.relaxation.simplex.state.edge_weight)
        branching = BRANCHING_RULES[options.branching]
        selection = NODE_SELECTION_RULES[options.node_selection]()
        self.tree.start(statuses, root.bound, selection, len(devices))
        self.monitors: list[Monitor] = [monitor, *(WorkerMonitor(monitor) for _ in devices[1:])]
        self.processors: list[NodeProcessor] = []
        for number, device in enumerate(devices):
            domain, own = Domain(root.data), replace(options, device=device)
            relaxation = root.relax(domain, own, self.monitors[number], statuses, weights, program)
            if learns_conflicts(device):
                relaxation.learn_conflicts(root.pseudocosts)
            brancher = branching(relaxation, Path(domain), root.pseudocosts)
            diver = Diver(relaxation, root.pseudocosts, dives)
            self.processors.append(NodeProcessor(number, brancher, diver, root.vertex()))
            if symmetries:
                self.processors[-1].orbits = Orbits(symmetries, root.data.column_count)
        self._threads = [
            threading.Thread(target=self._work, args=(processor,), daemon=True)
            for processor in self.processors[1:]
        ]
        self._is_dismissed = False
        self._counted_pivots = 0
        self._errors: list[BaseException] = []

    def __enter__(self) -> WorkerPool:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        self._is_dismissed = True
        if self.monitor.is_stopped or error_type is not None:  # Otherwise each ends its plunge.
            for monitor in self.monitors[1:]:
                monitor.stop(Status.INTERRUPTED)
        for thread in self._threads:
            thread.join()
        self._count_pivots()
        if self._errors:
            raise self._errors[0]

    def has_work(self) -> bool:
        if self._errors or self.monitor.is_stopped or self.tree.node_count >= self.tree.node_limit:
            return False
        return self.tree.open_bound() < np.inf

    def take_turn(self, pivots: int) -> None:
        if not self.processors[0].explore(pivots) and self._threads:
            time.sleep(IDLE_SECONDS)
        if self.cuts is not None and self.cuts.is_due() and self.has_work():
            self.cuts.separate(self.processors[0])
        self._count_pivots()
        self.monitor.look_if_due()
        if self._threads and self.monitor.iterations >= self.monitor.iteration_limit:
            self.monitor.stop(Status.ITERATION_LIMIT)

    def vertex(self) -> Reals:
        """Return the last LP solution of the first worker."""
        return np.array(self.processors[0].relaxation.value[: self.tree.data.column_count])

    def _work(self, processor: NodeProcessor) -> None:
        try:
            while not self._is_dismissed:
                if not processor.explore(PIVOTS_PER_LONG_TURN):
                    time.sleep(IDLE_SECONDS)
        except BaseException as error:  # It is raised again on the caller's thread.
            self._errors.append(error)

    def _count_pivots(self) -> None:
        total = sum(monitor.iterations for monitor in self.monitors[1:])
        self.monitor.iterations += total - self._counted_pivots
        self._counted_pivots = total
