"""PDHG in single precision, on a working set of rows and columns that shrinks as they settle."""

from __future__ import annotations

import numpy as np

from lpbackend.core.result import Basis, BasisStatus
from lpbackend.core.tolerances import PDHG_CONVERGED
from lpbackend.start.pdhg.basis_identification import ActiveSet
from lpbackend.start.pdhg.dense_saddle import DenseSaddle
from lpbackend.start.pdhg.operators import DenseOperator
from lpbackend.start.pdhg.restarts import RestartedPdhg
from lpbackend.start.pdhg.saddle import TINY, leading_direction
from lpbackend.start.pdhg.sides import LEFT_SLOPE, POINT, RIGHT_SLOPE, padded

WORTH_NARROWING = 0.7  # A new working set repays its copy with under this share of the entries.
SPARE = 16  # The working set holds a quarter more than the kernel, and so many besides.
RUNAWAY = 6  # So many largest changes of the primal weight in a row suggest there is no optimum.
DEGENERATE = 0.03  # Active rows and columns differ by over this share at a degenerate solution.


class WorkingSetPdhg(RestartedPdhg):
    """Variables outside the working set stay where they are, and are scored at each restart.

    `speeds` are the moves of u and w in the last cycle, for each step and unit of step size. `size`
    is the estimated number of basic columns, the size of the kernel.
    """

    saddle: DenseSaddle
    matrix: DenseOperator

    def __init__(self, saddle: DenseSaddle) -> None:
        super().__init__(saddle)
        self.short = ActiveSet(saddle.short, saddle.short_count, saddle.is_tall)
        self.long = ActiveSet(saddle.long, len(saddle.long_scale), not saddle.is_tall)
        self.columns, self.rows = saddle.columns_first(self.long, self.short)
        self.u, self.w = saddle.long[POINT].copy(), saddle.short[POINT].copy()  # the working set's
        self.working_entries = saddle.matrix.shape[0] * saddle.matrix.shape[1]
        self.undecided = self.size = self.short.count
        self.speeds = (0.0, 0.0)

    def is_balanced(self) -> bool:
        """Say whether the two sides are in proportion: one runs away if there is no optimum."""
        return self.runaway_cycles < RUNAWAY and self.norm > 0.0

    def run_cycle(self, count: int) -> None:
        """Make so many steps. The last is plain, so that a variable at rest is on its bound."""
        count += (1 - count) % self.matrix.block
        self.restart()
        self.advance(count - 1)
        self.plain_step()
        u, w = self.matrix.read(*self.point())
        u_move, w_move = float(np.linalg.norm(u - self.u)), float(np.linalg.norm(w - self.w))
        self.u, self.w = u, w
        self.speeds = u_move / count / self.steps()[0], w_move / count / self.steps()[1]
        self.update_primal_weight(u_move, w_move)

    def identify(self) -> None:
        """Estimate the size of the kernel, and how many of its rows and columns are undecided."""
        long, short = self.long, self.short
        long.point[long.working] = self.u[: len(long.working)]
        short.point[short.working] = self.w[: len(short.working)]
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
        is_worthwhile = len(wanted[0]) * len(wanted[1]) < WORTH_NARROWING * self.working_entries
        if not (self.break_ties() or is_worthwhile or long.count_missed() or short.count_missed()):
            return
        long.working, short.working = wanted
        self.working_entries = padded(len(long.working)) * padded(len(short.working))
        self.matrix = self.saddle.matrix.part(short.working, long.working, self.matrix)
        self.norm = leading_direction(self.matrix, len(long.working))[0]
        parts = long.working_table(self.matrix.shape[1]), short.working_table(self.matrix.shape[0])
        self.u, self.w = parts[0][POINT].copy(), parts[1][POINT].copy()
        # The variables left out push with a constant force, which is a change of the costs.
        dots, coupling = self.matrix.products(self.u, self.w)
        for side, part, inside in zip((long, short), parts, (coupling, -dots), strict=True):
            size = len(side.working)
            part[LEFT_SLOPE : RIGHT_SLOPE + 1, :size] -= side.coupling[side.working] - inside[:size]
        self.matrix.load(*parts, self.saddle.is_tall)

    def basis(self) -> Basis:
        """Return a basis: the best columns and rows, in pairs, while a pair's score is positive."""
        long_step, short_step = self.steps()
        on_long, on_short = self.long.best(self.short.count), self.short.best(self.short.count)
        scores = (
            self.long.score[on_long] / long_step**0.5 + self.short.score[on_short] / short_step**0.5
        )
        size = np.count_nonzero(scores > 0.0)
        basic_columns, tight_rows = self.saddle.columns_first(on_long[:size], on_short[:size])
        columns, sides = (
            np.where(side.is_at_upper[: side.count], BasisStatus.AT_UPPER, BasisStatus.AT_LOWER)
            for side in (self.columns, self.rows)
        )
        columns[basic_columns] = BasisStatus.BASIC
        rows = np.full(self.rows.count, BasisStatus.BASIC)
        rows[tight_rows] = sides[tight_rows]
        return Basis(columns.astype(np.int8), rows.astype(np.int8))
