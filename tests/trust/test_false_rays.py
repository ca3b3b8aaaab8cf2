"""A ray or a Farkas vector whose whole margin is its own error proves nothing."""

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.start._rays import as_farkas_vector, as_ray
from lpmodel.core.problem import to_program
from tests.support.certificates import assert_optimal

# With A x <= 0 and x >= 0, the first matrix holds x₂ at zero, and the second lets it grow.
PINCHED = np.array([[1.0, -1, 1], [-1, 1, 0]])
OPEN = np.array([[1.0, -2, 1], [-1, 1, -1]])


@pytest.mark.parametrize("units", [(1, 1, 1), (1, 1, 1e8), (1e-5, 1e3, 1)])
def test_a_ray_must_outweigh_its_errors(units):
    def ray_of(A, direction):
        problem = lp.Problem(np.multiply([0, 0, -1], units), A * units, row_upper=1, lower=0)
        return as_ray(to_program(problem), np.divide(direction, units))

    assert ray_of(PINCHED, [1, 1, 1e-10]) is None
    assert ray_of(OPEN, [1, 1, 1]) is not None


@pytest.mark.parametrize("units", [(1, 1, 1), (1, 1, 1e8), (1e-5, 1e3, 1)])
def test_a_farkas_vector_must_outweigh_its_errors(units):
    def farkas_of(A, direction):
        problem = lp.Problem([0, 0], (A * units).T, np.multiply([0, 0, 1], units), lower=0)
        return as_farkas_vector(to_program(problem), np.divide(direction, units))

    assert farkas_of(PINCHED, [1, 1, 1e-10]) is None
    assert farkas_of(OPEN, [1, 1, 1]) is not None


def large_values_without_an_interior(seed):
    """All its numbers are whole, so it is exactly feasible."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(5, 25, 2)
    A = rng.integers(-4, 5, (m, n))
    A, x = np.vstack([A, -A[: m // 2]]), rng.integers(-3, 4, n) * 1e8
    lower = np.where(rng.random(n) < 0.5, x - 1e8 * rng.integers(0, 2, n), -np.inf)
    cost = np.isfinite(lower) * rng.integers(0, 5, n)
    return lp.Problem(cost, A, A @ x - 1e8 * (rng.random(len(A)) < 0.3), lower=lower)


@pytest.mark.parametrize("method", ["dual", "primal", "interior"])
def test_round_off_in_large_values_is_no_infeasibility(method):
    for seed in range(130):
        problem = large_values_without_an_interior(seed)
        assert_optimal(problem, lp.solve(problem, method=method))
