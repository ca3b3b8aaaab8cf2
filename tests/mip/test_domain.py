import numpy as np
import pytest

import lpmodel as lp
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.mip.data import MipData
from lpbackend.mip.domain import Domain
from lpmodel.core.problem import to_program
from tests.mip import problems


def domain_of(problem):
    return Domain(MipData(to_program(problem), Tolerances()))


def bounds(domain):
    return np.array(domain.lower), np.array(domain.upper)


@pytest.mark.parametrize("seed", range(20))
def test_propagation_keeps_every_point_and_backtracking_undoes_it(seed):
    problem = problems.boxed_problem(seed, reals=seed % 2)
    points = problems.feasible_points(problem, real_step=0.5)
    domain = domain_of(problem)
    rng = np.random.default_rng(seed)
    for j in rng.permutation(np.flatnonzero(problem.integer)):
        value = rng.integers(problem.lower[j], problem.upper[j] + 1)
        points = points[points[:, j] == value]
        domain.fix(j, value)
        if not domain.propagate():
            assert len(points) == 0
            break
        assert np.all((points >= bounds(domain)[0] - 1e-9) & (points <= bounds(domain)[1] + 1e-9))
    domain.backtrack(0)
    assert np.array_equal(bounds(domain), (problem.lower, problem.upper))


def test_a_big_m_does_not_hide_that_a_switch_must_be_on():
    link = lp.Problem([0, 0], [[1, -1e9]], row_upper=0, lower=[4, 0], upper=[9, 1], integer=[0, 1])
    domain = domain_of(link)
    assert domain.propagate()
    assert domain.lower[1] == 1


def test_the_cutoff_is_a_row():
    domain = domain_of(lp.Problem([3, 5], np.zeros((0, 2)), lower=0, integer=[1, 1], offset=1))
    domain.limit_objective(10.5)
    assert domain.propagate()
    assert list(domain.upper) == [3, 1]


def test_bounds_that_creep_for_ever_are_left_alone():
    domain = domain_of(lp.Problem([0, 0], [[1, -1], [-1, 1]], row_lower=1, lower=0, integer=[1, 1]))
    assert domain.propagate()
    assert 0 < domain.lower[0] < 1000
    steps = domain.trail_length
    for _ in range(100):
        assert domain.propagate()
    assert domain.trail_length == steps


def test_a_big_m_row_leaves_a_real_its_small_range():
    link = lp.Problem(
        [0, 0], [[1, 1e12]], row_upper=1e12 + 2**-8, lower=[0, 1], upper=1, integer=[0, 1]
    )
    domain = domain_of(link)
    assert domain.propagate()
    assert 2**-8 <= domain.upper[0] < 0.01


def test_a_tiny_range_is_not_round_off_under_a_huge_penalty():
    balance = lp.Problem(
        [1e15, 0], [[1, 1]], row_lower=1e4, lower=0, upper=[1e-13, 1e4], integer=[0, 1]
    )
    domain = domain_of(balance)
    assert domain.propagate()
    assert domain.lower[0] == 0
