"""A start method is one new file, and `method=` runs it."""

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.core.options import choices
from lpbackend.core.registry import START_METHODS
from lpbackend.core.result import Basis
from lpbackend.start.base import Bid, Hint, Start
from tests.support.certificates import assert_proved
from tests.support.rules import assert_proved_without_remedy

TOY = {"method": "best_column"}


@pytest.fixture
def toy(add_rule):
    return add_rule(START_METHODS, "best_column").RULE


def packing(c, A, b, upper=None, **more):
    return lp.Problem(c, A, row_upper=b, lower=0, upper=upper, maximize=True, **more)


ONE_COLUMN_WINS = packing([1, 9], [[1, 2], [1, 3]], [4, 12])


def test_the_solvers_own_starts_cannot_be_named():
    assert not {"base", "crash", "_crash"} & set(choices("method"))


@pytest.mark.parametrize("engine", ["sparse", "dense", "tableau"])
def test_the_simplex_starts_from_its_basis(toy, engine, capsys):
    solution = lp.solve(ONE_COLUMN_WINS, engine=engine, verbose=True, **TOY)
    assert_proved_without_remedy(ONE_COLUMN_WINS, solution)
    assert (solution.objective, solution.iterations) == (pytest.approx(18), 0)
    assert (solution.stats.method, "start" in solution.stats.seconds) == ("best_column", True)
    log = capsys.readouterr().err
    assert "Starting by best_column: it was asked for" in log and "Primal simplex" in log


@pytest.mark.parametrize("hint", Hint)
@pytest.mark.parametrize("runs_before_presolve", [True, False])
def test_any_hint_ends_at_the_optimum(toy, monkeypatch, hint, runs_before_presolve):
    run, row_counts = toy.run, []

    def run_with_hint(program, *rest):
        row_counts.append(program.matrix.row_count)
        return run(program, *rest)._replace(hint=hint)

    monkeypatch.setattr(toy, "run", run_with_hint)
    monkeypatch.setattr(toy, "runs_before_presolve", runs_before_presolve)
    rng = np.random.default_rng(0)
    A = rng.uniform(1, 2, (30, 40)) * (rng.random((30, 40)) < 0.3)
    A[0] = 0  # Presolve removes this row.
    problem = packing(rng.uniform(1, 2, 40), A, np.ones(30))
    assert_proved_without_remedy(problem, lp.solve(problem, **TOY))
    assert [count == 30 for count in row_counts] == [runs_before_presolve]


def test_it_runs_again_on_a_model_that_has_a_basis(toy):
    m = lp.Model()
    x = m.add_variables(2, lower=0)
    m.add_constraints(x[0] + 2 * x[1] <= 4)
    m.maximize(x[0] + 9 * x[1])
    for _ in range(2):
        assert "start" in m.optimize(**TOY).stats.seconds


def test_it_may_refuse_a_problem(toy):
    with pytest.raises(lp.ModelError, match=r"best_column.*not a packing problem"):
        lp.solve(lp.Problem([1], [[1]], row_lower=1, lower=0), **TOY)


def test_it_may_hand_back_a_ray(toy, capsys):
    problem = packing([1, 1], [[1, -1]], [4])
    solution = lp.solve(problem, verbose=True, **TOY)
    assert_proved_without_remedy(problem, solution)
    assert (solution.status, solution.ray.tolist()) == ("unbounded", [0, 1])
    assert "simplex" not in capsys.readouterr().err


@pytest.mark.parametrize("problem", [packing([1], [[-1]], [4], upper=3), packing([-1], [[1]], [4])])
def test_a_false_ray_or_nothing_leads_to_a_cold_start(toy, problem):
    solution = lp.solve(problem, **TOY)
    assert_proved(problem, solution)
    assert (solution.status, solution.stats.recoveries) == ("optimal", ["cold_start"])


def test_a_basis_of_another_shape_is_refused(toy, monkeypatch):
    short = Basis(np.zeros(1, np.int8), np.zeros(1, np.int8))
    monkeypatch.setattr(toy, "run", lambda *_: Start(short, Hint.DUAL_FEASIBLE))
    with pytest.raises(lp.ModelError, match="basis has 1 columns"):
        lp.solve(ONE_COLUMN_WINS, **TOY)


def test_it_may_bid_for_auto(toy, monkeypatch, capsys):
    rng = np.random.default_rng(0)
    problem = packing(np.ones(70), rng.uniform(1, 2, (70, 70)), np.ones(70))
    solution = lp.solve(problem, verbose=True)
    assert_proved_without_remedy(problem, solution)
    assert solution.stats.method == "best_column"
    assert "Starting by best_column: it is a packing problem" in capsys.readouterr().err
    monkeypatch.setattr(toy, "bid", lambda *_: Bid(1.1, "it is slower"))
    assert lp.solve(problem).stats.method == "dual"


def test_it_serves_the_root_of_an_integer_problem(toy, monkeypatch):
    run, starts = toy.run, []
    monkeypatch.setattr(toy, "run", lambda *given: starts.append(run(*given)) or starts[-1])
    problem = packing(
        [5, 4, 3], [[2, 3, 1], [4, 1, 2], [3, 4, 2]], [5.5, 11, 8], integer=[True] * 3
    )
    solution = lp.solve(problem, presolve=False, **TOY)
    assert (solution.objective, solution.stats.recoveries) == (pytest.approx(13), [])
    assert solution.stats.method == "best_column" and isinstance(starts[0], Start)
