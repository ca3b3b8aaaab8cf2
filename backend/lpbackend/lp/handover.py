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

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

import numpy as np

from lpbackend.calibration.cost_model import CostModel, Size
from lpbackend.core import thresholds
from lpbackend.core.errors import DeviceError
from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.result import Status
from lpbackend.gpu.devices import CPU
from lpbackend.gpu.failures import blaming, warn_of
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.placement import Candidates, card_pivot_seconds, pivot_size, start_up_seconds
from lpbackend.lp.plan import Plan, require_room
from lpbackend.simplex.driver import Simplex


class CheckpointMonitor(Monitor):
    """A monitor that calls `checkpoint` at the iteration limit, which the call may raise."""

    checkpoint: Callable[[], None] | None = None

    def reach_iteration_limit(self) -> None:
        if self.checkpoint is not None:
            self.checkpoint()
        if self.iterations >= self.iteration_limit:
            super().reach_iteration_limit()


class Handover:
    """The decision to move one run of the simplex to a GPU.

    After `solve_on_host`, `successor` holds the plan and the simplex that are to go on, if any.
    """

    def __init__(self, program: Program, plan: Plan, simplex: Simplex, gpus: Candidates) -> None:
        self.program, self.plan, self.simplex, self.gpus = program, plan, simplex, gpus
        self.monitor: Any = simplex.algebra.monitor
        self.size = pivot_size(program, plan.options, plan.engine)
        self.first_kernel, self.first_iteration = _kernel_size(simplex), self.monitor.iterations
        self.users_limit = self.monitor.iteration_limit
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
        monitor = self.monitor
        monitor.checkpoint = self._decide
        self._decide_after(self._break_even(self.first_kernel))
        try:
            outcome: int = self.simplex.solve(by_primal, is_cold, is_near_optimal)
        finally:
            monitor.checkpoint, monitor.iteration_limit = None, self.users_limit
        if self.successor is not None and monitor.reason == Status.ITERATION_LIMIT:
            monitor.is_stopped, monitor.reason = False, None
        return outcome

    def _decide_after(self, pivots: float) -> None:
        self.monitor.iteration_limit = min(self.monitor.iterations + pivots, self.users_limit)

    def _decide(self) -> None:
        """Raise the iteration limit to go on, or leave it to stop for the successor or the user."""
        if self.monitor.iterations >= self.users_limit or self.successor is not None:
            return
        pivots, kernel = self.monitor.iterations - self.first_iteration, _kernel_size(self.simplex)
        left = thresholds.PIVOTS_PER_INFEASIBILITY * _infeasibility_count(self.simplex)
        if not (self._pays(pivots, (self.first_kernel + kernel) / 2) and self._pays(left, kernel)):
            self._decide_after(pivots)
            return
        try:
            self.successor = self._start_gpu(left, kernel)
        except DeviceError as error:
            warn_of(error)
            self.has_failed = True
        if self.successor is None:
            self._decide_after(inf)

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
        if monitor.deadline - monitor.started - monitor.seconds() < 2 * start_up_seconds():
            return None  # The start-up, which no limit can cut short, would take most of the time.
        gpu = self.gpus.start(partial(self._saving, pivots, kernel))
        if gpu == CPU:
            return None
        plan = replace(self.plan, device=gpu)
        with blaming(gpu):
            require_room(self.program.matrix, plan.options, plan.engine, gpu)
            return plan, build_simplex(self.program, plan, monitor)


def _kernel_size(simplex: Simplex) -> int:
    """Count the basic columns, whose square block of the basis the dense engine inverts."""
    state = simplex.state
    return int(np.count_nonzero(np.asarray(state.header.variable) < state.column_count))


def _infeasibility_count(simplex: Simplex) -> int:
    """Count the basic values beyond their bounds, and the reduced costs of the wrong sign."""
    state = simplex.state
    value, cost = np.asarray(state.basic_value), np.asarray(state.reduced_cost)
    violation = np.maximum(state.basic_lower - value, value - state.basic_upper)
    wrong_sign = np.where(state.is_free, np.abs(cost), -cost * state.side)
    violations = np.count_nonzero(violation > state.tolerances.primal)
    return int(violations + np.count_nonzero(wrong_sign > state.tolerances.dual))
