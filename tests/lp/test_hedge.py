"""method="auto": who goes first, who takes over, and that watching changes nothing."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

import lpmodel as lp
from benchmarks import applications
from lpbackend.core import thresholds
from lpbackend.start.interior.convergence import InteriorRun
from lpbackend.start.pdhg.suitability import work_before_pdhg
from lpmodel.core.problem import to_program
from lpmodel.generate import dense_family, planted
from tests.support.rules import assert_proved_without_remedy

RNG = np.random.default_rng
CVAR = applications.cvar(1600, RNG(0))
TAKES_OVER = "Starting by interior: the simplex has used up its allowance"


@pytest.fixture
def impatient(monkeypatch):
    """The interior point takes over at the first checkpoint, and PDHG stays out."""
    monkeypatch.setattr(thresholds, "LEAST_HEDGE_ALLOWANCE", 0.0)
    monkeypatch.setattr(thresholds, "DENSE_HEDGE_SHARE", 1e-6)
    monkeypatch.setattr(thresholds, "INTERIOR_FIRST_SHARE", np.inf)
    monkeypatch.setattr(thresholds, "LEAST_PDHG_COLD_TIME", np.inf)


def assert_same_solve(one, other):
    assert (one.iterations, one.basis) == (other.iterations, other.basis)
    assert one.x.tobytes() == other.x.tobytes()
    assert one.row_duals.tobytes() == other.row_duals.tobytes()


def test_the_interior_point_takes_over_from_a_slow_simplex_and_that_repeats(capsys):
    solution = lp.solve(CVAR, verbose=True)
    assert_proved_without_remedy(CVAR, solution)
    assert solution.stats.method == "interior" and TAKES_OVER in capsys.readouterr().err
    assert lp.solve(CVAR, basis=solution.basis).iterations == 0
    assert_same_solve(solution, lp.solve(CVAR, iteration_limit=10**6, callback=lambda _: False))


def test_it_goes_first_where_many_pivots_are_certain(capsys):
    problem = applications.median_regression(1000, RNG(0))
    solution = lp.solve(problem, verbose=True)
    assert_proved_without_remedy(problem, solution)
    assert solution.iterations < 100 and "presolve" not in solution.stats.seconds
    assert "1000 equalities or free columns" in capsys.readouterr().err


def test_a_quick_simplex_makes_the_pivots_that_it_would_alone():
    problem = applications.deconvolution(600, RNG(0))
    solution = lp.solve(problem)
    assert solution.iterations > thresholds.FIRST_HEDGE_PIVOTS
    assert not {"guess", "interior"} & set(solution.stats.seconds)
    assert_same_solve(solution, lp.solve(problem, method="dual"))


def test_pdhg_has_the_second_turn_on_a_coherent_matrix(monkeypatch):
    monkeypatch.setattr(thresholds, "MOST_PDHG_COHERENCE", -1.0)
    problem = dense_family("game", 400, 400)
    solution = lp.solve(problem)
    assert_proved_without_remedy(problem, solution)
    assert solution.stats.method == "dual" and "guess" in solution.stats.seconds
    assert thresholds.FIRST_HEDGE_PIVOTS < solution.iterations < 600


@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize("kind", ["noise", "factors", "kernel"])
def test_only_a_smooth_kernel_makes_pdhg_wait_in_any_units(kind, is_sparse):
    rng, grid = RNG(0), np.linspace(0, 1, 300)
    A = {
        "noise": rng.random((300, 300)),
        "factors": rng.random((300, 300)) + rng.random((300, 5)) @ rng.random((5, 300)),
        "kernel": np.exp(-500 * (grid[:, None] - grid) ** 2),
    }[kind] * np.outer(*10 ** rng.uniform(-2, 2, (2, 300)))
    problem = lp.Problem(np.ones(300), sp.csc_array(A) if is_sparse else A, row_lower=1, lower=0)
    assert (work_before_pdhg(to_program(problem)) > 0) == (kind == "kernel")


@pytest.mark.parametrize("engine", ["dense", "sparse"])
@pytest.mark.parametrize("kind", ["feasible", "degenerate", "infeasible", "unbounded"])
@pytest.mark.parametrize("fails", [False, True])
def test_any_verdict_survives_a_takeover(impatient, monkeypatch, capsys, fails, kind, engine):
    def run_out_of_memory(run):
        raise MemoryError

    if fails:
        monkeypatch.setattr(InteriorRun, "finish", run_out_of_memory)
    problem = planted(130, 170, kind=kind).problem
    solution = lp.solve(problem, engine=engine, verbose=True)
    assert_proved_without_remedy(problem, solution)
    assert TAKES_OVER in capsys.readouterr().err
    assert (solution.stats.method == "interior") != fails


@pytest.mark.parametrize("beyond", [-1, 0, 1, 3])
def test_the_iteration_limit_counts_both_methods(impatient, beyond):
    limit = thresholds.FIRST_HEDGE_PIVOTS + beyond
    solution = lp.solve(CVAR, iteration_limit=limit)
    assert (solution.status, solution.iterations) == ("iteration_limit", limit)


@pytest.mark.parametrize(
    "options",
    [{"method": "dual"}, {"pricing": "devex"}, {"engine": "tableau"}, {"time_steps": True}],
)
def test_nothing_takes_over_from_a_user_who_steers_the_pivots(impatient, options):
    assert lp.solve(planted(130, 170).problem, **options).stats.method == "dual"


def test_it_takes_over_the_root_of_an_integer_problem(impatient, capsys):
    relaxed = dense_family("packing", 150, 150)
    problem = replace(relaxed, integer=np.arange(150) < 2)
    solution = lp.solve(problem, verbose=True)
    assert solution.stats.method == "interior" and TAKES_OVER in capsys.readouterr().err
    assert solution.objective == pytest.approx(lp.solve(problem, method="dual").objective, rel=1e-4)


def test_slack_like_columns_around_a_narrow_core_choose_the_sparse_engine():
    A = sp.hstack([RNG(0).random((300, 100)), sp.eye_array(300)])
    for matrix in (A, A.toarray()):
        problem = lp.Problem(np.ones(400), matrix, row_lower=1, lower=0)
        assert lp.solve(problem).stats.engine == "sparse"
