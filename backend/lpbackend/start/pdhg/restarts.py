"""The restart cycles of PDHG, on a working set of rows and columns that shrinks as they settle."""

from __future__ import annotations

from math import exp, log
from typing import TypeVar

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, BasisStatus
from lpbackend.core.tolerances import PDHG_CONVERGED
from lpbackend.start.pdhg.basis_identification import ActiveSet
from lpbackend.start.pdhg.kernels import LEFT_SLOPE, LOWER, POINT, RIGHT_SLOPE, UPPER
from lpbackend.start.pdhg.preconditioner import TINY, Preconditioner, leading_direction

STEP = 0.95  # Steps are this share of the longest stable one, since the norm is only estimated.
WORTH_NARROWING = 0.7  # A new working set repays its copy with under this share of the entries.
SPARE = 16  # The working set holds a quarter more than the kernel, and so many besides.
SMOOTHING, BOLD_SMOOTHING = 0.5, 0.8  # See `update_primal_weight`.
LARGEST_CHANGE = log(10.0)  # A restart changes the primal weight at most tenfold.
RUNAWAY = 6  # So many largest changes in a row suggest that there is no optimum.
DEGENERATE = 0.03  # Active rows and columns differ by over this share at a degenerate solution.

Either = TypeVar("Either")


class RestartedPdhg:
    """The state of the method between its cycles.

    Variables outside the working set stay where they are, and are scored at each restart. `weight`
    is the size of w over that of u: the primal weight, or its reciprocal where u is y. `speeds` are
    the moves of u and w in the last cycle, for each step and unit of step size. `size` is the
    estimated number of basic columns, the size of the kernel.
    """

    def __init__(self, program: Program, monitor: Monitor) -> None:
        self.saddle = saddle = Preconditioner(program, monitor)
        shape = program.matrix.row_count, program.matrix.column_count
        self.short = ActiveSet(saddle.short, min(shape), saddle.is_tall)
        self.long = ActiveSet(saddle.long, max(shape), not saddle.is_tall)
        self.columns, self.rows = self.columns_first(self.long, self.short)
        self.matrix, self.norm = saddle.matrix, saddle.norm
        self.long_part, self.short_part = saddle.long, saddle.short
        self.weight = self.first_primal_weight()
        self.last_correction = 0.0
        self.undecided = self.size = self.short.count
        self.speeds = (0.0, 0.0)
        self.runaway_cycles = 0

    def columns_first(self, of_long: Either, of_short: Either) -> tuple[Either, Either]:
        return (of_short, of_long) if self.saddle.is_tall else (of_long, of_short)

    def first_primal_weight(self) -> float:
        """Start from ‖c‖ / ‖b‖. Where b is zero, the bounds of x give the size of the rows."""

        def size(side: ActiveSet, first: int, last: int) -> float:
            numbers = abs(side.table[first : last + 1])
            return float(np.linalg.norm(np.where(numbers < np.inf, numbers, 0).max(axis=0)))

        dual_size = size(self.columns, LEFT_SLOPE, RIGHT_SLOPE)
        primal_size = size(self.rows, LEFT_SLOPE, RIGHT_SLOPE)
        primal_size = primal_size or size(self.columns, LOWER, UPPER) * self.norm / 4
        weight = dual_size / primal_size if dual_size and primal_size else 1.0
        return 1 / weight if self.saddle.is_tall else weight

    def steps(self) -> tuple[float, float]:
        return STEP / self.norm / self.weight, STEP / self.norm * self.weight

    def is_balanced(self) -> bool:
        """Say whether the two sides are in proportion: one runs away if there is no optimum."""
        return self.runaway_cycles < RUNAWAY and self.norm > 0.0

    def run_cycle(self, count: int) -> None:
        """Make so many Halpern steps, and restart."""
        u, w = self.long_part[POINT], self.short_part[POINT]
        first_u, first_w = u.copy(), w.copy()
        self.matrix.run_cycle(self.long_part, self.short_part, *self.steps(), count)
        u_move, w_move = float(np.linalg.norm(u - first_u)), float(np.linalg.norm(w - first_w))
        self.speeds = u_move / count / self.steps()[0], w_move / count / self.steps()[1]
        if u_move > 0.0 and w_move > 0.0:
            self.update_primal_weight(w_move / u_move)

    def update_primal_weight(self, wanted: float) -> None:
        """Go half of the way in logarithms, or further if the last update went the same way."""
        correction = log(wanted / self.weight)
        is_repeated = correction * self.last_correction > 0.0
        change = correction * (BOLD_SMOOTHING if is_repeated else SMOOTHING)
        self.weight *= exp(min(max(change, -LARGEST_CHANGE), LARGEST_CHANGE))
        self.runaway_cycles = self.runaway_cycles + 1 if abs(change) > LARGEST_CHANGE else 0
        self.last_correction = correction

    def identify(self) -> None:
        """Estimate the size of the kernel, and how many of its rows and columns are undecided."""
        long, short = self.long, self.short
        long.point[long.working] = self.long_part[POINT, : len(long.working)]
        short.point[short.working] = self.short_part[POINT, : len(short.working)]
        dots, coupling = self.saddle.matrix.products(long.point, short.point)
        long_step, short_step = self.steps()
        changes = long.identify(coupling, long_step) + short.identify(-dots, short_step)
        self.undecided = changes + abs(long.active_count - short.active_count)
        self.undecided += long.count_missed() + short.count_missed()
        forces = np.linalg.norm(coupling) + TINY, np.linalg.norm(dots) + TINY
        self.residual = max(self.speeds[0] / forces[0], self.speeds[1] / forces[1])
        self.size = min(max(long.active_count, short.active_count), short.count)

    def break_ties(self) -> bool:
        """At a degenerate solution, perturb the side with too many active; say if this was done.

        The solution alone does not name a basis there, but that of a nearby problem does.
        """
        scarce, surplus = sorted((self.long, self.short), key=lambda side: side.active_count)
        is_degenerate = surplus.active_count - scarce.active_count > DEGENERATE * self.size + 2
        if self.residual > PDHG_CONVERGED or not is_degenerate or surplus.is_perturbed:
            return False
        surplus.perturb()
        return True

    def choose_working_set(self) -> None:
        """Copy the part of B whose variables may yet move, if that is smaller or has to change."""
        long, short = self.long, self.short
        least_count = self.size + self.size // 4 + SPARE
        wanted = long.candidates(least_count), short.candidates(least_count)
        is_worthwhile = len(wanted[0]) * len(wanted[1]) < WORTH_NARROWING * self.matrix.table.size
        if not (self.break_ties() or is_worthwhile or long.count_missed() or short.count_missed()):
            return
        long.working, short.working = wanted
        self.matrix = self.saddle.matrix.part(short.working, long.working)
        self.norm = leading_direction(self.matrix, len(long.working))[0]
        self.long_part, self.short_part = long.working_table(), short.working_table()
        # The variables left out push with a constant force, which is a change of the costs.
        dots, coupling = self.matrix.products(self.long_part[POINT], self.short_part[POINT])
        parts = (self.long_part, self.short_part)
        for side, part, inside in zip((long, short), parts, (coupling, -dots), strict=True):
            size = len(side.working)
            part[LEFT_SLOPE : RIGHT_SLOPE + 1, :size] -= side.coupling[side.working] - inside[:size]

    def basis(self) -> Basis:
        """Return a basis: the best columns and rows, in pairs, while a pair's score is positive."""
        long_step, short_step = self.steps()
        on_long, on_short = self.long.best(self.short.count), self.short.best(self.short.count)
        scores = (
            self.long.score[on_long] / long_step**0.5 + self.short.score[on_short] / short_step**0.5
        )
        size = np.count_nonzero(scores > 0.0)
        basic_columns, tight_rows = self.columns_first(on_long[:size], on_short[:size])
        columns, sides = (
            np.where(side.is_at_upper[: side.count], BasisStatus.AT_UPPER, BasisStatus.AT_LOWER)
            for side in (self.columns, self.rows)
        )
        columns[basic_columns] = BasisStatus.BASIC
        rows = np.full(self.rows.count, BasisStatus.BASIC)
        rows[tight_rows] = sides[tight_rows]
        return Basis(columns.astype(np.int8), rows.astype(np.int8))
