"""When the interior point stops, and what it then hands back.

Without an optimum the iterates diverge: y along a Farkas vector if the LP is infeasible, and z
along a ray if its dual is. Either is offered only once its certificate passes. A ray also needs a
feasible point, which a second run finds, with no costs.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lpbackend.core import tolerances
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Result, Status
from lpbackend.core.types import Reals
from lpbackend.start._optimum import is_optimum
from lpbackend.start._rays import as_farkas_vector, as_ray
from lpbackend.start.base import Estimate
from lpbackend.start.interior.iteration import Errors, PredictorCorrector, Values
from lpbackend.start.interior.kkt import Kkt
from lpbackend.verify.grade import Grade, grade_of

MOST_ITERATIONS = 300
PATIENCE = 30  # The run ends after so many iterations without progress,
PATIENCE_WHEN_NEAR = 3  # or so many once the point is good enough for crossover.
PROGRESS = 0.9  # An iteration makes progress if it lowers the least error so far to this share.
REGULARISATION_GROWTH = 100.0  # It grows by this factor at each breakdown of the factorisation.
INEXACT = 2.0  # A residual so many times what the step should leave calls for refinement.
DIVERGED = 1e3  # Rays are tried once an objective is so many times the other.
HEADING = (
    f"{'iteration':>9} {'primal objective':>17} {'dual objective':>17} "
    f"{'primal error':>12} {'dual error':>12} {'gap':>8}"
)


class InteriorRun:
    """One solve. Call `advance` until it returns False; `found` then holds the answer, if any."""

    errors: Errors | None  # These are the latest, and None before the starting point.

    def __init__(self, program: Program, options: Options, monitor: Monitor, kkt: Kkt) -> None:
        self.program, self.options, self.monitor, self.kkt = program, options, monitor, kkt
        self.found: Estimate | Result | None = None
        self.ray: Reals | None = None  # Once there is one, the run only seeks a feasible point.
        self.count = 0
        kkt.prepare()
        monitor.log(f"Interior point on {kkt.description}.")
        monitor.log(HEADING)
        self._begin(program)

    def finish(self) -> Estimate | Result | None:
        with self.kkt.vectors.limit_threads(self.options.threads):
            try:
                while self.advance():
                    pass
            except KeyboardInterrupt:  # The user may still get the best iterate.
                self.monitor.stop(Status.INTERRUPTED)
                self._end()
        return self.found

    def advance(self) -> bool:
        """Make one iteration, and say whether another is wanted."""
        monitor, iteration, earlier = self.monitor, self.iteration, self.errors
        if monitor.poll() or not monitor.may_iterate():
            return self._end()
        has_moved = iteration.start() if earlier is None else iteration.step()
        if monitor.is_stopped:
            return self._end()
        errors = iteration.measure() if has_moved else None
        if errors is None or (earlier is None and not math.isfinite(sum(errors))):
            iteration.regularisation *= REGULARISATION_GROWTH
            return (
                iteration.regularisation <= tolerances.MOST_INTERIOR_REGULARISATION or self._end()
            )
        if not math.isfinite(sum(errors)):
            return self._end()
        self.errors = errors
        if earlier is not None:
            self.count += 1
            monitor.iterations += 1
            iteration.refines |= self._was_inexact(earlier, errors)
        self._report(errors)
        return self._goes_on(errors)

    def _begin(self, program: Program) -> None:
        self.iteration = PredictorCorrector(program, self.kkt)
        self.errors = None
        self.first: Errors | None = None
        self.least_error, self.least_share, self.idle_count = math.inf, math.inf, 0

    def _goes_on(self, errors: Errors) -> bool:
        iteration = self.iteration
        self.idle_count = 0 if self._makes_progress(errors) else self.idle_count + 1
        if errors.largest < self.least_error:
            self.best, self.least_error = iteration.point, errors.largest
        if self.ray is not None and errors.primal <= tolerances.INTERIOR_OPTIMAL:
            if self._finds_start_of_ray():
                return False
        elif errors.largest <= tolerances.INTERIOR_OPTIMAL:
            if self._is_accurate_enough():
                self.best = iteration.point
                return self._end()
        elif self._diverges(errors):
            values = iteration.values()
            if self._finds_farkas_vector(errors, values):
                return False
            if self._finds_ray(errors, values):
                self.monitor.log("The costs fall along a ray. Looking for a feasible point.")
                self._begin(replace(self.program, cost=np.zeros_like(self.program.cost)))
                return True
        is_near = self.least_error <= tolerances.INTERIOR_NEAR
        has_stalled = self.idle_count >= (PATIENCE_WHEN_NEAR if is_near else PATIENCE)
        return self._end() if has_stalled or self.count >= MOST_ITERATIONS else True

    def _makes_progress(self, errors: Errors) -> bool:
        """The relative gap stays near 2 for long, so the way come from the start counts too."""
        first = self.first = self.first or errors
        residual = max(errors.primal, errors.dual) / max(first.primal, first.dual, 1.0)
        share = max(residual, errors.mu / (first.mu or 1.0))
        is_nearer = share < PROGRESS * self.least_share and self.least_error > 1.0
        self.least_share = min(self.least_share, share)
        return is_nearer or errors.largest < PROGRESS * self.least_error

    def _end(self) -> bool:
        """Hand back the best iterate, if crossover can use it, or the user may at a limit."""
        most_error = math.inf if self.monitor.is_stopped else tolerances.INTERIOR_USABLE
        if self.ray is None and self.least_error < most_error:
            self.iteration.point = self.best
            x, y, _, _ = self.iteration.values()
            self.found = Estimate(x, y, self.iteration.weights())
        return False

    def _is_accurate_enough(self) -> bool:
        """Without crossover the iterate is the answer, so it must pass the certificate."""
        if self.options.crossover:
            return True
        x, y, _, _ = self.iteration.values()
        return is_optimum(self.program, Estimate(x, y), tolerances.STRICT_CERTIFICATE)

    def _was_inexact(self, earlier: Errors, errors: Errors) -> bool:
        """An exact step of length α leaves 1 - α of a residual."""
        primal_step, dual_step = self.iteration.steps
        floor = max(tolerances.INTERIOR_OPTIMAL, tolerances.INTERIOR_NEAR * errors.gap)
        primal = max(INEXACT * (1.0 - primal_step) * earlier.primal, floor)
        dual = max(INEXACT * (1.0 - dual_step) * earlier.dual, floor)
        return errors.primal > primal or errors.dual > dual

    def _diverges(self, errors: Errors) -> bool:
        """Trying a ray costs products on the host, so it waits for a sign of divergence."""
        primal, dual = errors.primal_objective, errors.dual_objective
        return dual > primal + DIVERGED * min(abs(primal), abs(dual)) or self.idle_count >= 3

    def _finds_farkas_vector(self, errors: Errors, values: Values) -> bool:
        if errors.primal <= tolerances.INTERIOR_OPTIMAL:
            return False
        for direction in (values.dy, values.y):
            if (farkas := as_farkas_vector(self.program, direction)) is not None:
                self.found = Result(Status.INFEASIBLE, farkas=farkas)
                return True
        return False

    def _finds_ray(self, errors: Errors, values: Values) -> bool:
        if self.ray is not None or errors.dual <= tolerances.INTERIOR_OPTIMAL:
            return False
        for direction in (values.dx, values.x):
            if (ray := as_ray(self.program, direction)) is not None:
                self.ray = ray
                return True
        return False

    def _finds_start_of_ray(self) -> bool:
        program = self.program
        x = np.clip(self.iteration.values().x, program.lower, program.upper)
        result = Result(Status.UNBOUNDED, x, ray=self.ray)
        if grade_of(program, result, self.options) == Grade.STRICT:
            self.found = result
        return self.found is not None

    def _report(self, errors: Errors) -> None:
        monitor, sense = self.monitor, self.program.sense
        monitor.objective = errors.primal_objective
        if monitor.verbose:
            monitor.log(
                f"{self.count:>9} {sense * errors.primal_objective:>17.9e} "
                f"{sense * errors.dual_objective:>17.9e} "
                f"{errors.primal:>12.1e} {errors.dual:>12.1e} {errors.gap:>8.1e}"
            )
