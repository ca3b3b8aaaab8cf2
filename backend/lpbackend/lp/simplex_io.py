"""A `Basis` into a `Simplex`, and a `Basis` or a `Result` out of it."""

from __future__ import annotations

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.result import Basis, Result, Status
from lpbackend.core.types import Reals
from lpbackend.simplex.driver import Simplex
from lpbackend.simplex.outcome import Outcome
from lpbackend.verify.grade import offer_point, set_point


def load_basis(simplex: Simplex, basis: Basis, estimates_weights: bool = False) -> None:
    simplex.load_statuses(np.concatenate([basis.columns, basis.rows]).astype(np.int8))
    if estimates_weights:
        simplex.estimate_edge_weights()


def read_basis(simplex: Simplex) -> Basis:
    """Return the current basis. It is read from the host alone, so a GPU may have failed."""
    state = simplex.state
    statuses = np.empty(state.variable_count, dtype=np.int8)
    simplex.write_statuses(statuses)
    return Basis(statuses[: state.column_count], statuses[state.column_count :])


def kernel_size(simplex: Simplex) -> int:
    """Count the basic columns, whose square block of the basis the dense engine inverts."""
    state = simplex.state
    return int(np.count_nonzero(np.asarray(state.header.variable) < state.column_count))


def infeasibility_count(simplex: Simplex) -> int:
    """Count the basic values beyond their bounds, and the reduced costs of the wrong sign."""
    state = simplex.state
    value, cost = np.asarray(state.basic_value), np.asarray(state.reduced_cost)
    violation = np.maximum(state.basic_lower - value, value - state.basic_upper)
    wrong_sign = np.where(state.is_free, np.abs(cost), -cost * state.side)
    violations = np.count_nonzero(violation > state.tolerances.primal)
    return int(violations + np.count_nonzero(wrong_sign > state.tolerances.dual))


def read_result(program: Program, simplex: Simplex, outcome: int) -> Result:
    """Return what the run claims, unchecked."""
    column_count = len(program.cost)
    result = Result(Status.NUMERICAL_ERROR, basis=read_basis(simplex))
    if outcome == Outcome.OPTIMAL:
        duals = np.empty(simplex.state.variable_count)
        simplex.write_reduced_costs(duals)
        result.status = Status.OPTIMAL
        result.reduced_costs, result.row_duals = duals[:column_count], duals[column_count:]
        set_point(program, result, read_point(simplex))
    elif outcome in (Outcome.INFEASIBLE, Outcome.DOUBTFUL):
        result.status = Status.INFEASIBLE
        result.farkas = _tidied(simplex.farkas(), program.row_lower, program.row_upper, np.isinf)
    elif outcome == Outcome.UNBOUNDED:
        result.status, result.x = Status.UNBOUNDED, read_point(simplex)
        result.ray = _tidied(simplex.ray(), program.upper, program.lower, np.isfinite)
    elif outcome == Outcome.STOPPED:
        result.status = simplex.algebra.monitor.reason
        if simplex.return_to_original_bounds():
            offer_point(program, result, read_point(simplex))
    return result


def read_point(simplex: Simplex) -> Reals:
    values = np.empty(simplex.state.variable_count)
    simplex.write_values(values)
    return values[: simplex.state.column_count] + 0.0  # Adding zero turns -0.0 into 0.0.


def _tidied(vector: Reals, if_positive: Reals, if_negative: Reals, forbids: np.ufunc) -> Reals:
    """Scale a certificate to a largest entry of 1, without the entries that its bounds forbid."""
    vector = np.where(forbids(np.where(vector > 0.0, if_positive, if_negative)), 0.0, vector)
    scaled: Reals = vector / (abs(vector).max(initial=0.0) or 1.0) + 0.0
    return scaled
