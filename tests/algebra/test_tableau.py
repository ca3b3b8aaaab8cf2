"""The tableau engines."""

import csv
import itertools
import subprocess
import sys
import warnings

import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from benchmarks.instances import instances
from lpmodel.generate import DENSE_FAMILIES, dense_family
from tests.support.certificates import assert_infeasible, assert_optimal, assert_proved
from tests.support.model_files import CASES
from tests.support.netlib import TEN_SMALL
from tests.support.random_problems import random_problem
from tests.support.rules import named

PLACEMENTS = list(itertools.product(("host", "device"), repeat=2))
RULES = named("pricing")
SAMPLES = csv.DictReader((CASES / "expected.csv").read_text().splitlines())

each_method = pytest.mark.parametrize("method", ["dual", "primal"])
each_library = pytest.mark.parametrize("arrays", ["numpy", "torch"])


@pytest.fixture(params=["condensed", "full"])
def tableau(request):
    return {"engine": "tableau", "tableau": request.param}


def small_instances(collection):
    return [each for each in instances(collection) if each.rows <= 500 and each.name != "cplex2"]


@each_method
@pytest.mark.parametrize(("arrays", "count"), [("numpy", 200), ("torch", 24)])
def test_random_problems_are_proved(tableau, arrays, count, method):
    for seed in range(count):
        problem = random_problem(seed, 14)
        options = {"method": method, "pricing": RULES[seed % 4], "presolve": False}
        solution = lp.solve(problem, arrays=arrays, **options, **tableau)
        assert_proved(problem, solution)
        assert solution.stats.engine == "tableau"


@each_method
@each_library
@pytest.mark.parametrize("family", DENSE_FAMILIES)
def test_the_pivots_are_those_of_the_dense_engine(tableau, family, arrays, method):
    problem = dense_family(family, 30, 70)
    solution = lp.solve(problem, method=method, arrays=arrays, **tableau)
    assert_optimal(problem, solution)
    revised = lp.solve(problem, method=method, engine="dense")
    assert solution.iterations == pytest.approx(revised.iterations, rel=0.15)


@pytest.mark.parametrize(
    "case", [c for c in SAMPLES if c["status"] != "error"], ids=lambda c: c["file"]
)
def test_sample_files(tableau, case):
    with warnings.catch_warnings(action="ignore"):
        model = lp.read(CASES / case["file"])
    solution = model.optimize(presolve=False, **tableau)
    assert solution.status == case["status"]
    if case["objective"]:
        assert solution.objective == pytest.approx(float(case["objective"]))


@each_method
def test_the_textbook_examples(tableau, method):
    A, inf = [[0.6, 1], [1, 1], [0, 1]], np.inf
    problem = lp.Problem([6, 12], A, [-inf, 300, 100], [600, inf, inf], lower=0)
    assert lp.solve(problem, method=method, **tableau).objective == pytest.approx(2400)
    A = [[1, 2, -1, 0], [0, 0, -3, 2], [-3, -1, 1, 0], [0, -1, -3, 0]]
    rows = [5, -inf, -inf, -inf], [inf, -10, 4, -5]
    problem = lp.Problem([3, -3, 1, 8], A, *rows, [-inf, 5, -3, -inf], [inf, inf, 3, -1])
    assert lp.solve(problem, method=method, **tableau).status == "unbounded"


@each_library
@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)])
def test_empty_problems(tableau, shape, arrays):
    problem = lp.Problem(np.ones(shape[1]), np.zeros(shape), row_upper=1, lower=2)
    assert lp.solve(problem, arrays=arrays, **tableau).objective == 2 * shape[1]


@each_library
@pytest.mark.parametrize("rank", [0, 17, 39, 40])
def test_a_warm_start_from_a_basis_of_any_rank(tableau, arrays, rank):
    rng = np.random.default_rng(rank)
    A = np.hstack([rng.integers(-2, 3, (40, rank)) @ rng.integers(-2, 3, (rank, 40)), np.eye(40)])
    problem = lp.Problem(rng.random(80), A, row_lower=1, lower=0)
    basis = lp.Basis(np.repeat(np.int8([0, 1]), 40), np.ones(40, dtype=np.int8))
    solution = lp.solve(problem, arrays=arrays, basis=basis, **tableau)
    assert_optimal(problem, solution)
    assert lp.solve(problem, arrays=arrays, basis=solution.basis, **tableau).iterations == 0


def test_a_solve_outlasts_several_rebuilds(tableau):
    problem = dense_family("game", 120, 120)
    solution = lp.solve(problem, pricing="bland", **tableau)
    assert_optimal(problem, solution)
    assert solution.iterations > 1200


def test_limits(tableau):
    problem = dense_family("game", 200, 200)
    assert lp.solve(problem, time_limit=0, **tableau).status == "time_limit"
    stopped = lp.solve(problem, iteration_limit=7, **tableau)
    assert (stopped.status, stopped.iterations) == ("iteration_limit", 7)
    assert_optimal(problem, lp.solve(problem, basis=stopped.basis, **tableau))


def test_a_huge_tableau_is_refused_with_the_sizes(tableau):
    problem = lp.Problem(np.ones(10**6), scipy.sparse.eye_array(10**6), row_lower=1, lower=0)
    with pytest.raises(lp.DeviceError, match=rf"{tableau['tableau']} tableau .* 1,000,000 x "):
        lp.solve(problem, presolve=False, **tableau)


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_the_limit_on_the_address_space_is_heeded():
    program = """
import resource, lpmodel as lp
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
problem = lp.generate.dense_family("chebyshev", 20_000, 5)
print(lp.solve(problem, engine="tableau").status)
try:
    lp.solve(problem, engine="tableau", tableau="full")
except lp.DeviceError as error:
    print(error)
"""
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert output.startswith("optimal\nThe full tableau needs 3,2")


@each_method
@pytest.mark.parametrize("placement", PLACEMENTS)
def test_on_a_card(gpu, tableau, placement, method):
    steps = {"pricing_on": placement[0], "ratio_test_on": placement[1], "method": method}
    for problem in (random_problem(PLACEMENTS.index(placement)), dense_family("quantile", 4, 10)):
        solution = lp.solve(problem, device="cuda", presolve=False, **steps, **tableau)
        assert_proved(problem, solution)
        stats = solution.stats
        assert (stats.device, stats.pricing_on, stats.ratio_test_on) == ("cuda:0", *placement)
        assert stats.recoveries == []


def test_traffic_of_a_pivot(simulated_gpu, tableau):
    full = dense_family("packing", 150, 150)
    problem = lp.Problem(full.c, full.A, row_lower=full.row_upper, lower=0)
    marks = [(0, 0)]
    for limit in (2, 12):
        assert (
            lp.solve(problem, device="cuda", iteration_limit=limit, **tableau).iterations == limit
        )
        marks.append((simulated_gpu.waits, simulated_gpu.launches))
    waits, launches = np.diff(marks, 2, axis=0)[0] / 10
    assert waits == 2
    assert launches <= 40


@pytest.mark.instances
@each_method
@pytest.mark.parametrize("instance", small_instances("netlib"), ids=str)
def test_netlib(tableau, instance, method):
    problem = lp.read(instance.path).compile()
    if method == "primal" and np.prod(problem.A.shape) > 2e6:
        pytest.skip("ten thousand pivots on so large a tableau take too long")
    solution = lp.solve(problem, method=method, **tableau)
    assert_optimal(problem, solution)
    assert solution.objective == pytest.approx(instance.objective, rel=1e-6)


@pytest.mark.instances
@pytest.mark.parametrize("instance", small_instances("infeasible"), ids=str)
def test_infeasible_netlib(tableau, instance):
    problem = lp.read(instance.path).compile()
    assert_infeasible(problem, lp.solve(problem, **tableau))


@pytest.mark.instances
@pytest.mark.parametrize(
    "instance", [i for i in instances("netlib") if i.name in TEN_SMALL], ids=str
)
def test_netlib_on_a_card(gpu, tableau, instance):
    problem = lp.read(instance.path).compile()
    pricing_on, ratio_test_on = PLACEMENTS[TEN_SMALL.index(instance.name) % 4]
    steps = {"pricing_on": pricing_on, "ratio_test_on": ratio_test_on}
    solution = lp.solve(problem, device="cuda", **steps, **tableau)
    assert_optimal(problem, solution)
    assert solution.objective == pytest.approx(instance.objective, rel=1e-6)


@each_method
def test_threads_may_share_the_pass_over_a_tableau(tableau, method, monkeypatch):
    monkeypatch.setattr("lpbackend.algebra.tableau.build.CELLS_PER_THREAD", 10)
    problem = dense_family("packing", 41, 50)
    alone, shared = (lp.solve(problem, method=method, threads=n, **tableau) for n in (1, 3))
    assert_optimal(problem, shared)
    assert shared.iterations == alone.iterations
