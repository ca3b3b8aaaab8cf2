"""Infeasible, unbounded, and the problems that tempt a solver to a wrong answer."""

import csv
import warnings
from pathlib import Path

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.mip.data import MipData
from lpbackend.mip.tree.tree import Tree
from lpmodel.core.problem import to_program
from tests.mip import problems
from tests.support.certificates import assert_unbounded

CASES = Path(__file__).parents[1] / "cases"
with (CASES / "expected.csv").open() as file:
    INTEGER_CASES = [case for case in csv.DictReader(file) if case["integer"] == "yes"]


@pytest.fixture(
    params=[{}, {"presolve": False, "cuts": False, "scale": False}], ids=["all", "bare"]
)
def options(request):
    return {"node_limit": 10_000, **request.param}


def integer_problem(c, A, **rest):
    return lp.Problem(c, A, **{"integer": np.ones(len(c), dtype=bool), **rest})


@pytest.mark.parametrize("case", INTEGER_CASES, ids=lambda case: case["file"])
def test_sample_file(case, options):
    with warnings.catch_warnings(action="ignore"):
        problem = lp.read(CASES / case["file"]).compile()
    solution = lp.solve(problem, **options)
    assert solution.status == case["status"]
    if case["objective"]:
        assert solution.objective == pytest.approx(float(case["objective"]))
        problems.assert_integer_point(problem, solution.x)


@pytest.mark.parametrize("big", [1e5, 1e7, 1e9, 1e12])
def test_a_big_m_switch_is_paid_for(big, options):
    m = lp.Model()
    make = m.add_variables(2, name="make", lower=0)
    buy = m.add_variable("buy", lower=0)
    is_open = m.add_variables(2, name="open", binary=True)
    m.add_constraint(make.sum() + buy >= 4)
    m.add_constraints(make <= big * is_open)
    m.minimize(np.array([3, 2]) @ make + np.array([50, 60]) @ is_open + 20 * buy)
    solution = m.optimize(**options)
    assert solution.objective == pytest.approx(62)
    assert list(solution.value(is_open)) == [1, 0]


@pytest.mark.parametrize("big", [1e6, 1e9])
def test_a_big_m_disjunction_keeps_two_jobs_apart(big, options):
    m = lp.Model()
    start = m.add_variables(2, name="start", lower=0)
    first = m.add_variable("first", binary=True)
    m.add_constraint(start[0] + 3 <= start[1] + big * (1 - first))
    m.add_constraint(start[1] + 5 <= start[0] + big * first)
    m.minimize(start.sum())
    assert m.optimize(**options).objective == pytest.approx(3)


def test_a_ray_and_an_integer_point_make_it_unbounded(options):
    problem = integer_problem([-1, -1], [[3, -5]], row_lower=1, row_upper=1, lower=0)
    solution = lp.solve(problem, **options)
    assert_unbounded(problem, solution)
    problems.assert_integer_point(problem, solution.x)


@pytest.mark.parametrize(
    "problem",
    [
        integer_problem([-1, 0], [[2, -2]], row_lower=1, row_upper=1),
        integer_problem([-1, 0], [[3, -3]], row_lower=1, row_upper=2, lower=0),
        integer_problem([1, 0, 0], [[1, -2, 0], [1, 0, -2]], row_lower=[0, 1], row_upper=[0, 1]),
        integer_problem([-1, 0], [[0, 4]], row_lower=1, row_upper=3, integer=[0, 1]),
        integer_problem([-1, 0], [[1, 1]], row_lower=0, lower=[0, 0.2], upper=[np.inf, 0.8]),
    ],
)
def test_a_ray_without_an_integer_point_is_infeasible(problem, options):
    assert lp.solve(problem, relax=True).status == "unbounded"
    assert lp.solve(problem, **options).status == "infeasible"


def test_tiny_costs_are_not_taken_for_zero(options):
    problem = problems.knapsacks(2, 15)
    tiny = lp.solve(problems.changed(problem, c=problem.c * 1.1e-10), mip_gap=0, **options)
    assert tiny.objective == pytest.approx(lp.solve(problem, mip_gap=0).objective * 1.1e-10, abs=0)


def test_a_small_gain_is_kept_when_presolve_coarsens_the_objective():
    coarse = to_program(integer_problem([1000], np.zeros((0, 1)), lower=0, upper=5))
    tree = Tree(MipData(coarse, Tolerances()), 0.0, None)
    tree.set_best(2000.5)
    assert not tree.prunes(2000)
    assert tree.prunes(2002)


def test_no_rows(options):
    problem = integer_problem([1, -1], np.zeros((0, 2)), lower=-2.5, upper=3.5)
    assert list(lp.solve(problem, **options).x) == [-2, 3]


def test_relax_solves_the_relaxation():
    problem = integer_problem([1], [[2]], row_upper=3, maximize=True)
    assert lp.solve(problem, relax=True).objective == 1.5
    assert lp.solve(problem).objective == 1
