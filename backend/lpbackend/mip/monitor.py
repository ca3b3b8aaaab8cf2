"""The monitors of an integer solve: one that reports, and one for each further worker."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

from lpbackend.core.checkpoints import CheckpointMonitor
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.result import Progress
from lpbackend.mip.objective import relative_gap


class SearchProgress(NamedTuple):
    """How far the search has come. The objective and the bound are those of a minimisation."""

    objective: float = math.inf
    bound: float = -math.inf
    nodes: int = 0
    open_nodes: int = 0


class MipMonitor(CheckpointMonitor):
    """Shows the search's best point and bound, where a plain monitor shows the LP's objective."""

    def __init__(self, options: Options, sense: float) -> None:
        super().__init__(options, sense)
        self.search_progress: Callable[[], SearchProgress] = SearchProgress
        self.thread = threading.get_ident()

    def for_this_thread(self) -> Monitor:
        return self if threading.get_ident() == self.thread else WorkerMonitor(self)

    def look_if_due(self) -> None:
        """Do from Python what `must_stop` does in compiled code."""
        now = self.started + self.seconds()
        if not self.is_stopped and now >= min(self.next_look, self.deadline):
            self.look(now)

    def progress(self) -> Progress:
        objective, bound, nodes, _ = self.search_progress()
        return Progress(
            self.iterations,
            self.sense * objective if objective < math.inf else math.nan,
            self.seconds(),
            self.sense * bound,
            nodes,
            relative_gap(objective, bound),
        )

    def progress_line(self) -> str:
        objective, bound, nodes, open_nodes = self.search_progress()
        best = f"{self.sense * objective:.9g}" if objective < math.inf else "none"
        return (
            f"{nodes:>9} nodes, {open_nodes:>7} open, objective {best}, "
            f"bound {self.sense * bound:.9g}, gap {relative_gap(objective, bound):.2%}"
        )


class WorkerMonitor(Monitor):
    """Stops when its leader has, or at the leader's deadline. Signals reach only the leader."""

    def __init__(self, leader: Monitor) -> None:
        super().__init__(Options())
        self.leader = leader
        self.deadline = leader.deadline

    def look(self, now: float) -> None:
        super().look(now)
        if self.leader.is_stopped:
            self.stop(self.leader.reason)
