"""The last resorts for an answer in doubt: leave out the huge bounds, then pivot in fractions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpbackend import certificate, round_off
from lpbackend.attempts import Attempts
from lpbackend.monitor import Monitor
from lpbackend.plans import Plan
from lpbackend.program import Program
from lpbackend.result import Result, Status
from lpbackend.types import Reals
from lpbackend.verdict import DEFAULT_TOLERANCE, Proof, check

HUGE_BOUND = 1e8  # from here on, a bound may well be the user's way to write infinity
CHEAP_IN_FRACTIONS = 1000  # nonzeros
DECISIVE = 1e-11  # of its terms: a smaller margin of a proof may be round-off in the data


def reconsider(program: Program, result: Result, plan: Plan, monitor: Monitor) -> Result:
    """Return the result, or a better one if its proof is missing or overlooks too much."""
    is_cheap = program.matrix.nonzero_count <= CHEAP_IN_FRACTIONS
    is_default = plan.options.optimality_tolerance <= DEFAULT_TOLERANCE
    if result.status == Status.OPTIMAL and is_cheap and is_default:
        result.is_clear = result.is_clear and not round_off.may_hide_a_ray(program, result)
    is_blurred = result.x is not None and certificate.is_blurred(program, result.x)
    if (result.is_clear and not is_blurred) or monitor.is_stopped:
        return result
    better = _without_huge_bounds(program, plan, monitor) or _settled(
        program, result, plan, monitor
    )
    better.stats = result.stats
    return better


def _without_huge_bounds(program: Program, plan: Plan, monitor: Monitor) -> Result | None:
    """At a vertex on such a bound, rounding drowns all the ordinary numbers of the problem."""
    relaxed = replace(
        program,
        lower=-_opened(-program.lower),
        upper=_opened(program.upper),
        row_lower=-_opened(-program.row_lower),
        row_upper=_opened(program.row_upper),
    )
    if _infinite_count(relaxed) == _infinite_count(program):
        return None
    monitor.log("Solving without the huge bounds.")
    plan = replace(plan, options=replace(plan.options, scale=True))
    result = _settled(relaxed, Attempts(relaxed, plan, monitor).solve(), plan, monitor)
    if result.status == Status.INFEASIBLE:
        return result if result.is_clear else None
    if result.status == Status.OPTIMAL:
        assert result.row_duals is not None and result.reduced_costs is not None
        # The round-off in a dual, times a huge bound, would spoil the bound on the objective.
        for duals, lower, upper in (
            (result.row_duals, relaxed.row_lower, relaxed.row_upper),
            (result.reduced_costs, relaxed.lower, relaxed.upper),
        ):
            duals[np.isinf(np.where(duals > 0.0, lower, upper))] = 0.0
    return result if result.is_clear and check(program, result, plan.options) else None


def _opened(upper: Reals) -> Reals:
    return np.where(upper >= HUGE_BOUND, np.inf, upper)


def _infinite_count(program: Program) -> int:
    bounds = (program.lower, program.upper, program.row_lower, program.row_upper)
    return int(np.isinf(np.concatenate(bounds)).sum())


def _settled(program: Program, result: Result, plan: Plan, monitor: Monitor) -> Result:
    """Replace a result in doubt by the exact one, if that can be had cheaply."""
    if result.is_clear or monitor.is_stopped:
        return result
    from lpbackend.rational.fallback import solve_in_fractions  # which few solves ever need

    has_verdict = result.status != Status.NUMERICAL_ERROR
    exact = solve_in_fractions(program, result.basis, monitor, is_needed=not has_verdict)
    if exact is None:
        is_cut_short = monitor.is_stopped and not has_verdict
        return Result(monitor.reason, basis=result.basis) if is_cut_short else result
    is_proved = check(program, exact, plan.options) != Proof.NONE
    if has_verdict and exact.status != result.status:
        return exact if is_proved and _is_decisive(program, exact) else result
    return exact if is_proved else result


def _is_decisive(program: Program, result: Result) -> bool:
    if result.status == Status.INFEASIBLE:
        return certificate.proves_infeasible(program, result.farkas, DECISIVE)
    if result.status == Status.UNBOUNDED:
        return certificate.proves_unbounded(program, result.ray, DECISIVE)
    return True
