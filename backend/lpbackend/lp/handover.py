"""device="auto" for one LP: start on the CPU, and hand the basis to a card if many pivots remain.

A card costs seconds to start, and the size of an LP does not tell how many pivots it will take.
This is the ski rental problem: the CPU pivots until a card would have saved its start-up. It then
hands over only if the infeasibilities that remain promise as much again, and otherwise goes on for
twice as long. Time is estimated from counts, by the cost model.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from lpbackend.calibration.cost_model import CostModel, Size
from lpbackend.core.errors import DeviceError
from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.result import Status
from lpbackend.gpu.devices import CPU
from lpbackend.gpu.failures import blaming, warn_of
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.placement import (
    Candidates,
    candidates_for_solve,
    card_pivot_seconds,
    pivot_size,
    start_up_seconds,
)
from lpbackend.lp.plan import Plan, require_room
from lpbackend.simplex.driver import Simplex

LEAST_PIVOTS = 50  # on the CPU, however fast the card
MOST_PIVOTS = 10**7  # a card that has not paid by then never will
PIVOTS_PER_INFEASIBILITY = 2  # a rule of thumb, on the low side


class Handover:
    """The decision to move one LP to a card. `find` returns None for one that cannot move."""

    def __init__(self, program: Program, plan: Plan, candidates: Candidates) -> None:
        self.program = program
        self.plan = plan
        self.candidates = candidates
        self.size = pivot_size(program, plan.options, plan.engine)

    @staticmethod
    def find(program: Program, plan: Plan) -> Handover | None:
        options = plan.options
        if plan.engine == "sparse" or plan.device != CPU or options.device != "auto":
            return None
        if options.arrays == "numpy" or options.time_steps:  # step times are of one device
            return None
        candidates = candidates_for_solve(program.matrix, plan.engine)
        return None if candidates is None else Handover(program, plan, candidates)

    def solve_on_host(
        self, simplex: Simplex, by_primal: bool, is_cold: bool, is_near_optimal: bool
    ) -> tuple[int, tuple[Plan, Simplex] | None]:
        """Return the outcome on the CPU, and the plan and simplex of a card that is to go on."""
        monitor = simplex.algebra.monitor
        first_kernel, first_iteration = _kernel_size(simplex), monitor.iterations
        pivots = self._break_even(first_kernel)
        while True:
            limit = monitor.iteration_limit
            pause = limit if pivots is None else min(limit, first_iteration + pivots)
            monitor.iteration_limit = pause
            try:
                outcome = simplex.solve(by_primal, is_cold, is_near_optimal)
            finally:
                monitor.iteration_limit = limit
            if pivots is None or pause == limit or monitor.reason != Status.ITERATION_LIMIT:
                return outcome, None
            monitor.is_stopped, monitor.reason = False, None

            kernel, (violations, wrong_signs) = _kernel_size(simplex), _infeasibilities(simplex)
            by_primal = by_primal or not violations
            left = PIVOTS_PER_INFEASIBILITY * (violations + wrong_signs)
            if self._pays(pivots, (first_kernel + kernel) / 2) and self._pays(left, kernel):
                if (moved := self._move(simplex, left, kernel)) is not None:
                    return outcome, moved
                pivots = None
            else:
                pivots *= 2

    def _break_even(self, kernel: int) -> int | None:
        """Return the fewest pivots that can repay a card. Each adds at most one basic column."""
        largest = min(self.plan.row_count, self.plan.column_count)
        paying = (p for p in _pivot_counts() if self._pays(p, min(kernel + p / 2, largest)))
        return next(paying, None)

    def _pays(self, pivots: int, kernel: float) -> bool:
        return self.candidates.may_pay(partial(self._saving, pivots, kernel), start_up_seconds())

    def _saving(self, pivots: int, kernel: float, host: CostModel, card: CostModel) -> float:
        engine, size = self.plan.engine, self.size._replace(kernel=kernel)
        each = host.seconds(engine, size) - card_pivot_seconds(host, card, engine, size)
        return pivots * each - card.seconds("copy", Size(self.program.matrix.nonzero_count))

    def _move(self, simplex: Simplex, pivots: int, kernel: int) -> tuple[Plan, Simplex] | None:
        monitor = simplex.algebra.monitor
        if monitor.deadline - monitor.started - monitor.seconds() < 2 * start_up_seconds():
            return None  # the start-up, which no limit can cut short, would take most of the time
        card = self.candidates.start(partial(self._saving, pivots, kernel))
        if card == CPU:
            return None
        plan = replace(self.plan, device=card)
        try:
            with blaming(card):
                require_room(self.program.matrix, plan.options, plan.engine, card)
                return plan, continuation(simplex, self.program, plan, monitor)
        except DeviceError as error:
            warn_of(error)
            return None


def continuation(simplex: Simplex, program: Program, plan: Plan, monitor: Monitor) -> Simplex:
    """Return a new simplex at the basis of another. That is read from the host alone."""
    statuses = np.empty(simplex.state.variable_count, dtype=np.int8)
    simplex.write_statuses(statuses)
    successor = build_simplex(program, plan, monitor)
    successor.load_statuses(statuses)
    np.asarray(successor.state.edge_weight)[:] = simplex.state.edge_weight
    return successor


def _pivot_counts() -> Iterator[int]:
    pivots = LEAST_PIVOTS
    while pivots < MOST_PIVOTS:
        yield pivots
        pivots += 1 + pivots // 8


def _kernel_size(simplex: Simplex) -> int:
    state = simplex.state
    return int(np.count_nonzero(np.asarray(state.header.variable) < state.column_count))


def _infeasibilities(simplex: Simplex) -> tuple[int, int]:
    """Count the basic values beyond their bounds, and the reduced costs of the wrong sign."""
    state = simplex.state
    value, cost = np.asarray(state.basic_value), np.asarray(state.reduced_cost)
    violation = np.maximum(state.basic_lower - value, value - state.basic_upper)
    wrong_sign = np.where(state.is_free, np.abs(cost), -cost * state.side)
    return (
        int(np.count_nonzero(violation > state.tolerances.primal)),
        int(np.count_nonzero(wrong_sign > state.tolerances.dual)),
    )
