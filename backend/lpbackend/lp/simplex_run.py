"""The simplex of one LP, and the ways to run it: as planned, or as a remedy asks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from lpbackend.core.errors import DeviceError
from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.registry import START_METHODS
from lpbackend.core.result import Basis, Result, Stats
from lpbackend.core.tolerances import FARKAS_REACH
from lpbackend.core.types import Reals
from lpbackend.gpu.devices import CPU
from lpbackend.gpu.failures import blaming, device_error, is_gpu_failure, warn_of
from lpbackend.gpu.uploads import sharing_uploads
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.first_basis import (
    HOW_TO_FINISH,
    as_start,
    load_start,
    log_simplex,
    run_start_method,
)
from lpbackend.lp.gpu_fallback import CPU_FALLBACK
from lpbackend.lp.handover import Handover
from lpbackend.lp.hedge import Hedge
from lpbackend.lp.plan import DENSE_START, Plan, StartChoice, stored_matrix
from lpbackend.lp.simplex_io import load_basis, read_basis, read_point, read_result
from lpbackend.lp.start_placement import device_for_start
from lpbackend.simplex.driver import Simplex
from lpbackend.simplex.outcome import Outcome
from lpbackend.start._crash import crash
from lpbackend.start._optimum import as_optimum
from lpbackend.start.base import Estimate, Hint, Start
from lpbackend.verify import round_off
from lpbackend.verify.grade import Grade, grade_of, offer_point

MOST_REFACTORED_ENTRIES = 4_000_000  # A fuller matrix is too slow for the sparse engine.
COLD_START = "cold_start"  # This remedy follows a start method that hands back nothing of use.
CROSSOVER = "crossover"  # This one follows crossover=False, if the point fails its check.


class SimplexRun:
    """One LP's simplex. Each `solve` method runs it once, and leaves how that ended in `outcome`.

    `simplex`, if given, is of this program's matrix and stands at the basis to start from. The
    run notes its choices in `stats`, and the remedies that can happen within it.
    """

    hedge: Hedge | None = None  # It watches the planned run of a cold solve.
    has_moved = False  # Whether a GPU has taken the simplex over from the CPU.
    is_paused = is_near_optimal = False  # A paused simplex goes on if no better start turns up.

    def __init__(
        self, program: Program, plan: Plan, monitor: Monitor, stats: Stats, simplex: Simplex | None
    ) -> None:
        self.program, self.plan, self.monitor, self.stats = program, plan, monitor, stats
        self.is_warm = simplex is not None
        if simplex is not None or (plan.start is None and plan.device == CPU):
            self.simplex = simplex or build_simplex(program, plan, monitor)
        self.is_scaled = plan.options.scale
        self.is_as_planned = True  # A remedy or a change of device builds another simplex.
        self.method = "primal" if plan.method == "primal" else "dual"
        self.outcome = int(Outcome.FAILED)
        self.verdict: Result | None = None  # A start method may prove one by itself.
        self.is_proved = False  # Whether that verdict has passed the strict check already.
        self.point: Reals | None = None  # It is a start method's, to fall back on at a limit.

    @cached_property
    def simplex(self) -> Simplex:
        """It is built after a start method has run, since a verdict of that needs none."""
        return build_simplex(self.program, self.plan, self.monitor)

    def start_from(self, basis: Basis) -> None:
        load_basis(self.simplex, basis, self.plan.estimates_weights)
        self.is_warm = True

    def result_of(self, solve: Callable[[SimplexRun], None]) -> Result:
        """Call a `solve` method. If a GPU that took over fails, the CPU goes on from its basis."""
        try:
            solve(self)
            return self.verdict or self._read_result()
        except Exception as error:
            if not (self.has_moved and is_gpu_failure(error)):
                raise
            warn_of(device_error(self.stats.device, error))
        self.stats.recoveries.append(CPU_FALLBACK)
        self._move(self.plan, build_simplex(self.program, self.plan, self.monitor))
        return self._read_result()

    def _read_result(self) -> Result:
        result = read_result(self.program, self.simplex, self.outcome)
        if self.outcome == Outcome.INFEASIBLE:
            # Among large values, the violation that ended the run may be mere round-off.
            reach = FARKAS_REACH * abs(read_point(self.simplex))
            if not round_off.farkas_excludes(self.program, result.farkas, reach):
                self.outcome = Outcome.DOUBTFUL
        if self.outcome == Outcome.STOPPED and result.x is None and self.point is not None:
            offer_point(self.program, result, self.point)
        return result

    def solve_as_planned(self) -> None:
        """Run the planned start method and the simplex, and so again for each that takes over."""
        if self.is_warm:
            return self._solve_from(None)
        if self.plan.device == CPU:
            return self._solve_by_turns()
        self.program = replace(self.program, matrix=stored_matrix(self.program.matrix, self.plan))
        with sharing_uploads():
            self._solve_by_turns()

    def _solve_by_turns(self) -> None:
        self.hedge = hedge = Hedge.find(self.program, self.plan, self.monitor)
        choice = self.plan.start
        while True:
            start = None if choice is None else self._run_start_method(choice)
            if self.verdict is not None:
                return
            is_cold = start is None and not self.is_paused and not self.monitor.is_stopped
            if hedge is not None and is_cold and (choice := hedge.favourite()):
                continue
            self._solve_from(start)
            if hedge is None or (choice := hedge.successor) is None:
                self.hedge = None
                return
            self.is_paused = True

    def _solve_from(self, start: Start | Estimate | None) -> None:
        if start is None and self.is_paused:
            return self._solve(self.method == "primal", True, self.is_near_optimal)
        stats = self.stats
        hint = None if start is None else self._load_start(start)
        if hint is not None:
            self.method = "primal" if HOW_TO_FINISH[hint][0] else "dual"
        elif self.is_warm and self.plan.options.method != self.method:
            stats.method = self.method = "primal" if self.simplex.suits_primal() else "dual"
        if self.plan.engine != "sparse":
            self._record_placement(self.plan)
        log_simplex(self.monitor, self.plan, self.method)
        if hint is not None:
            self._solve(*HOW_TO_FINISH[hint])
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

    def _run_start_method(self, choice: StartChoice) -> Start | Estimate | None:
        """Return what the simplex can start from, or keep the method's own answer as `verdict`."""
        plan, started = self.plan, self.monitor.seconds()
        found = self._run_where_it_pays(choice)
        self.stats.seconds[choice.method.timer] = self.monitor.seconds() - started
        if isinstance(found, Estimate):
            self.verdict = self._answer_without_crossover(found)
        elif isinstance(found, Result):
            self.is_proved = grade_of(self.program, found, plan.options) == Grade.STRICT
            self.verdict = found if self.is_proved else None
        start = None if self.verdict is not None else as_start(found)
        if self.verdict is not None or start is not None:
            self.is_as_planned &= self.verdict is None
            self.stats.method = choice.reported_name or self.stats.method
        elif choice is plan.start and choice is not DENSE_START and not self.monitor.is_stopped:
            self.stats.recoveries.append(COLD_START)
        return start

    def _run_where_it_pays(self, choice: StartChoice) -> Start | Estimate | Result | None:
        """If a GPU that device="auto" chose fails, the CPU runs the method instead."""
        program, plan, monitor = self.program, self.plan, self.monitor
        try:
            if (device := device_for_start(choice.name, program, plan, monitor)) != CPU:
                if choice.name == "interior":  # One that stood by has prepared for the CPU.
                    choice = choice._replace(method=START_METHODS[choice.name])
                with blaming(device):
                    found = run_start_method(program, plan, monitor, choice, device)
                self.stats.device = device
                return found
        except DeviceError as error:
            if not is_gpu_failure(error):
                raise
            warn_of(error)
            self.stats.recoveries.append(CPU_FALLBACK)
        device = plan.starts_on if choice is plan.start else plan.device
        if device != CPU:
            self.stats.device = device
        return run_start_method(program, plan, monitor, choice, device)

    def _answer_without_crossover(self, estimate: Estimate) -> Result | None:
        """Return the point itself if the solve was stopped, or if it is wanted and is proved."""
        program, options = self.program, self.plan.options
        self.point = np.clip(estimate.x, program.lower, program.upper)
        if self.monitor.is_stopped:
            result = Result(self.monitor.reason)
            offer_point(program, result, self.point)
            return result
        if not options.crossover:
            result = as_optimum(program, estimate)
            if grade_of(program, result, options) != Grade.NONE:
                return result
            self.stats.recoveries.append(CROSSOVER)
            self.monitor.log(f"Remedy {CROSSOVER}: the point itself did not pass the check.")
        return None

    def _load_start(self, start: Start | Estimate) -> Hint:
        started = self.monitor.seconds()
        hint = load_start(self.simplex, self.program, self.plan, start)
        self.is_warm = True
        if isinstance(start, Estimate):
            self.stats.seconds["crossover"] = self.monitor.seconds() - started
        return hint

    def _solve_cold(self, by_primal: bool) -> None:
        if by_primal:
            self.simplex.load_statuses(crash(self.program))
        self._solve(by_primal, True, False)

    def _solve(self, by_primal: bool, is_cold: bool, is_near_optimal: bool) -> None:
        self.is_near_optimal = is_near_optimal
        handover = self.is_as_planned and Handover.find(self.program, self.plan, self.simplex)
        solver = handover.solve_on_host if handover else self.simplex.solve
        if self.hedge is None:
            self.outcome = solver(by_primal, is_cold, is_near_optimal)
        else:
            solve = partial(solver, by_primal, is_cold, is_near_optimal)
            self.outcome = self.hedge.watch(self.simplex, solve)
        if handover and handover.has_failed:
            self.stats.recoveries.append(CPU_FALLBACK)
        elif handover and handover.successor is not None:
            self._move(*handover.successor, is_near_optimal)

    def _move(self, plan: Plan, simplex: Simplex, is_near_optimal: bool = False) -> None:
        """Finish the run on another device, from the present basis and edge weights."""
        self.has_moved = plan.device != CPU
        self.stats.device = plan.device
        load_basis(simplex, read_basis(self.simplex))
        np.asarray(simplex.state.edge_weight)[:] = self.simplex.state.edge_weight
        self.simplex, self.is_as_planned = simplex, False
        self._record_placement(plan)
        self.monitor.log(f"Moving to {plan.device}, after {self.monitor.iterations} iterations.")
        self.outcome = simplex.solve(self.method == "primal", True, is_near_optimal)

    def _record_placement(self, plan: Plan) -> None:
        stats = self.stats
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
