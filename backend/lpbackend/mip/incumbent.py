"""The best point so far, and the checks that a point passes before it is accepted."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import VERDICTS, Result, Status
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.core.tolerances import POINT_OBJECTIVE_ERROR, VERIFIED_POINT_OBJECTIVE_ERROR
from lpbackend.core.types import Reals
from lpbackend.lp.plan import make_plan
from lpbackend.lp.recovery import Recovery
from lpbackend.mip.acceptance import RowCheck
from lpbackend.mip.arrays import select_columns
from lpbackend.mip.conditioning import needs_safe_bounds
from lpbackend.mip.data import MipData
from lpbackend.mip.monitor import MipMonitor
from lpbackend.presolve import Presolved

WIDENING = 0.5  # of the round-off that a row is allowed: the rest is left for the LP's own


class Incumbent:
    """A point of the program with whole integers, which meets its bounds and passes `RowCheck`.

    Every point comes through `offer`, whichever search or heuristic found it.
    """

    def __init__(
        self, program: Program, options: Options, watch: MipMonitor, objective: float = math.inf
    ) -> None:
        tolerances = Tolerances(options.feasibility_tolerance, options.optimality_tolerance)
        self.structure = MipData(program, tolerances)
        self.is_ill_conditioned = needs_safe_bounds(program, options.mip_gap)
        self.round_off = (
            VERIFIED_POINT_OBJECTIVE_ERROR if self.is_ill_conditioned else POINT_OBJECTIVE_ERROR
        )
        self.watch = watch
        self.objective = objective  # without a point, what one has to beat
        self.x: Reals | None = None
        self._lock = threading.Lock()

    def judge(
        self,
        structure: MipData,
        presolves: Sequence[Presolved],
        x: Reals,
        ignores_reals: bool = False,
    ) -> float:
        """Consider a point of a presolved program, and return the objective that it comes to.

        That is infinite if no point has the same integers, and NaN if this stays in doubt.
        """
        point = complete(structure, x, self.watch, ignores_reals)
        failure = math.nan
        if isinstance(point, Status):
            failure = math.inf if point == Status.INFEASIBLE else math.nan
            if not (presolves and self.is_ill_conditioned):
                return failure
            point = rounded(structure, x)  # presolve's round-off may be to blame
        for presolved in reversed(presolves):
            point = presolved.restore_values(point)
        objective = self.offer(point, ignores_reals and bool(presolves))
        return objective if objective < math.inf else failure

    def offer(self, x: Reals, ignores_reals: bool = False) -> float:
        """Keep the point if it is feasible and better. Return its objective, or infinity."""
        point = complete(self.structure, x, self.watch, ignores_reals)
        if isinstance(point, Status):
            return math.inf
        objective = RowCheck(self.structure).objective(point)
        if self.is_ill_conditioned and objective < self.objective and not ignores_reals:
            # Under a huge penalty, a miss that the rows overlook would set too low a cutoff.
            solved = complete(self.structure, point, self.watch, ignores_reals=True)
            if not isinstance(solved, Status):
                point, objective = solved, RowCheck(self.structure).objective(solved)
        with self._lock:
            if objective < self.objective:
                self.x, self.objective = point, objective
        return objective

    def polish(self) -> None:
        """Put the reals at an optimal vertex of the original rows, free of the cuts' round-off."""
        if self.x is not None and not self.is_ill_conditioned:  # else `offer` has done so
            point = solve_for_reals(self.structure, self.x, self.watch)
            if not isinstance(point, Status):
                objective = RowCheck(self.structure).objective(point)
                if objective <= self.objective + POINT_OBJECTIVE_ERROR * max(1.0, abs(objective)):
                    self.x, self.objective = point, objective


def rounded(structure: MipData, x: Reals) -> Reals:
    program: Program = structure.program
    is_integer = np.asarray(structure.is_integer) != 0
    point: Reals = np.clip(np.where(is_integer, np.rint(x), x), program.lower, program.upper) + 0.0
    return point


def complete(
    structure: MipData, x: Reals, watch: MipMonitor, ignores_reals: bool
) -> Reals | Status:
    """Round the integers. If a row then fails, solve for the reals; or say why that failed."""
    point = rounded(structure, x)
    holds = RowCheck(structure).violated_row(point, False) < 0
    if holds and not ignores_reals:
        return point
    solved = solve_for_reals(structure, point, watch)
    return point if holds and solved is Status.INFEASIBLE else solved


def solve_for_reals(structure: MipData, point: Reals, watch: MipMonitor) -> Reals | Status:
    """Return the best point with the same integers, or the status of the LP that has none."""
    program: Program = structure.program
    check = RowCheck(structure)
    # The integers leave the LP altogether: left in as fixed columns, a big M would magnify the
    # tolerance on their bounds.
    if (sides := check.sides_for_reals(point)) is None:
        return Status.INFEASIBLE
    row_lower, row_upper, round_off = sides
    reals = np.flatnonzero(np.asarray(structure.is_integer) == 0)
    if len(reals) == 0:
        return point
    rest = Program(
        program.cost[reals],
        select_columns(program.matrix.to_sparse(), reals),
        row_lower,
        row_upper,
        program.lower[reals],
        program.upper[reals],
    )
    result = _solve_lp(rest, watch)
    if result.x is None and round_off.any():
        spare = WIDENING * round_off
        wider = replace(rest, row_lower=row_lower - spare, row_upper=row_upper + spare)
        result = _solve_lp(wider, watch)
    if result.x is None or result.status not in VERDICTS:
        return result.status
    point = point.copy()
    point[reals] = np.clip(result.x, rest.lower, rest.upper) + 0.0
    return point if check.violated_row(point, True) < 0 else Status.NUMERICAL_ERROR


def _solve_lp(program: Program, watch: MipMonitor) -> Result:
    recovery = Recovery(program, make_plan(program, Options(device="cpu")), watch.for_this_thread())
    result = recovery.solve()
    return result if result.status in VERDICTS else recovery.finish()
