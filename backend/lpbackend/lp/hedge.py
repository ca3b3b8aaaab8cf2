"""method="auto" where no bid is sure: the simplex runs, and other methods stand by to take over.

Nothing tells beforehand how many pivots an LP will take, while the work of an interior point can be
forecast from its factorisation. This is the ski rental problem: the simplex gets an allowance in
proportion to that forecast, and is paused when it has used it up, unless it seems near its end. A
method that takes over and fails leaves the simplex to go on from where it was.

Work is counted and never timed, so that a solve repeats. The checkpoints only read the simplex, so
one that ends within its allowance makes the same pivots as it would alone.

Karlin, Manasse, Rudolph and Sleator, Competitive snoopy caching (1988).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from lpbackend.algebra.sparse_lu.algebra import SparseAlgebra
from lpbackend.core import thresholds
from lpbackend.core.checkpoints import CheckpointMonitor
from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.registry import START_METHODS
from lpbackend.gpu.devices import CPU
from lpbackend.lp.plan import GUESS, Plan, StartChoice, may_hedge
from lpbackend.lp.simplex_io import infeasibility_count, kernel_size
from lpbackend.simplex.driver import Simplex
from lpbackend.simplex.outcome import Outcome
from lpbackend.start._outline import outline_of
from lpbackend.start._simplex_work import pivot_work
from lpbackend.start.base import Effort, Standby
from lpbackend.start.interior.method import GpuStandby
from lpbackend.start.pdhg.method import LatePdhgStart


class Hedge:
    """The methods that stand by during one cold solve. Each takes over at most once."""

    def __init__(self, standbys: dict[str, Standby], monitor: CheckpointMonitor) -> None:
        self.standbys, self.monitor = standbys, monitor
        self.successor: StartChoice | None = None

    @staticmethod
    def find(program: Program, plan: Plan, monitor: Monitor) -> Hedge | None:
        if not (may_hedge(program, plan) and isinstance(monitor, CheckpointMonitor)):
            return None
        if plan.device != CPU:
            outline = outline_of(program.matrix)
            is_dense = outline.core_density >= thresholds.FULL_DENSITY
            return Hedge({"interior": GpuStandby(program, outline)}, monitor) if is_dense else None
        standbys = {
            name: standby
            for name in START_METHODS.names()
            if (standby := START_METHODS[name].stand_by(program, plan.options, monitor))
        }
        if plan.work_before_pdhg:
            standbys[GUESS] = LatePdhgStart(plan.work_before_pdhg)
        return Hedge(standbys, monitor) if standbys else None

    def favourite(self) -> StartChoice | None:
        """Return a method that is so likely to beat a cold simplex that it goes first."""
        for name, standby in self.standbys.items():
            if reason := standby.reason_to_go_first():
                return StartChoice(name, self.standbys.pop(name), reason)
        return None

    def watch(self, simplex: Simplex, solve: Callable[[], int]) -> int:
        """Return the outcome of `solve`. If that was paused, `successor` is to take over."""
        self.successor = None
        if not self.standbys:
            return solve()
        self.simplex, self.effort = (
            simplex,
            Effort(0, 0.0, 0.0, partial(infeasibility_count, simplex)),
        )
        self.first_iteration, self.level = self.monitor.iterations, self._level()
        with self.monitor.watching(self._decide, thresholds.FIRST_HEDGE_PIVOTS):
            outcome = solve()
        if outcome != Outcome.STOPPED or self.monitor.is_stopped:
            self.successor = None
        elif self.successor is not None:
            del self.standbys[self.successor.name]
            simplex.begin()  # This removes the perturbations, and the bounds of a phase 1.
        return outcome

    def _decide(self) -> float:
        """Return the number of pivots until the next checkpoint, or 0 to pause for a successor."""
        self._count_work()
        pivots, work, each, count_infeasibilities = self.effort
        allowances = {name: method.allowance(self.effort) for name, method in self.standbys.items()}
        name = min(allowances, key=allowances.__getitem__)
        allowance = allowances[name]
        if allowance <= work < thresholds.MOST_HEDGE_OVERRUN * allowance:
            left = thresholds.HEDGE_PIVOTS_PER_INFEASIBILITY * count_infeasibilities()
            allowance = work + 1.0 if left * each < allowance else allowance
        if work < allowance:
            # Pivots grow dearer as the factors fill, so the next look comes early.
            due = min(max(0.5 * (allowance - work) / each, pivots / 16), pivots / 3)
            return max(int(due), thresholds.FIRST_HEDGE_PIVOTS)
        reason = f"the simplex has used up its allowance of work, in {pivots} pivots"
        self.successor = StartChoice(name, self.standbys[name], reason)
        return 0

    def _count_work(self) -> None:
        """Bring `effort` up to date."""
        pivots, earlier, self.level = self.monitor.iterations, self.level, self._level()
        recent = pivots - self.first_iteration - self.effort.pivots
        if isinstance(self.simplex.algebra, SparseAlgebra):
            work = max(self.level - earlier, 1.0)
        else:
            work = recent * pivot_work((earlier + self.level) / 2, len(self.simplex.unit))
        pivots, total, _, count = self.effort
        self.effort = Effort(pivots + recent, total + work, work / recent, count)

    def _level(self) -> float:
        """The sparse engine counts its own work. That of a dense one follows from its kernel."""
        algebra = self.simplex.algebra
        return algebra.work if isinstance(algebra, SparseAlgebra) else kernel_size(self.simplex)
