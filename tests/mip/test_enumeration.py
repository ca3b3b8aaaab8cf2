"""Seeded small problems, whose answers are known from trying every point."""

import functools

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.core.options import choices
from tests.mip import problems
from tests.mip.against_highs import disagreement


@functools.cache
def case(seed):
    make = problems.fixed_charge_problem if seed % 4 == 3 else problems.boxed_problem
    problem = make(seed)
    return problem, problems.enumerated_optimum(problem)


def solve_cases(seeds, **options):
    """Check each answer, and return how many nodes they took."""
    nodes = 0
    for seed in seeds:
        problem, optimum = case(seed)
        solution = lp.solve(problem, mip_gap=0, **options)
        nodes += solution.nodes
        if optimum is None:
            assert solution.status == "infeasible", seed
            continue
        assert solution.status == "optimal", seed
        assert solution.objective == pytest.approx(optimum, abs=1e-9), seed
        assert (solution.bound, solution.gap) == (solution.objective, 0), seed
        problems.assert_integer_point(problem, solution.x)
    return nodes


@pytest.mark.parametrize("node_selection", choices("node_selection"))
@pytest.mark.parametrize("branching", choices("branching"))
def test_each_rule_finds_the_optimum(branching, node_selection):
    rules = {"branching": branching, "node_selection": node_selection}
    assert solve_cases(range(40), cuts=False, presolve=False, **rules) > 0


@pytest.mark.parametrize("cuts", [True, *([family] for family in choices("cuts"))], ids=str)
@pytest.mark.parametrize("presolve", [True, False])
def test_each_cut_family_keeps_the_optimum(cuts, presolve):
    solve_cases(range(40, 70), cuts=cuts, presolve=presolve)


@pytest.mark.parametrize("engine", ["dense", "sparse", "tableau"])
def test_each_engine_solves_the_nodes(engine):
    solve_cases(range(20), engine=engine, presolve=False)
    assert lp.solve(case(0)[0], engine=engine).stats.engine == engine


def test_the_cases_hold_both_verdicts():
    assert 0 < sum(case(seed)[1] is None for seed in range(70)) < 20


@pytest.mark.parametrize("node_selection", choices("node_selection"))
@pytest.mark.parametrize("branching", choices("branching"))
def test_each_rule_finds_the_optimum_in_a_real_tree(branching, node_selection):
    problem = problems.market_split(2, 14)
    A, b = problem.A[:, :14], problem.row_upper
    points = (np.arange(2**14)[:, None] >> np.arange(14)) & 1
    rules = {"branching": branching, "node_selection": node_selection}
    solution = lp.solve(problem, cuts=False, **rules)
    assert solution.objective == pytest.approx(abs(points @ A.T - b).sum(axis=1).min())
    assert solution.nodes > 20


@pytest.mark.parametrize("seed", [1785, 4925, 6565, 7159])
def test_tiny_costs_survive_a_presolve_that_removes_them_all(seed):
    assert disagreement(seed) is None


def test_round_off_is_not_scaled_up_into_a_cut():
    assert disagreement(9766) is None


def test_we_agree_with_highs_over_all_options():
    assert [(seed, fault) for seed in range(80) if (fault := disagreement(seed))] == []
