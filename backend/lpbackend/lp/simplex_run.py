"""The simplex of one LP, and the ways to run it: as planned, or as a remedy asks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, Result, Stats
from lpbackend.gpu.devices import CPU
from lpbackend.gpu.failures import device_error, is_gpu_failure, warn_of
from lpbackend.lp.factory import build_simplex, guess_start
from lpbackend.lp.handover import Handover, continuation
from lpbackend.lp.plan import Plan
from lpbackend.simplex.driver import Simplex
from lpbackend.simplex.outcome import Outcome
from lpbackend.start._crash import crash
from lpbackend.verify.grade import read_result

MOST_REFACTORED_ENTRIES = 4_000_000  # a fuller matrix is too slow for the sparse engine


class SimplexRun:
    """Each `solve` method runs the simplex once, and leaves how that ended in `outcome`.

    `simplex`, if given, is of this program's matrix and stands at the basis to start from.
    """

    def __init__(
        self, program: Program, plan: Plan, monitor: Monitor, simplex: Simplex | None = None
    ) -> None:
        self.program = program
        self.plan = plan
        self.monitor = monitor
        self.is_warm = simplex is not None
        self.simplex = simplex or build_simplex(program, plan, monitor)
        self.is_scaled = plan.options.scale
        self.is_as_planned = True  # until a remedy or a change of device builds another simplex
        self.outcome = int(Outcome.FAILED)
        self.stats = Stats(engine=plan.engine, device=plan.device)

    def start_from(self, basis: Basis) -> None:
        self.simplex.load_statuses(np.concatenate([basis.columns, basis.rows]).astype(np.int8))
        # The sparse engine computes a row cheaply, so it can correct each weight when it is used.
        if self.plan.engine != "sparse":
            self.simplex.estimate_edge_weights()
        self.is_warm = True

    def result_of(self, solve: Callable[[SimplexRun], None]) -> Result:
        """Call a `solve` method. If a card that took over fails, the CPU goes on from its basis."""
        try:
            solve(self)
            return read_result(self.program, self.simplex, self.outcome)
        except Exception as error:
            has_moved = self.plan.device == CPU and self.simplex.algebra.is_on_device
            if not (has_moved and is_gpu_failure(error)):
                raise
            warn_of(device_error(self.stats.device, error))
        self._go_on(self.plan, continuation(self.simplex, self.program, self.plan, self.monitor))
        return read_result(self.program, self.simplex, self.outcome)

    def solve_as_planned(self) -> None:
        stats = self.stats
        stats.method = method = self._choose_method()
        self._record_placement(self.plan)
        if self.monitor.verbose:
            self.monitor.log(
                f"{method.capitalize()} simplex, {stats.engine} engine on {stats.device}: "
                f"{self.plan.reason}. Pricing on the {stats.pricing_on}, "
                f"ratio test on the {stats.ratio_test_on}."
            )
        if self.is_warm:
            self._solve(method, is_cold=False)
            return
        if (statuses := guess_start(self.program, self.plan, self.monitor, stats)) is not None:
            self.simplex.load_statuses(statuses)
            self.simplex.estimate_edge_weights()
        self._solve_cold(method, is_near_optimal=statuses is not None)
        if method == "primal":
            stats.driven_out, stats.redundant_rows = self.simplex.drive_out_report()

    def solve_with_tight_tolerances(self) -> None:
        self.outcome = self.simplex.solve_with_tight_tolerances(self.outcome == Outcome.DOUBTFUL)

    def solve_by_other_method(self) -> None:
        self._rebuild(scale=True)
        self._solve_cold("primal" if self.stats.method == "dual" else "dual")

    def solve_unscaled(self) -> None:
        statuses = np.empty(self.simplex.state.variable_count, dtype=np.int8)
        self.simplex.write_statuses(statuses)
        self._rebuild(scale=False)
        self.simplex.load_statuses(statuses)
        self.outcome = self.simplex.solve(False, False)

    def _choose_method(self) -> str:
        if not self.is_warm or self.plan.options.method != "auto":
            return self.plan.method
        return "primal" if self.simplex.suits_primal() else "dual"

    def _solve_cold(self, method: str, is_near_optimal: bool = False) -> None:
        if method == "primal":
            self.simplex.load_statuses(crash(self.program))
        self._solve(method, True, is_near_optimal)

    def _solve(self, method: str, is_cold: bool, is_near_optimal: bool = False) -> None:
        how = method == "primal", is_cold, is_near_optimal
        handover = Handover.find(self.program, self.plan) if self.is_as_planned else None
        if handover is None:
            self.outcome = self.simplex.solve(*how)
            return
        self.outcome, moved = handover.solve_on_host(self.simplex, *how)
        if moved is not None:
            self._go_on(*moved, is_near_optimal)

    def _go_on(self, plan: Plan, simplex: Simplex, is_near_optimal: bool = False) -> None:
        """Finish the run on another device."""
        self.simplex, self.is_as_planned = simplex, False
        self._record_placement(plan)
        self.monitor.log(f"Moving to {plan.device}, after {self.monitor.iterations} iterations.")
        self.outcome = simplex.solve(self.stats.method == "primal", True, is_near_optimal)

    def _record_placement(self, plan: Plan) -> None:
        stats = self.stats
        stats.device = plan.device
        stats.pricing_on = plan.placement(f"{stats.method}_pricing")
        stats.ratio_test_on = plan.placement(f"{stats.method}_ratio_test")

    def _rebuild(self, scale: bool) -> None:
        """Make a new simplex with the safest choices.

        The sparse engine is among them: it scales by the small entries as well as the large, and
        its factors lose less than an inverse does.
        """
        options = replace(self.plan.options, pricing="auto", ratio_test="auto", scale=scale)
        plan = replace(self.plan, options=options)
        if self.program.matrix.nonzero_count <= MOST_REFACTORED_ENTRIES:
            options = replace(options, arrays="auto", pricing_on="host", ratio_test_on="host")
            plan = replace(plan, options=options, engine="sparse", device=CPU)
        self.simplex = build_simplex(self.program, plan, self.monitor)
        self.is_scaled, self.is_as_planned = scale, False
