"""From the end of a simplex run to a `Result`, which has a verdict only if its proof passes."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, Result, Status
from lpbackend.core.tolerances import DEFAULT_TOLERANCE
from lpbackend.core.types import Reals
from lpbackend.simplex.driver import Simplex
from lpbackend.simplex.outcome import Outcome
from lpbackend.verify import certificate, round_off

STRICT_FACTOR = 0.2  # at the default tolerances, this asks for them on the unscaled data too


class Grade(IntEnum):
    """How well a certificate stands."""

    NONE = 0
    LOOSE = 1  # It passes at the documented tolerances.
    STRICT = 2  # Its errors are also negligible beside the terms of their own rows and columns.


def read_result(program: Program, simplex: Simplex, outcome: int) -> Result:
    """Return what the run claims, unchecked."""
    column_count = len(program.cost)
    status = np.empty(simplex.state.variable_count, dtype=np.int8)
    simplex.write_statuses(status)
    result = Result(
        Status.NUMERICAL_ERROR, basis=Basis(status[:column_count], status[column_count:])
    )
    if outcome == Outcome.OPTIMAL:
        duals = np.empty(len(status))
        simplex.write_reduced_costs(duals)
        result.status = Status.OPTIMAL
        result.reduced_costs, result.row_duals = duals[:column_count], duals[column_count:]
        set_point(program, result, _point(simplex))
    elif outcome in (Outcome.INFEASIBLE, Outcome.DOUBTFUL):
        result.status = Status.INFEASIBLE
        result.farkas = _tidied(simplex.farkas(), program.row_lower, program.row_upper, np.isinf)
    elif outcome == Outcome.UNBOUNDED:
        result.status, result.x = Status.UNBOUNDED, _point(simplex)
        result.ray = _tidied(simplex.ray(), program.upper, program.lower, np.isfinite)
    elif outcome == Outcome.STOPPED:
        result.status = simplex.algebra.monitor.reason
        if simplex.return_to_original_bounds():
            offer_point(program, result, _point(simplex))
    return result


def set_point(program: Program, result: Result, x: Reals) -> None:
    result.x, result.objective = x, float(program.cost.dot(x)) + program.offset


def offer_point(program: Program, result: Result, x: Reals) -> None:
    """Give a result without a verdict a point, if that is feasible."""
    if certificate.is_feasible(program, x):
        set_point(program, result, x)


def has_loose_tolerances(options: Options) -> bool:
    return max(options.feasibility_tolerance, options.optimality_tolerance) > DEFAULT_TOLERANCE


def grade_of(program: Program, result: Result, options: Options) -> Grade:
    """Check the result's certificate on the program's own data.

    Whoever loosens a tolerance asks for small errors to pass, so they then do not lower the grade.
    """
    ratio = max(options.feasibility_tolerance, options.optimality_tolerance) / DEFAULT_TOLERANCE
    tolerance_factor, is_lenient = max(1.0, ratio), has_loose_tolerances(options)
    if result.status == Status.OPTIMAL:
        solution = (program, result.x, result.row_duals, result.reduced_costs)
        if not certificate.proves_optimal(*solution, STRICT_FACTOR * ratio):
            passes = certificate.proves_optimal(*solution, tolerance_factor)
            return Grade.LOOSE if passes else Grade.NONE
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


def _point(simplex: Simplex) -> Reals:
    values = np.empty(simplex.state.variable_count)
    simplex.write_values(values)
    return values[: simplex.state.column_count] + 0.0  # adding zero removes the sign of -0.0


def _tidied(vector: Reals, if_positive: Reals, if_negative: Reals, forbids: np.ufunc) -> Reals:
    """Scale a certificate to a largest entry of 1, without the entries that its bounds forbid."""
    vector = np.where(forbids(np.where(vector > 0.0, if_positive, if_negative)), 0.0, vector)
    scaled: Reals = vector / (abs(vector).max(initial=0.0) or 1.0) + 0.0
    return scaled
