"""`linprog` and `milp`, for programs that were written against SciPy's."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lpbackend.core.errors import ModelError
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, BasisStatus, Result, Status
from lpbackend.core.thresholds import LEAST_PRESOLVED_ROWS
from lpbackend.core.types import Reals
from lpbackend.solve import Session, solve
from lpmodel.scipy_interface.arguments import Arguments, program_of, read_arguments, vector
from lpmodel.scipy_interface.integrality import is_linear, read_integrality, with_integrality
from lpmodel.scipy_interface.milp_arguments import dense, read_bounds, read_constraints, read_cost
from lpmodel.scipy_interface.options import SCIPY_METHODS, read_method, read_options, warn
from lpmodel.scipy_interface.result import LinprogResult, final_result, milp_result, step_result

__all__ = ["LinprogResult", "linprog", "milp"]


Callback = Callable[[LinprogResult], object]


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Callback | None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> LinprogResult:
    """Minimise `c·x` with `A_ub x <= b_ub`, `A_eq x = b_eq` and `bounds`, as SciPy does.

    Args:
        c, A_ub, b_ub, A_eq, b_eq: The data. The matrices may be dense or sparse.
        bounds: A pair (lower, upper) for each variable, or one pair for all. None is no bound.
        method: Any of SciPy's names, or a `method` of `lp.solve`. Each runs lpmodel's solver.
        callback: Called with `x`, `fun`, `slack`, `con` and `nit` at the feasible vertices on the
            way. The solve stops at each of them, so it is much slower.
        options: SciPy's options and those of `lp.solve`. An unknown name gives a warning, and so
            does a bad value of one of SciPy's.
        x0: A point to start from.
        integrality: For each variable, or for all: 0 continuous, 1 integer, 2 semi-continuous
            (zero, or within its bounds), 3 semi-integer.

    Returns:
        SciPy's fields, as attributes and as keys. `status` is 0 optimal, 1 stopped at a limit,
        2 infeasible, 3 unbounded or 4 numerical trouble.
    """
    method = read_method(method)
    arguments = read_arguments(c, A_ub, b_ub, A_eq, b_eq, bounds)
    column_count = len(arguments.cost)
    settings = read_options(method, options)
    start = None if x0 is None else vector("x0", x0, column_count, "entries in c")
    kinds = read_integrality(integrality, column_count)
    if kinds is not None and method in SCIPY_METHODS and method != "highs":
        warn(f"As in SciPy, method={method!r} ignores integrality. Use method='highs' to keep it.")
        kinds = None

    program = arguments.program()
    if program is None:
        return final_result(arguments, Result(Status.INFEASIBLE))
    if kinds is not None:
        program = with_integrality(program, kinds)
    if start is not None and is_linear(program):
        settings.basis = _basis_at(program, start, settings.feasibility_tolerance)
    elif start is not None:
        settings.start = start
    _check_start(settings.start, column_count)

    if callback is None:
        result = _trivial_verdict(program, settings) or solve(program, settings)
    else:
        result = _solve_in_steps(arguments, program, settings, callback)
    _pass_on_interrupt(result, settings)
    return final_result(arguments, result)


def milp(
    c: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
) -> LinprogResult:
    """Minimise `c·x` with `bounds`, `constraints` and `integrality`, as `scipy.optimize.milp` does.

    Args:
        c: The cost of each variable.
        integrality: For each variable, or for all: 0 continuous, 1 integer, 2 semi-continuous
            (zero, or within its bounds), 3 semi-integer.
        bounds: A `scipy.optimize.Bounds`, or a tuple (lb, ub). The default is `x >= 0`.
        constraints: A `scipy.optimize.LinearConstraint`, a tuple (A, lb, ub), or a list of either.
        options: `disp`, `presolve`, `time_limit`, `node_limit`, `mip_rel_gap`, and the options of
            `lp.solve`. An unknown name gives a warning, and so does a bad value of one of SciPy's.

    Returns:
        SciPy's fields, as attributes and as keys. `status` is as in `linprog`. At a limit, `x` is
        the best point found.
    """
    cost = read_cost(c)
    codes = None if integrality is None else dense("integrality", integrality)
    kinds = read_integrality(codes, len(cost), is_strict=True)
    column_bounds = read_bounds(bounds, len(cost))
    A, row_lower, row_upper = read_constraints(constraints, len(cost))
    settings = read_options("highs", options, if_unknown=RuntimeWarning)

    program = program_of(cost, A, row_lower, row_upper, *column_bounds)
    if program is None:
        return milp_result(cost, Result(Status.INFEASIBLE))
    if kinds is not None:
        program = with_integrality(program, kinds)
    _check_start(settings.start, len(cost))
    result = solve(program, settings)
    _pass_on_interrupt(result, settings)
    return milp_result(cost, result)


def _trivial_verdict(program: Program, settings: Options) -> Result | None:
    """SciPy's presolve settles a trivial LP with `nit` 0, but ours leaves out so small a one."""
    is_tiny = program.matrix.row_count < LEAST_PRESOLVED_ROWS
    if not (settings.method == "interior" and settings.presolve and is_tiny):
        return None
    no_pivots = replace(settings, method="dual", iteration_limit=0, basis=None, verbose=False)
    result = solve(program, no_pivots)
    return result if result.status in (Status.INFEASIBLE, Status.UNBOUNDED) else None


def _check_start(start: Reals | None, count: int) -> None:
    if start is not None and start.shape != (count,):
        raise ModelError(f"Option start has shape {start.shape}, but c has length {count}.")


def _pass_on_interrupt(result: Result, settings: Options) -> None:
    if result.status is Status.INTERRUPTED and settings.callback is None:
        raise KeyboardInterrupt  # SciPy has no such status, so its callers would carry on.


def _basis_at(program: Program, x: Reals, tolerance: float) -> Basis:
    """Make basic whatever is off its bounds. The solver repairs the count."""

    def statuses(level: Reals, lower: Reals, upper: Reals) -> Any:
        at_bound = [level <= lower + tolerance, level >= upper - tolerance]
        sides = [BasisStatus.AT_LOWER, BasisStatus.AT_UPPER]
        return np.select(at_bound, sides, BasisStatus.BASIC).astype(np.int8)

    return Basis(
        statuses(x, program.lower, program.upper),
        statuses(program.matrix.times(x), program.row_lower, program.row_upper),
    )


def _solve_in_steps(
    arguments: Arguments, program: Program, settings: Options, callback: Callback
) -> Result:
    """Stop the primal method after each pivot, since only a stopped solve gives up its point."""
    if not is_linear(program):
        result = solve(program, settings)
        if result.x is not None:
            callback(step_result(arguments, result, complete=True))
        return result
    session, step = Session(), replace(settings, method="primal", presolve=False)
    allowed = math.inf if settings.iteration_limit is None else settings.iteration_limit
    deadline = None if settings.time_limit is None else time.monotonic() + settings.time_limit
    pivots, stride, best = 0, 1, math.inf
    while True:
        step.iteration_limit = int(min(stride, allowed - pivots))
        if deadline is not None:
            step.time_limit = max(deadline - time.monotonic(), 0.0)
        result = session.solve(program, step)
        result.iterations = pivots = pivots + result.iterations
        complete = result.status is not Status.ITERATION_LIMIT or pivots >= allowed
        if result.x is not None:
            callback(step_result(arguments, result, complete))
        if complete:
            return result
        # Each stop resets the guard against cycling, so without progress the stride must grow.
        if result.objective is not None and result.objective < best:
            stride, best = 1, result.objective
        else:
            stride *= 2
        step.basis = result.basis
