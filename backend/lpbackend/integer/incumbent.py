"""The best point so far, and the checks that a point passes before it is accepted."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence

import numpy as np

from lpbackend.integer.arrays import select_rows
from lpbackend.integer.structure import Structure
from lpbackend.integer.watch import Watch
from lpbackend.options import Options
from lpbackend.plans import make_plan
from lpbackend.presolve import Presolved
from lpbackend.program import Program
from lpbackend.recovery import Recovery
from lpbackend.result import Status
from lpbackend.tolerances import Tolerances
from lpbackend.types import Reals

ROUND_OFF = 1e-9  # relative, of an objective


class Incumbent:
    """A point of the program with whole integers, which meets its bounds and its rows."""

    def __init__(
        self, program: Program, options: Options, watch: Watch, objective: float = math.inf
    ) -> None:
        tolerances = Tolerances(options.feasibility_tolerance, options.optimality_tolerance)
        self.structure = Structure(program, tolerances)
        self.watch = watch
        self.objective = objective  # without a point, what one has to beat
        self.x: Reals | None = None
        self._lock = threading.Lock()

    def judge(self, structure: Structure, presolves: Sequence[Presolved], x: Reals) -> float:
        """Consider a point of a presolved program, and return the objective that it comes to.

        That is infinite if no point has the same integers, and NaN if this stays in doubt.
        """
        point = complete(structure, x, self.watch)
        if isinstance(point, Status):
            return math.inf if point == Status.INFEASIBLE else math.nan
        for presolved in reversed(presolves):
            point = presolved.restore_values(point)
        objective = self.offer(point)
        return objective if objective < math.inf else math.nan

    def offer(self, x: Reals) -> float:
        """Keep the point if it is feasible and better. Return its objective, or infinity."""
        point = complete(self.structure, x, self.watch)
        if isinstance(point, Status):
            return math.inf
        objective = self.structure.objective(point)
        with self._lock:
            if objective < self.objective:
                self.x, self.objective = point, objective
        return objective

    def polish(self) -> None:
        """Put the reals at an optimal vertex of the original rows, free of the cuts' round-off."""
        if self.x is not None:
            point = solve_for_reals(self.structure, self.x, self.watch)
            if not isinstance(point, Status):
                objective = self.structure.objective(point)
                if objective <= self.objective + ROUND_OFF * max(1.0, abs(objective)):
                    self.x, self.objective = point, objective


def complete(structure: Structure, x: Reals, watch: Watch) -> Reals | Status:
    """Round the integers. If a row then fails, solve for the reals; or say why that failed."""
    program: Program = structure.program
    is_integer = np.asarray(structure.is_integer) != 0
    point: Reals = np.clip(np.where(is_integer, np.rint(x), x), program.lower, program.upper) + 0.0
    return point if structure.rows_hold(point) else solve_for_reals(structure, point, watch)


def solve_for_reals(structure: Structure, point: Reals, watch: Watch) -> Reals | Status:
    program: Program = structure.program
    is_integer = np.asarray(structure.is_integer) != 0
    if is_integer.all():
        return Status.INFEASIBLE
    # The integers leave the LP altogether: left in as fixed columns, a big M would magnify the
    # tolerance on their bounds.
    reals = np.flatnonzero(~is_integer)
    used = program.matrix.times(np.where(is_integer, point, 0.0))
    rest = Program(
        program.cost[reals],
        select_rows(program.matrix.to_sparse(), reals),
        program.row_lower - used,
        program.row_upper - used,
        program.lower[reals],
        program.upper[reals],
    )
    plan = make_plan(rest, Options(device="cpu"))
    result = Recovery(rest, plan, watch.for_this_thread()).solve()
    if result.x is None:
        return result.status
    point = point.copy()
    point[reals] = np.clip(result.x, rest.lower, rest.upper) + 0.0
    return point if structure.rows_hold(point) else Status.NUMERICAL_ERROR
