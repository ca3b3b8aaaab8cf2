"""lpmodel as a solver of CVXPY: `problem.solve(solver=Solver())`."""

from __future__ import annotations

import sys
from math import inf, nan
from typing import Any

import cvxpy.settings as keys
import numpy as np
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from lpbackend.core.result import Status
from lpbackend.core.types import Reals
from lpmodel import __version__
from lpmodel.plugins._bridge import solve_task
from lpmodel.plugins._options import merged_options
from lpmodel.plugins._task import Answer, Task

__all__ = ["Solver"]

VERDICTS = {
    Status.OPTIMAL: keys.OPTIMAL,
    Status.INFEASIBLE: keys.INFEASIBLE,
    Status.UNBOUNDED: keys.UNBOUNDED,
}


class Solver(ConicSolver):  # type: ignore[misc]
    """Solves a linear or integer CVXPY problem with lpmodel.

    The options of `lp.solve` may be given here or to `problem.solve`. `method` must be given here,
    since `problem.solve` takes that keyword for itself. After a solve,
    `problem.solver_stats.extra_stats` is lpmodel's `Solution`. CVXPY hands over a minimum, so for
    `Maximize` that solution's objective, a callback's and `cutoff` have the opposite sign.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self.options = options

    def __eq__(self, other: object) -> bool:
        """CVXPY keeps its compiled problem and its warm start only for an equal solver."""
        if not isinstance(other, Solver) or self.options.keys() != other.options.keys():
            return False
        return all(np.array_equal(value, other.options[key]) for key, value in self.options.items())

    def __hash__(self) -> int:
        return hash(self.name())

    def name(self) -> str:
        return "LPMODEL"

    def import_solver(self) -> None:
        """There is nothing left to import."""

    def cite(self, data: Any) -> str:
        return f"@misc{{lpmodel,\n  title = {{lpmodel}},\n  note = {{Version {__version__}}}\n}}"

    def apply(self, problem: Any) -> tuple[Any, Any]:
        data, inverse_data = super().apply(problem)
        data[keys.OFFSET] = inverse_data[keys.OFFSET]  # A relative gap depends on it.
        return data, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Answer] | None = None,
    ) -> Answer:
        options = merged_options({"verbose": verbose}, self.options, solver_opts)
        options |= merged_options(options.pop("highs_options", {}))
        options.pop("use_quad_obj", None)  # CVXPY reads this one, and leaves it among the options.
        cache = {} if solver_cache is None else solver_cache
        earlier = cache.get(self.name()) if warm_start else None
        task = _task(data)
        if warm_start and task.integer.any():
            options.setdefault("start", _start(data[keys.PARAM_PROB], earlier))
        log = [sys.stdout] if options.get("verbose") else []
        answer = cache[self.name()] = solve_task(task, options, log, earlier)
        if answer.was_ctrl_c:
            raise KeyboardInterrupt  # CVXPY has no such status, so its callers would carry on.
        return answer

    def invert(self, solution: Answer, inverse_data: Any) -> Any:
        answer, found = solution, solution.solution
        stats = {
            keys.SOLVE_TIME: answer.seconds,
            keys.NUM_ITERS: found.iterations,
            keys.EXTRA_STATS: found,
        }
        prices = found.farkas if answer.status == Status.INFEASIBLE else answer.duals
        duals = {}
        if prices is not None:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            duals = get_dual_values(0.0 - prices, extract_dual_value, constraints)
        if answer.x is not None:
            point = {inverse_data[self.VAR_ID]: answer.x.copy()}
            status = VERDICTS.get(answer.status, keys.USER_LIMIT)
            return Solution(status, answer.objective, point, duals, stats)
        if answer.status in VERDICTS:
            return failure_solution(VERDICTS[answer.status], stats, duals)
        # CVXPY's `user_limit` promises a point.
        raise SolverError(f"LPMODEL ended with the status {answer.status}, and no feasible point.")


def _task(data: dict[str, Any]) -> Task:
    """Read `A x + s = b`, where s is zero in the first rows and nonnegative in the others."""
    rhs, x = data[keys.B], data[keys.PARAM_PROB].x
    rows, columns = np.arange(len(rhs)), np.arange(x.size)
    is_boolean = np.isin(columns, np.ravel(x.boolean_idx))
    lower, upper = data[keys.LOWER_BOUNDS], data[keys.UPPER_BOUNDS]
    return Task(
        c=data[keys.C],
        A=data[keys.A],
        row_lower=np.where(rows < data[ConicSolver.DIMS].zero, rhs, -inf),
        row_upper=rhs,
        lower=np.maximum(-inf if lower is None else lower, np.where(is_boolean, 0.0, -inf)),
        upper=np.minimum(inf if upper is None else upper, np.where(is_boolean, 1.0, inf)),
        integer=is_boolean | np.isin(columns, np.ravel(x.integer_idx)),
        offset=float(data[keys.OFFSET]),
        columns=columns,
        rows=rows,
    )


def _start(compiled: Any, earlier: Answer | None) -> Reals | None:
    """Return the values that the variables have, and those of the last solve for the others."""
    start = np.full(compiled.x.size, nan)
    if earlier is not None and earlier.x is not None and len(earlier.x) == len(start):
        start[:] = earlier.x
    for variable in compiled.variables:
        if variable.value is not None:
            first = compiled.var_id_to_col[variable.id]
            start[first : first + variable.size] = np.ravel(variable.value, order="F")
    return None if np.isnan(start).all() else start
