"""The dense engine on the CPU."""

import functools
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from benchmarks.engines import mixed_problem
from benchmarks.highs import solve_with_highs
from benchmarks.instances import instances
from lpmodel.generate import DENSE_FAMILIES, dense_family
from tests.support.certificates import assert_infeasible, assert_optimal
from tests.support.random_problems import random_problem
from tests.support.rules import assert_no_remedy, assert_proved_without_remedy, named

METHODS = named("method")


def small_instances(collection):
    return [each for each in instances(collection) if each.rows <= 1000 and each.name != "cplex2"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("arrays", "count"), [("numpy", 300), ("torch", 40)])
def test_random_problems_are_proved(arrays, count, method):
    for seed in range(count):
        problem = random_problem(seed, 14)
        solution = lp.solve(problem, engine="dense", arrays=arrays, method=method, presolve=False)
        assert_proved_without_remedy(problem, solution)
        assert solution.stats.engine == "dense"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("family", DENSE_FAMILIES)
def test_families_agree_with_highs(family, method):
    problem = dense_family(family, 80, 200)
    solution = lp.solve(problem, method=method)
    assert_optimal(problem, solution)
    assert_no_remedy(solution)
    assert solution.stats.engine == "dense"
    assert solution.objective == pytest.approx(solve_with_highs(problem)[1], rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("arrays", ["numpy", "torch"])
def test_badly_scaled_rows_and_columns(arrays):
    plain, rng = dense_family("packing", 40, 50), np.random.default_rng(0)
    by_row, by_column = 10 ** rng.uniform(-5, 5, 40), 10 ** rng.uniform(-5, 5, 50)
    A, capacity = by_row[:, None] * plain.A * by_column, by_row * plain.row_upper
    problem = lp.Problem(plain.c * by_column, A, row_upper=capacity, lower=0, maximize=True)
    solution = lp.solve(problem, engine="dense", arrays=arrays)
    assert solution.objective == pytest.approx(lp.solve(plain).objective)
    assert_no_remedy(solution)


@pytest.mark.parametrize("arrays", ["numpy", "torch"])
@pytest.mark.parametrize("rank", [0, 1, 17, 39])
def test_a_singular_basis_is_repaired(arrays, rank):
    rng = np.random.default_rng(rank)
    dependent = rng.integers(-2, 3, (40, rank)) @ rng.integers(-2, 3, (rank, 40))
    A = np.hstack([dependent, rng.random((40, 20))])
    problem = lp.Problem(rng.random(60), A, row_lower=1, lower=0)
    basis = lp.Basis(np.repeat([0, 1], [40, 20]).astype(np.int8), np.ones(40, dtype=np.int8))
    solution = lp.solve(problem, engine="dense", arrays=arrays, basis=basis)
    assert_optimal(problem, solution)
    assert_no_remedy(solution)


def test_an_optimal_basis_needs_no_pivot():
    problem = dense_family("game", 90, 90)
    assert lp.solve(problem, basis=lp.solve(problem).basis).iterations == 0


def test_results_repeat_exactly_with_any_thread_count():
    problem = dense_family("pursuit", 60, 900)
    for threads in (1, 2):
        first, second = (lp.solve(problem, threads=threads) for _ in range(2))
        assert np.array_equal(first.x, second.x)


def test_a_tall_problem_makes_no_rows_by_rows_array():
    problem = dense_family("chebyshev", 50_000, 20)
    tracemalloc.start()
    solution = lp.solve(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_optimal(problem, solution)
    assert peak < 3 * problem.A.nbytes + 30e6


def test_a_huge_problem_is_refused_with_the_sizes():
    problem = lp.Problem(np.ones(10**6), scipy.sparse.eye_array(10**6), row_lower=1, lower=0)
    with pytest.raises(lp.DeviceError, match=r"1,000,000 x 1,000,000 .* engine=\"sparse\""):
        lp.solve(problem, engine="dense", presolve=False)


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_the_limit_on_the_address_space_is_heeded():
    program = """
import resource, numpy as np, scipy.sparse, lpmodel as lp
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
problem = lp.Problem(np.ones(20_000), scipy.sparse.eye_array(20_000), row_lower=1, lower=0)
try:
    lp.solve(problem, engine="dense", presolve=False)
except lp.DeviceError as error:
    print(error)
"""
    assert "MB is free" in subprocess.check_output([sys.executable, "-c", program], text=True)


@pytest.mark.parametrize(
    ("side", "density", "engine"),
    [(10, 1.0, "sparse"), (60, 0.5, "dense"), (300, 0.07, "dense"), (300, 0.015, "sparse")],
)
def test_auto_goes_by_size_and_density(side, density, engine):
    problem = mixed_problem(side, side, density)
    solution = lp.solve(problem, presolve=False)
    assert_optimal(problem, solution)
    assert_no_remedy(solution)
    assert solution.stats.engine == engine


@functools.cache
def solved(instance, method):
    problem = lp.read(instance.path).compile()
    return problem, lp.solve(problem, engine="dense", method=method)


@pytest.mark.instances
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("instance", small_instances("netlib"), ids=str)
def test_netlib(instance, method):
    problem, solution = solved(instance, method)
    assert_optimal(problem, solution)
    assert solution.objective == pytest.approx(instance.objective, rel=1e-6)


@pytest.mark.instances
@pytest.mark.parametrize("method", METHODS)
def test_few_netlib_problems_need_a_remedy(method):
    stats = {each.name: solved(each, method)[1].stats for each in small_instances("netlib")}
    remedied = {name: each.recoveries for name, each in stats.items() if each.recoveries}
    # A first-order method stalls on the worst-conditioned few.
    assert len(remedied) <= (4 if method == "pdhg" else 1), remedied


@pytest.mark.instances
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("instance", small_instances("infeasible"), ids=str)
def test_infeasible_netlib(instance, method):
    problem = lp.read(instance.path).compile()
    assert_infeasible(problem, lp.solve(problem, engine="dense", method=method))
