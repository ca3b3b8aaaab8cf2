"""The best point so far, and the checks that a point passes before it is accepted."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import VERDICTS, Result, Status
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.core.tolerances import (
    POINT_OBJECTIVE_ERROR,
    POLISHING_LOSS,
    VERIFIED_POINT_OBJECTIVE_ERROR,
)
from lpbackend.core.types import Reals
from lpbackend.lp.pipeline import solve_with_presolve
from lpbackend.lp.plan import is_worth_presolving, make_plan
from lpbackend.lp.recovery import Recovery
from lpbackend.mip.acceptance import RowCheck
from lpbackend.mip.arrays import select_columns
from lpbackend.mip.conditioning import needs_safe_bounds
from lpbackend.mip.data import MipData
from lpbackend.mip.indicators import at_point
from lpbackend.mip.lazy_rows import with_lazy_rows
from lpbackend.mip.monitor import MipMonitor
from lpbackend.mip.objective import absolute_gap
from lpbackend.presolve import Presolved

WIDENING = 0.5  # A row is widened by this share of its round-off; the rest is left for the LP's.


class Incumbent:
    """The best point so far: it has exact integers, meets its bounds and passes `RowCheck`.

    Every point comes through `offer`, whichever search or heuristic found it, and `source` names
    that. While there is no point, `objective` is what one has to beat. None is kept whose objective
    is above `worst_wanted`, the option `cutoff`. If it `is_reported`, the monitor hears of each.
    It also meets the indicators exactly, and the function of the lazy rows has accepted it.
    The `listeners` are called after each new point, on the thread that found it.
    """

    def __init__(
        self, program: Program, options: Options, monitor: MipMonitor, objective: float = math.inf
    ) -> None:
        tolerances = Tolerances(options.feasibility_tolerance, options.optimality_tolerance)
        self.data = MipData(program, tolerances)
        self._with_lazy_rows = self.data
        self.is_ill_conditioned = needs_safe_bounds(program, options.mip_gap)
        self.round_off = (
            VERIFIED_POINT_OBJECTIVE_ERROR if self.is_ill_conditioned else POINT_OBJECTIVE_ERROR
        )
        self.monitor = monitor
        self.objective = objective
        self.x: Reals | None = None
        self.source = "none"
        self.is_reported = False
        self.worst_wanted = math.inf
        if options.cutoff is not None:
            self.worst_wanted = options.cutoff + self.round_off * max(1.0, abs(options.cutoff))
        self.options = options
        self.listeners: dict[object, Callable[[], None]] = {}
        self._lock = threading.Lock()

    def check_candidate(
        self, data: MipData, presolves: list[Presolved], x: Reals, source: str, integers_only: bool
    ) -> float:
        """Consider a point of a presolved program, and return the objective that it comes to.

        That is infinite if no point has the same integers, and NaN if this stays in doubt.
        """
        point = complete(data, x, self.monitor, integers_only)
        failure = math.nan
        if isinstance(point, Status):
            failure = math.inf if point == Status.INFEASIBLE else math.nan
            if not (presolves and self.is_ill_conditioned):
                return failure
            point = rounded(data, x)  # Presolve's round-off may be to blame.
        for presolved in reversed(presolves):
            point = presolved.restore_values(point)
        objective = self.offer(point, source, integers_only and bool(presolves))
        return objective if objective < math.inf else failure

    def offer(self, x: Reals, source: str, integers_only: bool = False) -> float:
        """Keep the point if it is feasible and better. Return its objective, or infinity."""
        while True:
            data = self.with_lazy_rows()
            point = complete(data, x, self.monitor, integers_only)
            if isinstance(point, Status):
                return math.inf
            objective = RowCheck(data).objective(point)
            if self.is_ill_conditioned and objective < self.objective and not integers_only:
                # Under a huge penalty, a miss that the rows overlook would set too low a cutoff.
                solved = complete(data, point, self.monitor, integers_only=True)
                if not isinstance(solved, Status):
                    point, objective = solved, RowCheck(data).objective(solved)
            if not self.wants(objective):
                return objective
            if is_accepted(data, point):
                break
            # Other continuous values may meet the new lazy rows.
            if data.integer_count == data.column_count or self.monitor.for_this_thread().poll():
                return math.inf
        with self._lock:
            if self.wants(objective):
                self.keep(point, objective, source)
                for listener in list(self.listeners.values()):
                    listener()
        return objective

    def wants(self, objective: float) -> bool:
        has_enough = self.monitor.reason == Status.SOLUTION_LIMIT
        return objective < self.objective and objective <= self.worst_wanted and not has_enough

    def is_within_gap(self, bound: float) -> bool:
        """Say whether a lower bound would prove the incumbent optimal."""
        objective, options = self.objective, self.options
        allowed = max(options.mip_gap, self.round_off) * abs(objective)
        allowed = max(allowed, absolute_gap(self.data.program), options.mip_absolute_gap or 0.0)
        return objective < math.inf and objective - bound <= allowed

    def keep(self, point: Reals, objective: float, source: str) -> None:
        self.x, self.objective, self.source = point, objective, source
        if self.is_reported:
            self.monitor.report_point(source)

    def with_lazy_rows(self) -> MipData:
        """Return `data`, with the lazy rows that are known if continuous values depend on them."""
        data = self._with_lazy_rows
        if data.program.lazy is not None and data.integer_count < data.column_count:
            program = with_lazy_rows(data.program)
            if program is not data.program:
                data = self._with_lazy_rows = MipData(program, data.tolerances)
        return data

    def polish(self) -> None:
        """Solve for the continuous values on the original rows, free of the cuts' round-off."""
        if self.x is not None:
            self.x, self.objective = self.polished(self.x, self.objective)

    def polished(self, x: Reals, objective: float) -> tuple[Reals, float]:
        if not self.is_ill_conditioned:  # Otherwise `offer` has done so.
            data = self.with_lazy_rows()
            point = solve_continuous(data, x, self.monitor.for_polishing())
            if not isinstance(point, Status):
                reached = RowCheck(data).objective(point)
                is_as_good = reached <= objective + POLISHING_LOSS * max(1.0, abs(reached))
                if is_as_good and is_accepted(data, point):
                    return point, reached
        return x, objective


def is_accepted(data: MipData, point: Reals) -> bool:
    """Say whether a point meets the lazy rows that the program lacks, known and unknown."""
    return data.program.lazy is None or bool(data.program.lazy.accepts(point))


def rounded(data: MipData, x: Reals) -> Reals:
    program: Program = data.program
    is_integer = np.asarray(data.is_integer) != 0
    point: Reals = np.clip(np.where(is_integer, np.rint(x), x), program.lower, program.upper) + 0.0
    return point


def complete(data: MipData, x: Reals, monitor: MipMonitor, integers_only: bool) -> Reals | Status:
    """Round the integers. If a row then fails, solve for the rest, or say why that failed."""
    point = rounded(data, x)
    if data.indicator_count:
        if (program := at_point(data.program, point)) is None:
            return Status.INFEASIBLE
        point = np.clip(point, program.lower, program.upper)
    holds = RowCheck(data).violated_row(point, False) < 0
    if holds and not integers_only:
        return point
    solved = solve_continuous(data, point, monitor)
    return point if holds and solved is Status.INFEASIBLE else solved


def solve_continuous(data: MipData, point: Reals, monitor: MipMonitor) -> Reals | Status:
    """Return the best point with the same integers, or the status of the LP that has none."""
    if (program := at_point(data.program, point)) is None:
        return Status.INFEASIBLE
    check = RowCheck(data)
    # The integers leave the LP altogether: left in as fixed columns, a big M would magnify the
    # tolerance on their bounds.
    if (sides := check.continuous_sides(point)) is None:
        return Status.INFEASIBLE
    row_lower, row_upper, round_off = sides
    continuous = np.flatnonzero(np.asarray(data.is_integer) == 0)
    if len(continuous) == 0:
        return point
    matrix = select_columns(program.matrix.to_sparse(), continuous)
    lower, upper = program.lower[continuous], program.upper[continuous]
    rest = Program(program.cost[continuous], matrix, row_lower, row_upper, lower, upper)
    result = _solve_lp(rest, monitor)
    if result.x is None and round_off.any():
        spare = WIDENING * round_off
        wider = replace(rest, row_lower=row_lower - spare, row_upper=row_upper + spare)
        result = _solve_lp(wider, monitor)
    if result.x is None or result.status not in VERDICTS:
        return result.status
    point = point.copy()
    point[continuous] = np.clip(result.x, lower, upper) + 0.0
    return point if check.violated_row(point, True) < 0 else Status.NUMERICAL_ERROR


def _solve_lp(program: Program, monitor: MipMonitor) -> Result:
    """Without their integers, many rows are mere bounds, which presolve removes."""
    lp = Recovery(program, make_plan(program, Options(device="cpu")), monitor.for_this_thread())
    with monitor.muted():
        if is_worth_presolving(program, lp.plan):
            solve_with_presolve(lp)
        else:
            lp.solve()
        return lp.result if lp.result.status in VERDICTS else lp.finish()
