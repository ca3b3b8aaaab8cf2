"""The final check of an LP's answer: `grade_of` says how well its certificate stands."""

from __future__ import annotations

from enum import IntEnum

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Result, Status
from lpbackend.core.tolerances import DEFAULT_TOLERANCE, STRICT_CERTIFICATE
from lpbackend.core.types import Reals
from lpbackend.verify import certificate, round_off


class Grade(IntEnum):
    """How well a certificate stands."""

    NONE = 0
    LOOSE = 1  # It passes at the documented tolerances.
    STRICT = 2  # Its errors are also negligible beside the terms of their own rows and columns.


def set_point(program: Program, result: Result, x: Reals) -> None:
    result.x, result.objective = x, float(program.cost.dot(x)) + program.offset


def offer_point(program: Program, result: Result, x: Reals) -> None:
    """Give a result without a verdict a point, if that is feasible."""
    if certificate.is_feasible(program, x):
        set_point(program, result, x)


def tolerance_ratio(options: Options) -> float:
    """Return the looser of the user's two tolerances, as a multiple of the default."""
    return max(options.feasibility_tolerance, options.optimality_tolerance) / DEFAULT_TOLERANCE


def grade_of(program: Program, result: Result, options: Options) -> Grade:
    """Check the result's certificate on the program's own data.

    Whoever loosens a tolerance asks for small errors to pass, so they then do not lower the grade.
    """
    ratio = tolerance_ratio(options)
    tolerance_factor, is_lenient = max(1.0, ratio), ratio > 1.0
    if result.status == Status.OPTIMAL:
        solution = (program, result.x, result.row_duals, result.reduced_costs)
        if not certificate.proves_optimal(*solution, STRICT_CERTIFICATE * ratio):
            passes = certificate.proves_optimal(*solution, tolerance_factor)
            return Grade.LOOSE if passes else Grade.NONE
        if result.basis is None:
            return Grade.LOOSE  # The strict check needs to know where each variable rests.
        is_strict = is_lenient or round_off.optimum_errors_are_negligible(program, result)
    elif result.status == Status.INFEASIBLE and result.farkas is None:
        return Grade.STRICT if certificate.has_crossed_bounds(program) else Grade.NONE
    elif result.status == Status.INFEASIBLE:
        if not certificate.proves_infeasible(program, result.farkas):
            return Grade.NONE
        is_strict = round_off.farkas_errors_are_negligible(program, result.farkas)
    elif (
        result.status == Status.UNBOUNDED
        and certificate.proves_unbounded(program, result.ray)
        and certificate.is_feasible(program, result.x, tolerance_factor)
    ):
        is_strict = is_lenient or round_off.ray_errors_are_negligible(program, result.ray, result.x)
    else:
        return Grade.NONE
    return Grade.STRICT if is_strict else Grade.LOOSE
