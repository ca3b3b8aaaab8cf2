"""Checks of a verdict's proof, written apart from the solver's own and on the user's data."""

import numpy as np
import pytest


def assert_feasible(problem, x):
    activity, size = problem.A @ x, abs(problem.A) @ abs(x)
    assert np.all(x >= problem.lower - 1e-6 * (1 + abs(x)))
    assert np.all(x <= problem.upper + 1e-6 * (1 + abs(x)))
    assert np.all(activity >= problem.row_lower - 1e-6 * (1 + size))
    assert np.all(activity <= problem.row_upper + 1e-6 * (1 + size))


def least_product(weights, lower, upper, negligible):
    """The least weights·z within the bounds; a negligible weight may point at an infinite one."""
    bound = np.where(weights > 0, lower, upper)
    infinite = np.isinf(bound)
    assert np.all(abs(weights[infinite]) <= negligible), "a multiplier meets an infinite bound"
    return weights[~infinite] @ bound[~infinite]


def assert_optimal(problem, solution):
    assert solution.status == "optimal"
    x, y, d = solution.x, solution.row_duals, solution.reduced_costs
    assert_feasible(problem, x)
    assert solution.objective == pytest.approx(problem.c @ x + problem.offset, rel=1e-9, abs=1e-9)
    negligible = 1e-6 * (1 + abs(problem.c).max(initial=0))
    assert np.all(abs(problem.c - problem.A.T @ y - d) <= negligible)
    sense = -1 if problem.maximize else 1
    bound = least_product(sense * y, problem.row_lower, problem.row_upper, negligible)
    bound += least_product(sense * d, problem.lower, problem.upper, negligible)
    assert sense * bound + problem.offset == pytest.approx(solution.objective, rel=1e-5, abs=1e-5)


def assert_infeasible(problem, solution):
    assert solution.status == "infeasible"
    if np.any(problem.lower > problem.upper) or np.any(problem.row_lower > problem.row_upper):
        return
    y = solution.farkas / abs(solution.farkas).max()
    largest = -least_product(-(problem.A.T @ y), problem.lower, problem.upper, 1e-7)
    assert largest < least_product(y, problem.row_lower, problem.row_upper, 1e-9)


def assert_unbounded(problem, solution):
    assert solution.status == "unbounded"
    assert_feasible(problem, solution.x)
    ray = solution.ray / abs(solution.ray).max()
    assert (-1 if problem.maximize else 1) * (problem.c @ ray) < 0
    for change, size, lower, upper in (
        (ray, abs(ray), problem.lower, problem.upper),
        (problem.A @ ray, abs(problem.A) @ abs(ray), problem.row_lower, problem.row_upper),
    ):
        assert np.all((change >= -1e-6 * (1 + size)) | np.isinf(lower))
        assert np.all((change <= 1e-6 * (1 + size)) | np.isinf(upper))


def assert_proved(problem, solution):
    """Check the certificate of whichever verdict was given."""
    checks = {
        "optimal": assert_optimal,
        "infeasible": assert_infeasible,
        "unbounded": assert_unbounded,
    }
    assert solution.status in checks
    checks[solution.status](problem, solution)
