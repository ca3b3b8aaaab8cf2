"""A branching rule, a rule of node selection and a heuristic are each one new file."""

import subprocess
import sys

import pytest

import lpmodel as lp
from lpbackend.core.registry import BRANCHING_RULES, HEURISTICS, NODE_SELECTION_RULES
from lpbackend.mip.heuristics.base import Timing
from tests.mip import problems

KNAPSACKS = problems.knapsacks(3, 14)
BARE = {"presolve": False, "cuts": False, "mip_gap": 0}


def calls_of(monkeypatch, rule, method):
    calls, original = [], getattr(rule, method)
    monkeypatch.setattr(rule, method, lambda *args: calls.append(args[1:]) or original(*args))
    return calls


def solve_and_check(**options):
    solution = lp.solve(KNAPSACKS, **{**BARE, **options})
    assert solution.objective == problems.enumerated_optimum(KNAPSACKS)
    assert solution.status == "optimal"
    assert not solution.stats.recoveries
    return solution


@pytest.mark.parametrize("workers", [1, 2])
def test_branching_rule(add_rule, monkeypatch, workers):
    calls = calls_of(monkeypatch, add_rule(BRANCHING_RULES, "most_fractional").RULE, "score")
    solve_and_check(branching="most_fractional", workers=workers)
    assert calls
    assert all(value % 1 for _, value in calls)


@pytest.mark.parametrize("workers", [1, 2])
def test_node_selection_rule(add_rule, monkeypatch, workers):
    calls = calls_of(monkeypatch, add_rule(NODE_SELECTION_RULES, "breadth_first").RULE, "priority")
    solve_and_check(node_selection="breadth_first", branching="pseudocost", workers=workers)
    assert {0, 1, 2} <= {depth for _, _, depth in calls}


def test_heuristic_is_named_as_the_source_of_its_point(add_rule, capsys):
    add_rule(HEURISTICS, "greedy_packing")
    equal_weights = lp.Problem(
        [-5, -4, -3], [[2, 2, 2]], row_upper=5, lower=0, upper=1, integer=[1, 1, 1]
    )
    assert lp.solve(equal_weights, verbose=True, **BARE).objective == -9
    assert "The best point came from greedy_packing." in capsys.readouterr().err
    solve_and_check()


@pytest.mark.parametrize("timing", [t for t in Timing if t not in (Timing.NODE, Timing.STOPPED_LP)])
def test_heuristic_runs_at_each_timing(add_rule, monkeypatch, timing):
    rule = add_rule(HEURISTICS, "greedy_packing").RULE
    rule.timings, rule.order, rule.runs_in_sub_mips = (timing,), 0, False
    calls = calls_of(monkeypatch, rule, "run")
    solve_and_check()
    assert calls


@pytest.mark.parametrize("timing", [Timing.FIRST_LP, Timing.NODE])
def test_dive(add_rule, monkeypatch, timing):
    rule = add_rule(HEURISTICS, "downward_diving").RULE
    rule.timings = (timing,)
    calls = calls_of(monkeypatch, rule, "score")
    solve_and_check()
    assert calls


@pytest.mark.parametrize("length", [1, 13, 15])
def test_point_of_the_wrong_length_names_its_heuristic(add_rule, monkeypatch, length):
    rule = add_rule(HEURISTICS, "greedy_packing").RULE
    monkeypatch.setattr(rule, "run", lambda *_: [[0] * length])
    with pytest.raises(ValueError, match=f"greedy_packing gave a point of shape .{length},"):
        solve_and_check()


@pytest.mark.parametrize("value", [float("nan"), float("inf")])
def test_heuristic_cannot_leave_a_non_finite_value_in_the_answer(add_rule, monkeypatch, value):
    rule = add_rule(HEURISTICS, "greedy_packing").RULE
    monkeypatch.setattr(rule, "run", lambda *_: [[1, value]])
    idle_column = lp.Problem([-1, 0], [[2, 0]], row_upper=3, lower=0, integer=[1, 1])
    assert lp.solve(idle_column, **BARE).x.tolist() == [1, 0]


def test_error_in_a_rule_reaches_the_caller(add_rule, monkeypatch):
    monkeypatch.delattr(add_rule(BRANCHING_RULES, "most_fractional").RULE, "score")
    with pytest.raises(NotImplementedError, match="MostFractional must define score"):
        solve_and_check(branching="most_fractional")


def test_listing_the_rules_loads_no_solver_module():
    program = (
        "import sys; from lpbackend.core.options import choices;"
        "assert 'strong' in choices('branching') and 'best_first' in choices('node_selection');"
        "print(*sorted(name for name in sys.modules if name.startswith('lpbackend.mip.')))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert loaded == ["lpbackend.mip.branching", "lpbackend.mip.node_selection"]
