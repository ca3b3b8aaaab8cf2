"""Small problems on which a tolerance once passed a wrong answer, or no answer came."""

import itertools
from math import inf

import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from tests.support.certificates import assert_proved
from tests.trust.campaign import judged_cases
from tests.trust.hard_problems import around_a_point

SETTINGS = list(itertools.product(["sparse", "dense"], ["dual", "primal"], [True, False]))


@pytest.fixture(params=SETTINGS, ids=str)
def solve(request):
    def solve_and_check(problem):
        engine, method, scale = request.param
        solution = lp.solve(problem, engine=engine, method=method, scale=scale)
        assert_proved(problem, solution)
        return solution

    return solve_and_check


def exactly(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.parametrize("entry", [1e-10, 1e-13])
def test_a_tiny_entry_can_meet_its_row(solve, entry):
    problem = lp.Problem([1, 1], [[entry, 0], [1, -1]], row_lower=[1, 0], lower=0)
    assert solve(problem).objective == exactly(1 / entry)


def test_a_tiny_entry_can_stop_a_ray(solve):
    problem = lp.Problem([-1, 0], [[1e-12, 1], [1, 1]], [-inf, 0], [1, inf], lower=0)
    assert solve(problem).objective == exactly(-1e12)


def test_tiny_right_hand_sides_count(solve):
    problem = lp.Problem([2, 3], [[1, 1], [1, -1]], [4e-10, -inf], [inf, 2e-10], lower=0)
    assert solve(problem).objective == exactly(9e-10)


def test_a_tiny_bound_counts_beside_a_huge_entry(solve):
    problem = lp.Problem([1, 0], [[1e10, 1]], row_lower=0, lower=[-1e-9, 0], upper=[inf, 20])
    assert solve(problem).objective == exactly(-1e-9)


def test_a_tiny_cost_can_make_a_ray(solve):
    problem = lp.Problem([2, -1e-9], [[4, -1]], row_upper=2, lower=0)
    assert solve(problem).status == "unbounded"


def test_huge_penalties_do_not_hide_the_other_costs(solve):
    problem = lp.Problem([-1, -2, *[1e12] * 30], [[1, 1, *[-1] * 30]], row_upper=1, lower=0)
    assert solve(problem).objective == exactly(-2)


def test_round_off_in_the_data_is_forgiven(solve):
    zero = 0.3 - 0.1 - 0.2
    problem = lp.Problem([1, 1, zero], [[1, 0, 0], [0, 1, 0]], [-inf, 1], [zero, inf], lower=0)
    assert solve(problem).objective == exactly(1)


@pytest.mark.parametrize("huge", [1e11, 1e15, 1e19])
def test_huge_bounds_do_not_drown_the_objective(solve, huge):
    problem = lp.Problem([0.3, 0.9], [[0.1, 0.3]], row_lower=0.7, lower=-huge, upper=huge)
    assert solve(problem).objective == exactly(2.1)


@pytest.mark.parametrize("huge", [1e11, 1e19])
def test_huge_bounds_do_not_hide_a_contradiction(solve, huge):
    A = [[1, 1], [1, 1]]
    problem = lp.Problem([1, 0], A, [1, -inf], [inf, 0], lower=-huge, upper=huge)
    assert solve(problem).status == "infeasible"


def test_a_huge_bound_that_binds_is_kept(solve):
    problem = lp.Problem([1, 0], [[1, 1]], row_lower=1, lower=-1e15, upper=1e15)
    assert solve(problem).objective == exactly(1 - 1e15)


@pytest.mark.parametrize("size", [1e12, 1e15])
def test_large_totals_need_to_balance_only_within_rounding(solve, size):
    A = np.vstack([np.kron(np.eye(5), np.ones(5)), np.kron(np.ones(5), np.eye(5))])
    for seed in range(5):
        flows, cost = np.random.default_rng(seed).random((2, 25))
        totals = A @ (size * flows)
        assert solve(lp.Problem(cost, A, totals, totals, lower=0)).status == "optimal"


def test_a_huge_reduced_cost_may_carry_its_own_rounding():
    A = [[1e8, 2e-4, 4e7, 1e-4], [0, 0, -1e7, -3e-4], [3e8, -3e-4, -2e7, 2e-4]]
    problem = lp.Problem([0, 0, 0, 1000], A, [14, -12, 5], [14, -12, inf], [-1e-8, -4e4, 0, 0])
    for engine in ("sparse", "dense", "tableau"):
        assert lp.solve(problem, engine=engine).objective == exactly(950e6 / 41)


def test_a_loose_tolerance_lets_a_small_violation_pass():
    problem = lp.Problem([1], [[1]], row_lower=1e-5, upper=0)
    assert lp.solve(problem).status == "infeasible"
    assert lp.solve(problem, feasibility_tolerance=1e-3).status == "optimal"


@pytest.mark.parametrize("presolve", [True, False])
def test_a_long_chain_of_growth_is_solved(presolve):
    count = 400
    A = scipy.sparse.eye_array(count - 1, count, k=1) - 1.05 * scipy.sparse.eye_array(
        count - 1, count
    )
    upper = np.append(1, np.full(count - 1, inf))
    problem = lp.Problem(-np.ones(count), A, 0, 0, lower=0, upper=upper)
    solution = lp.solve(problem, presolve=presolve)
    assert solution.objective == exactly(-(1.05**count - 1) / 0.05)


def test_the_exact_resort_keeps_to_the_iteration_limit():
    rng = np.random.default_rng(0)
    problem = around_a_point(rng, rng.normal(size=(6, 6)), has_optimum=True)
    problem.A[::2, ::2] *= 1e-200
    for limit in range(lp.solve(problem).iterations + 1):
        assert lp.solve(problem, iteration_limit=limit).iterations <= limit


@pytest.mark.parametrize("seed", [233797, 235998])
def test_a_full_matrix_that_its_largest_entries_scale_badly(seed):
    ((case, judgement),) = judged_cases(seed)
    assert case.kind == "badly_scaled"
    assert judgement.startswith("agrees")


def test_a_tiny_gain_without_limit_beside_ordinary_costs(solve):
    problem = lp.Problem([1, -1 - 4e-10], [[1, -1]], row_lower=0, lower=0)
    assert solve(problem).status == "unbounded"
