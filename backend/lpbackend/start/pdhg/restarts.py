"""The state of the method between its steps: the step sizes, the primal weight and the cycle."""

from __future__ import annotations

from math import exp, inf, log

import numpy as np

from lpbackend.start.pdhg.operators import Stopped, Vector
from lpbackend.start.pdhg.saddle import Saddle
from lpbackend.start.pdhg.sides import LEFT_SLOPE, LOWER, POINT, RIGHT_SLOPE, UPPER, Floats

STEP = 0.95  # Steps are this share of the longest stable one, where the norm is only estimated,
SURE_STEP = 0.998  # and this share where it is bounded.
SMOOTHING, BOLD_SMOOTHING = 0.5, 0.8  # See `update_primal_weight`.
LARGEST_CHANGE = log(10.0)  # A restart changes the primal weight at most tenfold.


class RestartedPdhg:
    """`weight` is the size of w over that of u: the primal weight, or its reciprocal where u is y.

    `k` steps have been made in this cycle and `step_count` in all. If it `counts_steps`, they are
    also the solve's iterations.
    """

    def __init__(self, saddle: Saddle) -> None:
        self.saddle, self.matrix, self.norm = saddle, saddle.matrix, saddle.norm
        self.matrix.load(saddle.long, saddle.short, saddle.is_tall)
        self.weight = self.first_primal_weight()
        self.last_correction = 0.0
        self.k = self.step_count = self.runaway_cycles = 0
        self.counts_steps = True

    def first_primal_weight(self) -> float:
        """Start from ‖c‖ / ‖b‖. Where b is zero, the bounds of x give the size of the rows."""

        def size(side: Floats, first: int, last: int) -> float:
            numbers = abs(side[first : last + 1])
            return float(np.linalg.norm(np.where(numbers < inf, numbers, 0).max(axis=0)))

        columns, rows = self.saddle.columns_first(self.saddle.long, self.saddle.short)
        dual_size = size(columns, LEFT_SLOPE, RIGHT_SLOPE)
        primal_size = size(rows, LEFT_SLOPE, RIGHT_SLOPE)
        primal_size = primal_size or size(columns, LOWER, UPPER) * self.norm / 4
        weight = dual_size / primal_size if dual_size and primal_size else 1.0
        return 1 / weight if self.saddle.is_tall else weight

    def steps(self) -> tuple[float, float]:
        step = max(STEP / self.norm, SURE_STEP / self.saddle.norm_bound)
        return step / self.weight, step * self.weight

    def point(self) -> tuple[Vector, Vector]:
        """Return copies of u and w."""
        return self.matrix.long[POINT] + 0.0, self.matrix.short[POINT] + 0.0

    def move_to(self, u: Vector, w: Vector) -> None:
        self.matrix.long[POINT], self.matrix.short[POINT] = u, w

    def restart(self) -> None:
        self.matrix.begin(*self.steps())
        self.k = 0

    def advance(self, count: int) -> None:
        self._run(self.k + 1, count)
        self.k += count

    def plain_step(self) -> None:
        """Go from z to T(z), which unlike z is within the bounds."""
        self._run(0, 1)

    def _run(self, first: int, count: int) -> None:
        monitor, wanted = self.matrix.monitor, count
        if self.counts_steps and monitor.may_iterate():
            count = min(count, monitor.iteration_limit - monitor.iterations)
            monitor.iterations += count
        if count and not monitor.is_stopped:
            self.matrix.run(first, count)
        self.step_count += count
        self.matrix.poll()
        if count < wanted:
            monitor.reach_iteration_limit()
            raise Stopped

    def update_primal_weight(self, u_move: float, w_move: float) -> None:
        """Aim at the ratio of the last cycle's moves.

        Go half of the way in logarithms, or further if the last update went the same way.
        """
        if not (u_move > 0.0 and w_move > 0.0):
            return
        correction = log(w_move / u_move / self.weight)
        is_repeated = correction * self.last_correction > 0.0
        change = correction * (BOLD_SMOOTHING if is_repeated else SMOOTHING)
        self.weight *= exp(min(max(change, -LARGEST_CHANGE), LARGEST_CHANGE))
        self.runaway_cycles = self.runaway_cycles + 1 if abs(change) > LARGEST_CHANGE else 0
        self.last_correction = correction
