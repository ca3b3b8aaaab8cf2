"""Each heuristic finds a point where it should, and components are solved apart."""

import numpy as np
import pytest
import scipy.linalg

import lpmodel as lp
from benchmarks.textbook_models import facility_location, generalised_assignment, queens
from lpbackend.core.registry import HEURISTICS
from tests.mip import problems


def sources(monkeypatch, capsys, problem, names, **options):
    """Solve with only some heuristics, and return those that the log credits with a point."""
    rules = {name: HEURISTICS[name] for name in names}
    monkeypatch.setattr(HEURISTICS, "in_order", lambda: rules)
    solution = lp.solve(problem, verbose=True, **options)
    problems.assert_integer_point(problem, solution.x)
    return {line.split("* ")[1] for line in capsys.readouterr().err.splitlines() if "* " in line}


def test_feasibility_jump_places_queens_without_an_lp():
    solution = queens(30, 0).optimize()
    assert (solution.status, solution.iterations) == ("optimal", 0)


def test_feasibility_jump_moves_general_integers_and_reals(monkeypatch, capsys):
    found = [
        sources(
            monkeypatch, capsys, problems.mixed_problem(seed), ["feasibility_jump"], presolve=False
        )
        for seed in range(10)
    ]
    assert sum("feasibility_jump" in each for each in found) >= 7


def test_one_opt_fills_a_knapsack(monkeypatch, capsys):
    names = ["feasibility_jump", "one_opt"]
    assert "one_opt" in sources(monkeypatch, capsys, problems.knapsacks(3, 30), names)


def test_the_pump_finds_a_first_assignment(monkeypatch, capsys):
    problem = generalised_assignment(50, 0).compile()
    assert "feasibility_pump" in sources(monkeypatch, capsys, problem, ["feasibility_pump"])


@pytest.mark.parametrize("name", ["rens", "rins", "gins"])
def test_a_neighbourhood_improves_on_a_rounding(monkeypatch, capsys, name):
    problem, names = (
        facility_location(15, 0).compile(),
        ["feasibility_jump", "fix_and_propagate", name],
    )
    assert name in sources(monkeypatch, capsys, problem, names, node_limit=50, cuts=False)


def test_components_add_their_trees_and_do_not_multiply_them():
    parts = [problems.market_split(2, 12, seed) for seed in range(6)]
    joined = {
        name: np.concatenate([getattr(part, name) for part in parts])
        for name in ("c", "row_lower", "row_upper", "lower", "upper", "integer")
    }
    whole = lp.Problem(A=scipy.linalg.block_diag(*(part.A for part in parts)), **joined)
    solution = lp.solve(whole, node_limit=2000)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(sum(lp.solve(part).objective for part in parts))
