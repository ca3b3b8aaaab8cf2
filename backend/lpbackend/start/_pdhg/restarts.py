"""Approach the saddle point in epochs, on a shrinking working set, until the basis stands out."""

from __future__ import annotations

from math import exp, log
from typing import TypeVar

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, BasisStatus
from lpbackend.core.tolerances import PDHG_CONVERGED
from lpbackend.start._pdhg.basis_identification import Side
from lpbackend.start._pdhg.kernels import LEFT_SLOPE, LOWER, POINT, RIGHT_SLOPE, UPPER
from lpbackend.start._pdhg.preconditioner import TINY, Preconditioner, leading_direction

STEP = 0.95  # of the longest stable one, as the norm is only estimated
WORTH_NARROWING = 0.7  # of the entries in the working set
SPARE = 16  # candidates beyond a quarter more than the kernel
BOLD = 0.8  # the share of a correction of the weight that is made if it repeats the last
LARGEST_CHANGE = log(10.0)  # of the weight, in one epoch
RUNAWAY = 6  # epochs
DEGENERATE = 0.03  # of the size of the kernel

Either = TypeVar("Either")


class Search:
    """Variables outside the working set stay where they are, and are surveyed after each epoch."""

    def __init__(self, program: Program, monitor: Monitor) -> None:
        self.saddle = saddle = Preconditioner(program, monitor)
        shape = program.matrix.row_count, program.matrix.column_count
        self.short = Side(saddle.short, min(shape), saddle.is_tall)
        self.long = Side(saddle.long, max(shape), not saddle.is_tall)
        self.columns, self.rows = self.columns_first(self.long, self.short)
        self.matrix, self.norm = saddle.matrix, saddle.norm
        self.long_part, self.short_part = saddle.long, saddle.short
        self.weight = self.first_weight()  # the size of w over that of u, which balances the steps
        self.last_correction = 0.0
        self.doubt = self.size = self.short.count
        self.speeds = (0.0, 0.0)  # of u and w in the last epoch, per unit of step size
        self.surge = 0  # epochs in a row that changed the weight by all that is allowed

    def columns_first(self, of_long: Either, of_short: Either) -> tuple[Either, Either]:
        return (of_short, of_long) if self.saddle.is_tall else (of_long, of_short)

    def first_weight(self) -> float:
        def size(side: Side, first: int, last: int) -> float:
            numbers = abs(side.table[first : last + 1])
            return float(np.linalg.norm(np.where(numbers < np.inf, numbers, 0).max(axis=0)))

        dual_size = size(self.columns, LEFT_SLOPE, RIGHT_SLOPE)
        primal_size = size(self.rows, LEFT_SLOPE, RIGHT_SLOPE)
        primal_size = primal_size or size(self.columns, LOWER, UPPER) * self.norm / 4
        weight = dual_size / primal_size if dual_size and primal_size else 1.0
        return 1 / weight if self.saddle.is_tall else weight

    def steps(self) -> tuple[float, float]:
        return STEP / self.norm / self.weight, STEP / self.norm * self.weight

    def is_sane(self) -> bool:
        """Say whether the two sides are in proportion: one runs away if there is no optimum."""
        return self.surge < RUNAWAY and self.norm > 0.0

    def run_epoch(self, count: int) -> None:
        """Make so many steps, and balance the step sizes anew."""
        u, w = self.long_part[POINT], self.short_part[POINT]
        first_u, first_w = u.copy(), w.copy()
        self.matrix.run_epoch(self.long_part, self.short_part, *self.steps(), count)
        u_move, w_move = float(np.linalg.norm(u - first_u)), float(np.linalg.norm(w - first_w))
        self.speeds = u_move / count / self.steps()[0], w_move / count / self.steps()[1]
        if u_move > 0.0 and w_move > 0.0:
            # Go half of the way to the ratio of the moves, or further if they keep insisting.
            correction = log(w_move / u_move / self.weight)
            change = correction * (BOLD if correction * self.last_correction > 0.0 else 0.5)
            self.weight *= exp(min(max(change, -LARGEST_CHANGE), LARGEST_CHANGE))
            self.surge = self.surge + 1 if abs(change) > LARGEST_CHANGE else 0
            self.last_correction = correction

    def survey(self) -> None:
        """Estimate the size of the kernel, and how many of its rows and columns are in doubt."""
        long, short = self.long, self.short
        long.point[long.working] = self.long_part[POINT, : len(long.working)]
        short.point[short.working] = self.short_part[POINT, : len(short.working)]
        dots, pull = self.saddle.matrix.products(long.point, short.point)
        long_step, short_step = self.steps()
        changes = long.survey(pull, long_step) + short.survey(-dots, short_step)
        self.doubt = changes + abs(long.active_count - short.active_count)
        self.doubt += long.count_missed() + short.count_missed()
        forces = np.linalg.norm(pull), np.linalg.norm(dots)
        self.residual = max(
            self.speeds[0] / (forces[0] + TINY), self.speeds[1] / (forces[1] + TINY)
        )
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
        dots, pull = self.matrix.products(self.long_part[POINT], self.short_part[POINT])
        for side, part, inside in ((long, self.long_part, pull), (short, self.short_part, -dots)):
            size = len(side.working)
            part[LEFT_SLOPE : RIGHT_SLOPE + 1, :size] -= side.pull[side.working] - inside[:size]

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
