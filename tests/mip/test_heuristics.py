"""Each heuristic finds a point where it should, and components are solved apart."""

import copy
from types import SimpleNamespace

import pytest

import lpmodel as lp
from benchmarks.textbook_models import facility_location, generalised_assignment, queens
from lpbackend.core.registry import HEURISTICS
from lpbackend.mip import search
from lpbackend.mip.sub_mip import SubMipSolver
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


def test_a_node_limit_holds_for_each_component(monkeypatch):
    monkeypatch.setattr(SubMipSolver, "solve", lambda *_: (None, False))
    whole = problems.joined([problems.market_split(3, 20, seed) for seed in range(3)])
    solution = lp.solve(whole, node_limit=1, cuts=False)
    assert solution.status == "node_limit"
    assert solution.iterations < 2000


def test_no_component_is_fixed_at_a_vertex_in_doubt(monkeypatch):
    solve_components = search.BranchAndCut.solve_components

    def after_trouble(self, root):
        troubled = copy.copy(root)
        troubled.relaxation = SimpleNamespace(is_verified=True, fractional_count=1)
        return solve_components(self, troubled)

    monkeypatch.setattr(search.BranchAndCut, "solve_components", after_trouble)
    monkeypatch.setattr(search, "with_components_fixed", lambda *_: pytest.fail("It was tried."))
    whole = problems.joined([problems.market_split(2, 8, seed) for seed in range(2)])
    assert lp.solve(whole, cuts=False).nodes > 1


def test_components_add_their_trees_and_do_not_multiply_them():
    parts = [problems.market_split(2, 12, seed) for seed in range(6)]
    solution = lp.solve(problems.joined(parts), node_limit=2000)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(sum(lp.solve(part).objective for part in parts))
