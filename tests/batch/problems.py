"""Seeded batches, as the arguments of solve_batch, and checks of their answers."""

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.highs import solve_with_highs
from tests.support.certificates import assert_feasible, least_product
from tests.support.random_problems import random_bounds

BATCHED_DIMENSIONS = {"A": 3, "maximize": 1}


def mixed_batch(seed, count, rows, columns, shared=False):
    """Degenerate, with every kind of bound, dependent rows, both senses and all three verdicts."""
    rng = np.random.default_rng(seed)
    shape = (1 if shared else count, rows, columns)
    A = (rng.integers(-4, 5, shape) * (rng.random(shape) < 0.7)).astype(float)
    if rows > 2:
        A[::3, -1] = A[::3, 0] + 2 * A[::3, 1]
    x = rng.integers(-3, 4, (count, columns)).astype(float)
    missed = rng.integers(-4, 5, (count, rows)) * (rng.random((count, 1)) < 0.3)
    activity = (A @ x[:, :, None])[:, :, 0] + missed
    lower, upper = random_bounds(rng, x.ravel(), [0.35, 0.1, 0.3, 0.05, 0.2])
    row_lower, row_upper = random_bounds(rng, activity.ravel(), [0.3, 0.3, 0.1, 0.25, 0.05])
    return {
        "c": rng.integers(-4, 5, (count, columns)).astype(float),
        "A": A[0] if shared else A,
        "row_lower": row_lower.reshape(count, rows),
        "row_upper": row_upper.reshape(count, rows),
        "lower": lower.reshape(count, columns),
        "upper": upper.reshape(count, columns),
        "maximize": rng.random(count) < 0.5,
    }


def assignment_batch(seed, count, size):
    """Only the costs vary, and every vertex is highly degenerate."""
    A = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    c = np.random.default_rng(seed).integers(0, 10, (count, size * size)).astype(float)
    return {"c": c, "A": A, "row_lower": 1.0, "row_upper": 1.0, "lower": 0.0}


def member(batch, k):
    return lp.Problem(
        **{
            name: value[k] if np.ndim(value) == BATCHED_DIMENSIONS.get(name, 2) else value
            for name, value in batch.items()
        }
    )


def highs_verdict(problem):
    status, objective = solve_with_highs(problem, presolve="off")
    if status in ("optimal", "infeasible", "unbounded"):
        return status, objective
    problem.c = 0 * problem.c  # HiGHS has left open which of the two it is
    return "unbounded" if solve_with_highs(problem)[0] == "optimal" else "infeasible", None


def assert_proved_optimal(problem, objective, x, y):
    assert_feasible(problem, x)
    assert objective == pytest.approx(problem.c @ x, rel=1e-9, abs=1e-9)
    sense, negligible = -1 if problem.maximize else 1, 1e-6 * (1 + abs(problem.c).max(initial=0))
    bound = least_product(sense * y, problem.row_lower, problem.row_upper, negligible)
    reduced_costs = problem.c - problem.A.T @ y
    bound += least_product(sense * reduced_costs, problem.lower, problem.upper, negligible)
    assert sense * bound == pytest.approx(objective, rel=1e-6, abs=1e-6)


def assert_agrees_with_highs(batch, solution):
    for k, status in enumerate(solution.status):
        expected, objective = highs_verdict(member(batch, k))
        assert status == expected, k
        answer = solution.objective[k], solution.x[k], solution.row_duals[k]
        if status == "optimal":
            assert answer[0] == pytest.approx(objective, rel=1e-7, abs=1e-7)
            assert_proved_optimal(member(batch, k), *answer)
        else:
            assert all(np.isnan(part).all() for part in answer)
