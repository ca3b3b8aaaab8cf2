"""device="auto" for one LP: start on the CPU, and hand the basis to a GPU if many pivots remain.

A GPU costs seconds to start, and the size of an LP does not tell how many pivots it will take.
This is the ski rental problem: the CPU pivots until a GPU would have saved its start-up. It then
hands over only if the infeasibilities that remain promise as much again, and otherwise goes on for
twice as long. Time is estimated from counts, by the cost model.

The decision is made at checkpoints inside the running simplex, which it only reads. Stopping and
resuming would perturb the costs anew, and a solve that stays on the CPU would not repeat.

Karlin, Manasse, Rudolph and Sleator, Competitive snoopy caching (1988).
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

from lpbackend.calibration.cost_model import CostModel, Size
from lpbackend.core import thresholds
from lpbackend.core.checkpoints import CheckpointMonitor
from lpbackend.core.errors import DeviceError
from lpbackend.core.program import Program
from lpbackend.gpu.devices import CPU
from lpbackend.gpu.failures import blaming, warn_of
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.placement import (
    Candidates,
    card_pivot_seconds,
    has_time_to_start,
    pivot_size,
    start_up_seconds,
)
from lpbackend.lp.plan import Plan, require_room
from lpbackend.lp.simplex_io import infeasibility_count, kernel_size
from lpbackend.simplex.driver import Simplex


class Handover:
    """The decision to move one run of the simplex to a GPU.

    After `solve_on_host`, `successor` holds the plan and the simplex that are to go on, if any.
    """

    def __init__(self, program: Program, plan: Plan, simplex: Simplex, gpus: Candidates) -> None:
        self.program, self.plan, self.simplex, self.gpus = program, plan, simplex, gpus
        self.monitor: Any = simplex.algebra.monitor
        self.size = pivot_size(program, plan.options, plan.engine)
        self.first_kernel, self.first_iteration = kernel_size(simplex), self.monitor.iterations
        self.successor: tuple[Plan, Simplex] | None = None
        self.has_failed = False

    @staticmethod
    def find(program: Program, plan: Plan, simplex: Simplex) -> Handover | None:
        """Return None for a run that cannot move. Times of steps must all be of one device."""
        options = plan.options
        if plan.engine == "sparse" or plan.device != CPU or options.device != "auto":
            return None
        has_checkpoints = isinstance(simplex.algebra.monitor, CheckpointMonitor)
        if options.arrays == "numpy" or options.time_steps or not has_checkpoints:
            return None
        gpus = Candidates.for_solve(program.matrix, plan.engine)
        return None if gpus is None else Handover(program, plan, simplex, gpus)

    def solve_on_host(self, by_primal: bool, is_cold: bool, is_near_optimal: bool) -> int:
        with self.monitor.watching(self._decide, self._break_even(self.first_kernel)):
            outcome: int = self.simplex.solve(by_primal, is_cold, is_near_optimal)
        return outcome

    def _decide(self) -> float:
        """Return the number of pivots until the next checkpoint, or 0 to pause for a successor."""
        pivots, kernel = self.monitor.iterations - self.first_iteration, kernel_size(self.simplex)
        left = thresholds.PIVOTS_PER_INFEASIBILITY * infeasibility_count(self.simplex)
        if not (self._pays(pivots, (self.first_kernel + kernel) / 2) and self._pays(left, kernel)):
            return int(pivots)
        try:
            self.successor = self._start_gpu(left, kernel)
        except DeviceError as error:
            warn_of(error)
            self.has_failed = True
        return inf if self.successor is None else 0

    def _break_even(self, kernel: int) -> float:
        """Return the fewest pivots that can repay a GPU. Each adds at most one basic column."""
        largest = min(self.plan.row_count, self.plan.column_count)
        pivots = thresholds.LEAST_HANDOVER_PIVOTS
        while pivots < thresholds.MOST_HANDOVER_PIVOTS:
            if self._pays(pivots, min(kernel + pivots / 2, largest)):
                return pivots
            pivots += 1 + pivots // 8
        return inf

    def _pays(self, pivots: int, kernel: float) -> bool:
        return self.gpus.may_pay(partial(self._saving, pivots, kernel), start_up_seconds())

    def _saving(self, pivots: int, kernel: float, host: CostModel, gpu: CostModel) -> float:
        engine, size = self.plan.engine, self.size._replace(kernel=kernel)
        each = host.seconds(engine, size) - card_pivot_seconds(host, gpu, engine, size)
        return pivots * each - gpu.seconds("copy", Size(self.program.matrix.nonzero_count))

    def _start_gpu(self, pivots: int, kernel: int) -> tuple[Plan, Simplex] | None:
        monitor = self.monitor
        if not has_time_to_start(monitor):
            return None
        gpu = self.gpus.start(partial(self._saving, pivots, kernel))
        if gpu == CPU:
            return None
        plan = replace(self.plan, device=gpu)
        with blaming(gpu):
            require_room(self.program.matrix, plan.options, plan.engine, gpu)
            return plan, build_simplex(self.program, plan, monitor)
