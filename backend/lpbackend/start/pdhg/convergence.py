"""PDHG in double precision, until its point is optimal or it has a ray.

Restarts follow the fixed-point error R = ‖T(z) - z‖, in the norm in which T is firmly nonexpansive:

    R² = ‖Δu‖² / t + ‖Δw‖² / s + 2 Δwᵀ B Δu.

Without an optimum R does not fall to zero, and T(z) - z tends to a Farkas vector in y or to a ray
in x. A ray also needs a feasible point, which a second run finds, with no costs.

Lu, Peng and Yang, cuPDLPx: a further enhanced GPU-based first-order solver for linear programming
(2025). Applegate and others, Infeasibility detection with primal-dual hybrid gradient for
large-scale linear programming (2024).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import inf, isfinite, sqrt

import numpy as np

from lpbackend.core import tolerances
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Result, Status
from lpbackend.core.types import Reals
from lpbackend.start._optimum import is_optimum
from lpbackend.start._rays import as_farkas_vector, as_ray
from lpbackend.start.base import Estimate
from lpbackend.start.pdhg.errors import ErrorMeter, Errors
from lpbackend.start.pdhg.operators import Stopped, Vector
from lpbackend.start.pdhg.restarts import RestartedPdhg
from lpbackend.start.pdhg.saddle import Saddle
from lpbackend.verify import round_off
from lpbackend.verify.grade import tolerance_ratio

# The steps between two checks grow from the first to the second, as this share of all steps so far.
FIRST_INTERVAL, LONGEST_INTERVAL, INTERVAL_SHARE = 40, 200, 0.25
# A cycle ends when R has fallen to the first share, or to the second and is rising again, or when
# it holds the third share of all steps.
SUFFICIENT, NECESSARY, ARTIFICIAL = 0.2, 0.6, 0.2
NO_DECAY = 0.5  # Rays are tried after a cycle that leaves over this share of R.
RETRY = 0.7  # A point that fails its certificate is tried again at this share of its error.
SHORTER = 1.1  # Steps that prove unstable are shortened by at least this factor.
# The run has stalled if its error was last halved before this share of its steps. It is then given
# up after the first count of steps, or after the second if its point is near enough for crossover.
STALL_SHARE, PATIENCE, PATIENCE_WHEN_NEAR = 0.4, 200_000, 20_000
LOG_GROWTH = 2.0  # The log has a line each time that the count of steps has grown by this factor.

Pair = tuple[Vector, Vector]


def converge(
    program: Program, options: Options, make_saddle: Callable[[Program], Saddle]
) -> Estimate | Result | None:
    run = ConvergingPdhg(program, options, make_saddle(program))
    found = run.finish()
    if (ray := run.ray) is None:
        return found
    run.monitor.log("The costs fall along a ray. Looking for a feasible point.")
    del run  # Its copy of A makes room for the next.
    costless = replace(program, cost=np.zeros_like(program.cost))
    run = ConvergingPdhg(costless, options, make_saddle(costless))
    run.accepts = lambda found: round_off.ray_errors_are_negligible(program, ray, found.x)
    found = run.finish()
    if isinstance(found, Estimate) and not run.monitor.is_stopped:
        return Result(Status.UNBOUNDED, found.x, ray=ray)
    return found


class ConvergingPdhg(RestartedPdhg):
    """One run. A point whose error is under `target` ends it, if it `accepts` that point too."""

    def __init__(self, program: Program, options: Options, saddle: Saddle) -> None:
        super().__init__(saddle)
        self.program, self.options, self.monitor = program, options, saddle.matrix.monitor
        self.meter = ErrorMeter(saddle)
        self.target = tolerances.PDHG_OPTIMAL * tolerance_ratio(options)
        self.accepts: Callable[[Estimate], bool] = self._is_good_enough
        self.ray: Reals | None = None
        self.best, self.least_error = self.point(), inf
        self.halved_error, self.halved_at, self.next_log = inf, 0, 0.0

    def finish(self) -> Estimate | Result | None:
        """Return a verdict or the best point. Return None if that is of no use, or `ray` is set."""
        try:
            while (found := self._run_cycle()) is None and self.ray is None:
                if self._has_stalled():
                    self.monitor.log(f"PDHG has stalled at an error of {self.least_error:.1e}.")
                    is_usable = self.least_error <= tolerances.PDHG_USABLE
                    return self._estimate(self.best) if is_usable else None
        except Stopped:
            return self._estimate(self.best)
        return found

    def _run_cycle(self) -> Estimate | Result | None:
        anchor = self.point()
        self.restart()
        self.advance(1)  # It ends at T(z₀).
        first_sums, last_error = self._step_sums(anchor, self.point()), inf
        while True:
            self.advance(self._interval())
            before = self.point()
            self.plain_step()
            after = self.point()
            moves = after[0] - anchor[0], after[1] - anchor[1]
            sums = first_sums + self._step_sums(before, after) + [move @ move for move in moves]
            numbers = list(map(float, self.matrix.read(*sums, *self.meter.sums(*after))))
            if not self._is_stable(numbers[4:8], sum(numbers)):
                self.move_to(*anchor)
                return None
            if (found := self._judge(after, self.meter.errors(numbers[10:]))) is not None:
                return found
            first_error, error = self._length(numbers[:4]), self._length(numbers[4:8])
            share = NECESSARY if error > last_error else SUFFICIENT
            if error <= share * first_error or self.k >= ARTIFICIAL * self.step_count:
                break
            last_error = error
            self.move_to(*before)
        self.update_primal_weight(sqrt(numbers[8]), sqrt(numbers[9]))
        if error <= NO_DECAY * first_error:
            return None
        return self._try_rays((after[0] - before[0], after[1] - before[1]), moves)

    def _interval(self) -> int:
        """A check costs about ten steps on the CPU. On a GPU it costs a wait and many launches."""
        wanted = max(int(INTERVAL_SHARE * self.step_count), FIRST_INTERVAL)
        return LONGEST_INTERVAL if self.matrix.is_on_device else min(wanted, LONGEST_INTERVAL)

    def _step_sums(self, before: Pair, after: Pair) -> list[Vector]:
        du, dw = after[0] - before[0], after[1] - before[1]
        image = self.matrix.times(du)
        return [du @ du, dw @ dw, dw @ image, image @ image]

    def _length(self, sums: list[float]) -> float:
        long_step, short_step = self.steps()
        return sqrt(max(sums[0] / long_step + sums[1] / short_step + 2.0 * sums[2], 0.0))

    def _is_stable(self, sums: list[float], total: float) -> bool:
        """‖B Δu‖ / ‖Δu‖ exposes a norm that was underestimated. The steps are then shortened."""
        long_step, short_step = self.steps()
        if isfinite(total) and long_step * short_step * sums[3] <= sums[0]:
            return True
        seen = sqrt(sums[3] / sums[0]) if isfinite(total) and sums[0] else 0.0
        self.norm = max(SHORTER * self.norm, seen)
        if not isfinite(total) and self.norm > SHORTER**10 * self.saddle.norm:
            raise OverflowError
        return False

    def _judge(self, point: Pair, errors: Errors) -> Estimate | None:
        """Note the progress, and return the point if it ends the run."""
        error = errors.largest
        if error < self.least_error:
            self.best, self.least_error = point, error
        if error < self.halved_error / 2:
            self.halved_error, self.halved_at = error, self.step_count
        self.monitor.objective = errors.objective + self.program.offset
        if self.step_count >= self.next_log or error <= self.target:
            self.next_log = LOG_GROWTH * self.step_count
            self.monitor.log(
                f"{self.step_count:>9} PDHG steps, primal error {errors.primal:.1e}, "
                f"dual error {errors.dual:.1e}, gap {errors.gap:.1e}"
            )
        if error > self.target:
            return None
        estimate, self.target = self._estimate(point), RETRY * error
        return estimate if error == 0.0 or self.accepts(estimate) else None

    def _has_stalled(self) -> bool:
        is_late = self.step_count > PATIENCE
        is_slow = self.halved_at < STALL_SHARE * self.step_count
        if not self.options.crossover or self.least_error > tolerances.PDHG_USABLE:
            return is_late and is_slow
        is_near = self.least_error <= tolerances.PDHG_NEAR
        return is_late or (is_near and is_slow and self.step_count > PATIENCE_WHEN_NEAR)

    def _estimate(self, point: Pair) -> Estimate:
        x, y = self.saddle.restore(*self.matrix.read(*point))
        return Estimate(np.clip(x, self.program.lower, self.program.upper), y)

    def _is_good_enough(self, estimate: Estimate) -> bool:
        """Without crossover the point is the answer, so it must pass the certificate."""
        options = self.options
        return options.crossover or is_optimum(self.program, estimate, tolerance_ratio(options))

    def _try_rays(self, last_step: Pair, whole_cycle: Pair) -> Result | None:
        program, vectors = self.program, self.matrix.read(*last_step, *whole_cycle)
        for u, w in (vectors[:2], vectors[2:]):
            x, y = self.saddle.restore(u, w)
            if (farkas := as_farkas_vector(program, y)) is not None:
                return Result(Status.INFEASIBLE, farkas=farkas)
            if (ray := as_ray(program, x)) is not None:
                self.ray = ray
        return None
