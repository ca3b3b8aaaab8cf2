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
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.first_basis import HOW_TO_FINISH, run_start_method
from lpbackend.lp.gpu_fallback import CPU_FALLBACK
from lpbackend.lp.handover import Handover
from lpbackend.lp.plan import DENSE_START, Plan
from lpbackend.lp.simplex_io import load_basis, read_basis, read_result
from lpbackend.simplex.driver import Simplex
from lpbackend.simplex.outcome import Outcome
from lpbackend.start._crash import crash
from lpbackend.start.base import Start
from lpbackend.verify.grade import Grade, grade_of

MOST_REFACTORED_ENTRIES = 4_000_000  # A fuller matrix is too slow for the sparse engine.
COLD_START = "cold_start"  # This remedy follows a start method that hands back nothing of use.


class SimplexRun:
    """One LP's simplex. Each `solve` method runs it once, and leaves how that ended in `outcome`.

    `simplex`, if given, is of this program's matrix and stands at the basis to start from. The
    run notes its choices in `stats`, and the two remedies that can happen within it.
    """

    def __init__(
        self, program: Program, plan: Plan, monitor: Monitor, stats: Stats, simplex: Simplex | None
    ) -> None:
        self.program, self.plan, self.monitor, self.stats = program, plan, monitor, stats
        self.is_warm = simplex is not None
        self.simplex = simplex or build_simplex(program, plan, monitor)
        self.is_scaled = plan.options.scale
        self.is_as_planned = True  # A remedy or a change of device builds another simplex.
        self.method = "primal" if plan.method == "primal" else "dual"
        self.outcome = int(Outcome.FAILED)
        self.verdict: Result | None = None  # A start method may prove one by itself.

    def start_from(self, basis: Basis) -> None:
        load_basis(self.simplex, basis, self.plan.estimates_weights)
        self.is_warm = True

    def result_of(self, solve: Callable[[SimplexRun], None]) -> Result:
        """Call a `solve` method. If a GPU that took over fails, the CPU goes on from its basis."""
        try:
            solve(self)
            return self.verdict or read_result(self.program, self.simplex, self.outcome)
        except Exception as error:
            has_moved = self.plan.device == CPU and self.simplex.algebra.is_on_device
            if not (has_moved and is_gpu_failure(error)):
                raise
            warn_of(device_error(self.stats.device, error))
        self.stats.recoveries.append(CPU_FALLBACK)
        self._move(self.plan, build_simplex(self.program, self.plan, self.monitor))
        return read_result(self.program, self.simplex, self.outcome)

    def solve_as_planned(self) -> None:
        start = None if self.is_warm or self.plan.start is None else self._run_start_method()
        if self.verdict is not None:
            return
        stats = self.stats
        if start is not None:
            self.start_from(start.basis)
            self.method = "primal" if HOW_TO_FINISH[start.hint][0] else "dual"
        elif self.is_warm and self.plan.options.method != self.method:
            stats.method = self.method = "primal" if self.simplex.suits_primal() else "dual"
        if self.plan.engine != "sparse":
            self._record_placement(self.plan)
        if self.monitor.verbose:
            self.monitor.log(
                f"{self.method.capitalize()} simplex, {stats.engine} engine on {stats.device}: "
                f"{self.plan.reason}. Pricing on the {stats.pricing_on}, "
                f"ratio test on the {stats.ratio_test_on}."
            )
        if start is not None:
            self._solve(*HOW_TO_FINISH[start.hint])
        elif self.is_warm:
            self._solve(self.method == "primal", False, False)
        else:
            self._solve_cold(self.method == "primal")
            if self.method == "primal":
                stats.driven_out, stats.redundant_rows = self.simplex.drive_out_report()

    def solve_with_tight_tolerances(self) -> None:
        self.outcome = self.simplex.solve_with_tight_tolerances(self.outcome == Outcome.DOUBTFUL)

    def solve_by_other_method(self) -> None:
        self._rebuild(scale=True)
        self._solve_cold(by_primal=self.method == "dual")

    def solve_unscaled(self) -> None:
        basis = read_basis(self.simplex)
        self._rebuild(scale=False)
        load_basis(self.simplex, basis)
        self.outcome = self.simplex.solve(False, False)

    def _run_start_method(self) -> Start | None:
        """Return the method's basis, or keep its verdict if the proof of that is strict."""
        plan, started = self.plan, self.monitor.seconds()
        assert plan.start is not None
        found = run_start_method(self.program, plan, self.monitor)
        self.stats.seconds[plan.start.method.timer] = self.monitor.seconds() - started
        if isinstance(found, Start):
            return found
        if found and grade_of(self.program, found, plan.options) == Grade.STRICT:
            self.verdict, self.is_as_planned = found, False
        elif plan.start is not DENSE_START and not self.monitor.is_stopped:
            self.stats.recoveries.append(COLD_START)
        return None

    def _solve_cold(self, by_primal: bool) -> None:
        if by_primal:
            self.simplex.load_statuses(crash(self.program))
        self._solve(by_primal, True, False)

    def _solve(self, by_primal: bool, is_cold: bool, is_near_optimal: bool) -> None:
        handover = self.is_as_planned and Handover.find(self.program, self.plan, self.simplex)
        if not handover:
            self.outcome = self.simplex.solve(by_primal, is_cold, is_near_optimal)
            return
        self.outcome = handover.solve_on_host(by_primal, is_cold, is_near_optimal)
        if handover.has_failed:
            self.stats.recoveries.append(CPU_FALLBACK)
        elif handover.successor is not None:
            self._move(*handover.successor, is_near_optimal)

    def _move(self, plan: Plan, simplex: Simplex, is_near_optimal: bool = False) -> None:
        """Finish the run on another device, from the present basis and edge weights."""
        load_basis(simplex, read_basis(self.simplex))
        np.asarray(simplex.state.edge_weight)[:] = self.simplex.state.edge_weight
        self.simplex, self.is_as_planned = simplex, False
        self._record_placement(plan)
        self.monitor.log(f"Moving to {plan.device}, after {self.monitor.iterations} iterations.")
        self.outcome = simplex.solve(self.method == "primal", True, is_near_optimal)

    def _record_placement(self, plan: Plan) -> None:
        stats = self.stats
        stats.device = plan.device
        stats.pricing_on = plan.placement(f"{self.method}_pricing")
        stats.ratio_test_on = plan.placement(f"{self.method}_ratio_test")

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
