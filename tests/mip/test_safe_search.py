"""The search on huge entries, big M, huge penalties, huge values and unbounded integers."""

import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.mip import root
from lpbackend.mip.acceptance import RowCheck
from lpbackend.mip.conditioning import needs_safe_bounds
from lpbackend.mip.data import MipData
from lpbackend.mip.debug_solution import debug_solution
from lpbackend.mip.heuristics import lattice_rounding
from lpbackend.mip.objective import objective_grid
from lpbackend.mip.sub_mip import SubMipSolver
from lpbackend.mip.tree import bounding
from lpmodel.core.problem import to_program
from tests.mip import problems

FAULTS = Path(__file__).parents[1] / "faults"
OPTIMA = {
    "knapsack-billions": 59,
    "knapsack-one-byte-over": 0,
    "big-m-hides-epsilon": 40,
    "big-m-presolve-loses-optimum": 3,
    "penalty-swamps-costs": -34.29,
    "gcd-of-three": 7,
    "two-equations-large-integers": 757144363,
    "int64-bounds-infeasible": None,
}
INT64 = 2.0**63


@pytest.fixture(params=[True, False], ids=["presolve", "no_presolve"])
def options(request):
    return {"presolve": request.param, "mip_gap": 0, "node_limit": 5000}


def integers(c, A, **rest):
    return lp.Problem(c, A, **{"integer": np.ones(len(c), dtype=bool), **rest})


@pytest.mark.parametrize("cuts", [True, False])
@pytest.mark.parametrize("name", OPTIMA)
def test_file(name, cuts, options):
    problem = lp.read(FAULTS / f"{name}.lp").compile()
    solution = lp.solve(problem, cuts=cuts, **options)
    if OPTIMA[name] is None:
        assert solution.status == "infeasible"
    else:
        assert solution.status == "optimal"
        assert solution.objective == pytest.approx(OPTIMA[name], abs=1e-9, rel=0)
        assert solution.objective == pytest.approx(math.fsum(problem.c * solution.x), rel=1e-15)
        problems.assert_integer_point(problem, solution.x)


@pytest.mark.parametrize(
    ("entries", "upper", "x", "holds"),
    [
        ([1e15, 1e15, 0], 2e15 - 1, [1, 1, 0], False),  # whole numbers have no round-off
        ([1e15, 1e15, 0], 2e15, [1, 1, 0], True),
        ([1e10, 0, -1], 1e10 - 40.001, [1, 0, 40], False),
        ([1e10, 0, -1], 1e10 - 40.001, [1, 0, 40.001], True),
        ([1e17, -1e17, 1], 0.5, [0, 0, 0.501], False),
        ([1, 1, 1], 1000, [0, 0, 1000.0009], True),
        ([1, 1, 1], 1000, [0, 0, 1000.0011], False),
        ([1, 1, 1], 1000, [0, 0, np.nan], False),
    ],
)
def test_acceptance_rule(entries, upper, x, holds):
    problem = lp.Problem([0, 0, 0], [entries], row_upper=upper, integer=[1, 1, 0])
    check = RowCheck(MipData(to_program(problem), Tolerances()))
    assert (check.violated_row(np.array(x, dtype=float), True) < 0) == holds


@pytest.mark.parametrize("start", [[1, 40], [1, np.nan]])
def test_start_that_a_big_m_hides_is_refused(start, options):
    problem = lp.read(FAULTS / "big-m-hides-epsilon.lp").compile()
    with pytest.warns(UserWarning, match="start is ignored"):
        assert lp.solve(problem, start=np.array(start), **options).objective == 40


def test_a_penalty_that_is_paid_does_not_hide_the_small_costs(options):
    plain = problems.knapsacks(3, 14)
    A = np.block([[plain.A, np.zeros((3, 1))], [np.zeros(14), 1]])
    penalised = lp.Problem(
        np.append(plain.c, -1e14),
        A,
        row_lower=[-np.inf] * 3 + [1],
        row_upper=np.append(plain.row_upper, np.inf),
        lower=0,
        upper=[1] * 14 + [np.inf],
        integer=np.arange(15) < 14,
        maximize=True,
    )
    assert lp.solve(penalised, **options).objective == problems.enumerated_optimum(plain) - 1e14


def test_a_tiny_bound_beside_a_large_activity_forces_no_row(options):
    problem = lp.Problem(
        [13, 1, 25, 22, 1e12, 1, 1e14, 4.35],
        [
            [-28, 0, -23, -10, 0, 0, 0, 0],
            [2513425, 0, 8454555, 5195649, 1, -1, 0, 0],
            [15, -5, -3, 28, 0, 0, -1e5, 0],
            [0, 0, 0, 0, 0, 0, 1, 1],
        ],
        row_lower=[-28, 2513425, -np.inf, 1],
        row_upper=[np.inf, 2513425, -8, 1],
        lower=[0, 1, 0, 0, 0, 0, 0, 0],
        upper=[1, 7, 1, 1, np.inf, np.inf, 1, 1],
        integer=[1, 1, 1, 1, 0, 0, 1, 1],
    )
    assert lp.solve(problem, **options).objective == pytest.approx(22.35)


def test_round_off_does_not_fix_a_real_with_a_huge_cost():
    problem = lp.Problem(
        [-15.33, -25.32, -22.13, 1e14, 0],
        [[11, 25, 25, 0, 0], [413710, 0, 184734, 1, -1]],
        row_lower=[-np.inf, 184734],
        row_upper=[55, 184734],
        lower=0,
        upper=[1, 1, 1, np.inf, np.inf],
        integer=[1, 1, 1, 0, 0],
    )
    with debug_solution([0, 1, 1, 0, 0]):
        solution = lp.solve(problem, presolve=False, cuts=False, engine="dense")
    assert solution.objective == pytest.approx(-47.45)


@pytest.mark.parametrize("seed", range(12))
def test_safe_bounds_prove_the_same_optimum(monkeypatch, seed):
    problem = problems.mixed_problem(seed)
    plain = lp.solve(problem, mip_gap=0)
    monkeypatch.setattr(bounding, "needs_safe_bounds", lambda *_: True)
    with debug_solution(plain.x):
        safe = lp.solve(problem, mip_gap=0, node_limit=10 * plain.nodes + 100, workers=1 + seed % 2)
    assert (safe.status, safe.objective) == ("optimal", pytest.approx(plain.objective))


@pytest.mark.parametrize("fault", ["costs", "sides"])
def test_safe_bounds_survive_a_simplex_that_is_wrong(monkeypatch, fault):
    """The simplex is given another LP, so that its optima or its Farkas vectors are false."""
    problem = problems.knapsacks(2, 9)
    build_simplex = root.build_simplex

    def with_wrong_data(program, plan, monitor):
        simplex = build_simplex(program, plan, monitor)
        if fault == "costs":
            for j in range(3):
                simplex.set_cost(j, 1000.0)
        else:
            simplex.set_bounds(9, -np.inf, 0.6 * program.row_upper[0])
        return simplex

    monkeypatch.setattr(root, "build_simplex", with_wrong_data)
    monkeypatch.setattr(SubMipSolver, "solve", lambda *_: (None, False))
    options = {"presolve": False, "cuts": False, "mip_gap": 0}
    best = problems.enumerated_optimum(problem)
    assert lp.solve(problem, **options).objective < best
    monkeypatch.setattr(bounding, "needs_safe_bounds", lambda *_: True)
    solution = lp.solve(problem, **options)
    assert (solution.status, solution.objective) == ("optimal", best)


def test_debug_solution_allows_for_a_side_that_is_stored_coarsely(options):
    problem = lp.Problem(
        [2.5, -84], [[1, -1e10]], row_lower=28.78 - 1e10, lower=0, upper=[28.79, 1], integer=[0, 1]
    )
    with debug_solution([28.78, 1]):
        assert lp.solve(problem, **options).x == pytest.approx([28.78, 1])


def test_ordinary_data_are_not_verified():
    assert not any(needs_safe_bounds(to_program(problems.knapsacks(3, 20)), g) for g in (0, 1e-4))


def test_costs_that_are_only_nearly_whole_have_no_step():
    def step(costs, upper):
        return objective_grid(to_program(integers(costs, [[1, 1]], lower=0, upper=upper)))[1]

    assert step([3e11, 6], 1) == 6
    assert step([1e11 + 0.0078125, 1], 1) == 0
    assert step([1e14 - 3, 1e14 - 8], 1) == 0
    assert step([8.32, 0.5], 10) == pytest.approx(0.02)
    assert step([8.32, 0.5], 1e12) == 0


@pytest.mark.parametrize("seed", range(10))
def test_huge_whole_solution(seed, options):
    rng = random.Random(seed)
    size = rng.randint(2, 5)
    A = np.eye(size, dtype=np.int64)
    while abs(A).max() < 1000:  # row operations keep the determinant 1
        i, j = rng.sample(range(size), 2)
        A[i] += rng.choice([1, 2, 3, -1]) * A[j]
    x = np.array([rng.randint(0, 10**10) for _ in range(size)])
    problem = integers(np.ones(size), A, row_lower=A @ x, row_upper=A @ x, upper=INT64)
    assert np.array_equal(lp.solve(problem, **options).x, x)


@pytest.mark.parametrize("seed", range(30))
def test_bounds_of_int64_change_no_verdict(seed, options):
    problem = problems.loose_problem(seed, 5)
    plain = lp.solve(problem, **options)
    lower, upper = problem.lower.clip(-INT64), problem.upper.clip(max=INT64)
    boxed = lp.solve(problems.changed(problem, lower=lower, upper=upper), **options)
    assert boxed.status == ("optimal" if plain.status == "unbounded" else plain.status)
    if plain.status == "optimal":
        assert boxed.objective == pytest.approx(plain.objective)


def test_a_huge_bound_that_binds(options):
    problem = integers([1, 0], [[0, 2]], row_upper=3, upper=INT64, maximize=True)
    solution = lp.solve(problem, **options)
    assert (solution.status, solution.objective) == ("optimal", INT64)
    assert solution.stats.recoveries[0] == "with_huge_bounds"


@pytest.mark.parametrize("seed", range(12))
def test_greatest_common_divisor(seed, options):
    rng = random.Random(seed)
    factor, top = rng.randint(1, 30), 10 ** rng.randint(3, 7)
    a = [factor * rng.randint(top // 10, top) for _ in range(rng.randint(2, 5))]
    reach = rng.choice([np.inf, INT64, 1e12])
    as_row = integers(a, [a], row_lower=1, lower=-reach, upper=reach)
    as_column = lp.Problem(
        [0] * len(a) + [1],
        [[*a, -1]],
        row_lower=0,
        row_upper=0,
        lower=[-reach] * len(a) + [1],
        upper=reach,
        integer=[1] * len(a) + [seed % 2],
    )
    for problem in (as_row, as_column):
        solution = lp.solve(problem, **options)
        assert (solution.status, solution.objective) == ("optimal", math.gcd(*a))


@pytest.mark.parametrize("branching", ["reliability", "strong"])
@pytest.mark.parametrize("limit", ["node_limit", "iteration_limit"])
def test_no_node_escapes_a_limit(monkeypatch, limit, branching):
    """Each trial here rules out one child, so that the same node could be tightened for ever."""
    monkeypatch.setattr(lattice_rounding, "lattice_points", lambda *_: ())
    problem = lp.read(FAULTS / "gcd-of-three.lp").compile()
    limits = {"node_limit": 50} if limit == "node_limit" else {"iteration_limit": 10_000}
    solution = lp.solve(problem, branching=branching, time_limit=60, **limits)
    assert solution.status == limit
    assert solution.nodes <= limits.get("node_limit", math.inf)
    assert solution.iterations <= limits.get("iteration_limit", 100_000)


def test_method_is_the_one_that_ran(monkeypatch):
    problem = problems.knapsacks(2, 10)
    assert lp.solve(problem, method="primal").stats.method == "primal"
    assert lp.solve(problem, node_limit=0).stats.method == "none"
    make_plan = root.make_plan

    def primal_after_presolve(program, options):
        return make_plan(program, replace(options, method="primal"))

    assert lp.solve(problem).stats.method == "dual"
    monkeypatch.setattr(root, "make_plan", primal_after_presolve)
    assert lp.solve(problem).stats.method == "primal"
