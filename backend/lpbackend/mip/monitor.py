"""The monitors of an integer solve: one that reports, and one for each further worker."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from lpbackend.core.checkpoints import CheckpointMonitor
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.result import Progress, Status
from lpbackend.mip.objective import relative_gap

TABLE_ROW = "{:>9} {:>8} {:>11} {:>16} {:>16} {:>8}  {}"
TABLE_HEAD = ("Nodes", "Open", "Iterations", "Best bound", "Best point", "Gap", "New point from")
# After a limit, polishing the best point may take so many seconds, and this share of the solve's.
POLISHING_SECONDS = 0.05
POLISHING_SHARE = 0.02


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
        self.solution_limit = options.solution_limit
        self.point_count = 0
        self.has_table_head = False
        self.per_thread = threading.local()

    @contextmanager
    def muted(self, is_muted: bool = True) -> Iterator[None]:
        """Keep the methods of a minor LP out of the log. The search's table goes on."""
        state = vars(self.per_thread)
        earlier, state["is_muted"] = state.get("is_muted", False), is_muted
        try:
            yield
        finally:
            state["is_muted"] = earlier

    def log(self, message: str) -> None:
        if not getattr(self.per_thread, "is_muted", False):
            super().log(message)

    def look(self, now: float) -> None:
        if self.point_count >= (self.solution_limit or math.inf):
            self.stop(Status.SOLUTION_LIMIT)  # A racer's stop is lost if it comes during a pause.
        with self.muted(False):
            super().look(now)

    def report_point(self, source: str) -> None:
        """Count and log a new best point."""
        self.point_count += 1
        if self.verbose:
            with self.muted(False):
                self.log(self.progress_line(source))
        if self.point_count == self.solution_limit:
            self.stop(Status.SOLUTION_LIMIT)

    def for_polishing(self) -> MipMonitor:
        """Return this monitor, or once it has stopped a silent one with a little more time."""
        if not self.is_stopped:
            return self
        grace = POLISHING_SECONDS + POLISHING_SHARE * self.seconds()
        if self.reason == Status.SOLUTION_LIMIT:
            grace = max(grace, self.deadline - self.started - self.seconds())
        return MipMonitor(Options(time_limit=grace), self.sense)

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

    def progress_line(self, source: str = "") -> str:
        """Return a row of the log's table. The head is logged before the first."""
        if not self.has_table_head:
            self.has_table_head = True
            self.log(TABLE_ROW.format(*TABLE_HEAD))
        objective, bound, nodes, open_nodes = self.search_progress()
        gap = relative_gap(objective, bound)
        figures = [self.shown(bound), self.shown(objective), f"{gap:.2%}" if gap < 100 else "-"]
        mark = f"* {source}" if source else ""
        return TABLE_ROW.format(nodes, open_nodes, self.iterations, *figures, mark).rstrip()

    def shown(self, objective: float) -> str:
        return f"{self.sense * objective + 0.0:.9g}" if math.isfinite(objective) else "-"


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
