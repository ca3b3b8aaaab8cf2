"""When method="auto" turns to the interior point.

Its work is forecast in two stages. The lengths of the columns give a rough figure for nothing. The
true one needs an analysis of the matrix, which waits until the simplex has done enough to repay it.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

from lpbackend.core import thresholds
from lpbackend.core.errors import DeviceError
from lpbackend.core.matrix import Matrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Result
from lpbackend.start._outline import Outline
from lpbackend.start._simplex_work import COLD_PIVOTS, forced_kernel, pivot_work
from lpbackend.start.base import Effort, Estimate, Standby
from lpbackend.start.interior.convergence import InteriorRun
from lpbackend.start.interior.dense import rough_work
from lpbackend.start.interior.kkt import Kkt
from lpbackend.start.interior.sparse import light_work


class InteriorStandby(Standby):
    """The interior point for one LP. A subclass has the rules for one kind of matrix."""

    timer = "interior"

    def __init__(self, make_kkt: Callable[[], Kkt | None]) -> None:
        self.make_kkt = make_kkt

    @cached_property
    def kkt(self) -> Kkt | None:
        return self.make_kkt()

    @cached_property
    def work(self) -> float:
        """This is the forecast for the whole method. Asking for it analyses the matrix."""
        try:
            kkt = self.kkt
        except (MemoryError, DeviceError):
            kkt = None
        return math.inf if kkt is None else kkt.likely_iterations * kkt.iteration_work

    def run(
        self, program: Program, options: Options, monitor: Monitor, device: str
    ) -> Estimate | Result | None:
        kkt = self.kkt
        assert kkt is not None  # Without one, the forecast is infinite.
        del self.kkt  # Crossover can use its memory.
        try:
            return InteriorRun(program, options, monitor, kkt).finish()
        except (MemoryError, DeviceError):
            return None  # The simplex needs less.


class DenseStandby(InteriorStandby):
    """The rules for a matrix with a dense core."""

    def __init__(
        self, make_kkt: Callable[[], Kkt | None], program: Program, outline: Outline
    ) -> None:
        super().__init__(make_kkt)
        self.program, self.outline = program, outline
        self.least_work = rough_work(outline, thresholds.MOST_MIRROR_SAVING)

    def reason_to_go_first(self) -> str | None:
        forced, outline = forced_kernel(self.program), self.outline
        kernel = min(forced, outline.core_width)
        cold = COLD_PIVOTS * forced * pivot_work(kernel, outline.variable_count)
        if cold < max(self.least_work, thresholds.LEAST_HEDGE_ALLOWANCE):
            return None
        if cold < thresholds.INTERIOR_FIRST_SHARE * self.work:
            return None
        return f"the matrix has a dense core, and {forced} equalities or free columns to pivot on"

    def allowance(self, effort: Effort) -> float:
        share = thresholds.DENSE_HEDGE_SHARE
        least = max(share * self.least_work, thresholds.LEAST_HEDGE_ALLOWANCE)
        return least if effort.work < least else max(share * self.work, least)


class SparseStandby(InteriorStandby):
    """The rules for a sparse matrix.

    Most LPs that suit the simplex take fewer pivots than their shorter side is long, and their
    infeasibilities dwindle steadily. So the allowance shrinks once there have been so many pivots,
    and grows for as long as the simplex seems likely to finish first.
    """

    def __init__(self, make_kkt: Callable[[], Kkt | None], matrix: Matrix) -> None:
        super().__init__(make_kkt)
        self.light_work = light_work(matrix)
        self.short_side = min(matrix.row_count, matrix.column_count)
        self.history: list[tuple[int, int]] = []  # It has pivots and infeasibilities.

    def allowance(self, effort: Effort) -> float:
        least = thresholds.SLOW_SPARSE_HEDGE_SHARE * self.light_work
        least = max(least, thresholds.LEAST_HEDGE_ALLOWANCE)
        if effort.work < least / 2:
            return least
        left = self._pivots_left(effort) * effort.pivot_work
        # The analysis is not paid for until even a run with little fill would be due.
        due = self._due(self.light_work, left, effort)
        return due if effort.work < due else self._due(self.work, left, effort)

    def _due(self, forecast: float, left: float, effort: Effort) -> float:
        """Return the allowance for this forecast, if the simplex has so much work left."""
        if effort.pivots >= self.short_side or left >= thresholds.HOPELESS_SHARE * forecast:
            share, margin = thresholds.SLOW_SPARSE_HEDGE_SHARE, 1.0
        else:
            share, margin = thresholds.SPARSE_HEDGE_SHARE, thresholds.SPARSE_HEDGE_MARGIN
        if left < margin * forecast:
            share = thresholds.MOST_SPARSE_HEDGE_SHARE
        next_look = thresholds.SPARSE_HEDGE_GROWTH * effort.work
        return max(min(share * forecast, next_look), thresholds.LEAST_HEDGE_ALLOWANCE)

    def _pivots_left(self, effort: Effort) -> float:
        """Extend the fall of the infeasibilities over the last third of the pivots."""
        count = effort.count_infeasibilities()
        self.history.append((effort.pivots, count))
        earlier = [entry for entry in self.history if 3 * entry[0] <= 2 * effort.pivots]
        pivots, earlier_count = earlier[-1] if earlier else self.history[0]
        fall = (earlier_count - count) / max(effort.pivots - pivots, 1)
        few, many = thresholds.PIVOTS_PER_INFEASIBILITY_RANGE
        most = min(few + 2 * (many - few) * count / self.short_side, many)
        return count / max(fall, 1.0 / most)
