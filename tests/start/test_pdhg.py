"""The first-order guess of a basis: it saves pivots, and never changes an answer."""

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.engines import mixed_problem
from lpbackend.start.pdhg.method import PdhgStart
from lpbackend.start.pdhg.working_set import WorkingSetPdhg
from lpmodel.generate import dense_family, planted
from tests.support.certificates import assert_optimal
from tests.support.random_problems import random_problem
from tests.support.rules import assert_no_remedy, assert_proved_without_remedy

SHAPES = {
    "packing": (500, 600),
    "game": (250, 250),
    "pursuit": (150, 1000),
    "quantile": (60, 2500),
    "chebyshev": (3000, 61),
}


def assert_few_pivots(problem):
    guessed, cold = lp.solve(problem), lp.solve(problem, method="dual")
    assert_optimal(problem, guessed)
    assert_no_remedy(guessed)
    assert guessed.objective == pytest.approx(cold.objective, rel=1e-7, abs=1e-9)
    assert guessed.iterations < cold.iterations / 2
    assert "guess" in guessed.stats.seconds
    assert "guess" not in cold.stats.seconds


@pytest.mark.parametrize("family", SHAPES)
def test_the_guess_saves_most_pivots(family):
    assert_few_pivots(dense_family(family, *SHAPES[family]))


def test_correlated_and_badly_scaled_equalities_are_conditioned():
    rng = np.random.default_rng(0)
    features = rng.standard_normal((60, 2500)).cumsum(axis=0) * 10 ** rng.uniform(-3, 3, (60, 1))
    observed = rng.standard_normal(2500)
    assert_few_pivots(lp.Problem(observed, features, 0, 0, lower=-0.5, upper=0.5))


@pytest.mark.filterwarnings("error")
def test_any_problem_survives_a_guess(monkeypatch, capsys):
    monkeypatch.setattr("lpbackend.core.thresholds.LEAST_PDHG_COLD_TIME", 1)
    monkeypatch.setattr("lpbackend.start._simplex_work.COLD_PIVOTS", 1e4)
    monkeypatch.setattr("lpbackend.core.thresholds.LEAST_START_ENTRIES", 1)
    guesses = 0
    for seed in range(150):
        problem = random_problem(seed, 12)
        solution = lp.solve(problem, engine="dense", presolve=False, verbose=True)
        assert_proved_without_remedy(problem, solution)
        guesses += "found a starting basis" in capsys.readouterr().err
    assert guesses > 50


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [1e-30, 1e30])
def test_entries_beyond_single_precision(size):
    plain = dense_family("game", 200, 200)
    A = plain.A.copy()
    A[:-1] *= size
    problem = lp.Problem(plain.c, A, plain.row_lower, plain.row_upper, plain.lower)
    assert lp.solve(problem).objective == pytest.approx(lp.solve(plain).objective)


def test_the_time_limit_stops_the_guess(monkeypatch):
    guess, run_cycle = PdhgStart.run, WorkingSetPdhg.run_cycle
    monitors, cycles, guesses = [], [], []

    def watched_guess(method, program, options, monitor, device):
        monitors.append(monitor)
        guesses.append(guess(method, program, options, monitor, device))
        return guesses[-1]

    def run_out_of_time_in_the_second_cycle(search, steps):
        cycles.append(steps)
        if len(cycles) == 2:
            monitors[0].deadline = 0.0
        run_cycle(search, steps)

    monkeypatch.setattr(PdhgStart, "run", watched_guess)
    monkeypatch.setattr(WorkingSetPdhg, "run_cycle", run_out_of_time_in_the_second_cycle)
    solution = lp.solve(dense_family("game", 300, 300), time_limit=1000)
    assert (solution.status, solution.iterations) == ("time_limit", 0)
    assert (len(cycles), guesses) == (2, [None])


@pytest.mark.parametrize("shape", [(300, 500), (500, 300)])
def test_a_matrix_in_sparse_form_is_guessed_too(shape):
    assert_few_pivots(mixed_problem(*shape, 0.1))


def test_ties_at_a_degenerate_optimum_are_broken():
    assert_few_pivots(planted(300, 400, kind="degenerate").problem)


@pytest.mark.parametrize("kind", ["infeasible", "unbounded"])
def test_a_problem_without_an_optimum_keeps_its_verdict(kind):
    problem = planted(150, 200, kind=kind).problem
    solution = lp.solve(problem)
    assert_proved_without_remedy(problem, solution)
    assert (solution.status, "guess" in solution.stats.seconds) == (kind, True)
