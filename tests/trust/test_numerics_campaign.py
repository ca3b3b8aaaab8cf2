"""A slice of the campaign of extreme numbers, and tests of its judge."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

import lpmodel as lp
from tests.mip import problems
from tests.trust import campaign, numerics_campaign
from tests.trust.enumeration import ExactProblem, optimum


def test_no_step_cuts_off_the_optimum_of_an_extreme_problem(capfd):
    counts, faults = campaign.run(numerics_campaign.checked_cases, range(800))
    assert faults == {}
    assert counts["agrees"] == 800
    assert capfd.readouterr().err == ""


def test_huge_costs_that_differ_by_one_are_told_apart():
    sizes = 1e14 - np.array([5, 6, 9, 3, 0])
    problem = lp.Problem(-sizes, [sizes], row_upper=2e14 - 4, lower=0, upper=1, integer=[1] * 5)
    assert lp.solve(problem, mip_gap=0, presolve=False).objective == -(2e14 - 5)


@pytest.mark.parametrize("seed", range(20))
def test_elimination_agrees_with_a_grid_where_the_reals_are_whole(seed):
    problem, exact = problems.fixed_charge_problem(seed), ExactProblem()
    for cost, upper, is_integer in zip(problem.c, problem.upper, problem.integer, strict=True):
        (exact.add_integer if is_integer else exact.add_real)(int(cost), 0, int(upper))
    for row, *sides in zip(problem.A.toarray(), problem.row_lower, problem.row_upper, strict=True):
        exact.add_row(
            dict(enumerate(map(int, row))), *(s if np.isinf(s) else int(s) for s in sides)
        )
    truth = optimum(exact)
    assert (truth and truth.objective) == problems.enumerated_optimum(problem)


@pytest.mark.parametrize(
    ("status", "x", "objective", "bound", "judgement"),
    [
        ("optimal", [0, 40], -40, -40, "agrees"),
        ("optimal", [1, 40], -110, -110, "infeasible point"),
        ("optimal", [0.5, 40], -75, -75, "infeasible point"),
        ("optimal", [0, 39.9999], -39.9999, -40, "wrong optimum"),
        ("optimal", [0, 40], -40, -39.9999, "invalid bound"),
        ("optimal", [0, 39], -40, -40, "objective is not that of the point"),
        ("infeasible", [], None, None, "wrong verdict"),
        ("node_limit", [], None, None, "no verdict (node_limit)"),
    ],
)
def test_the_judge_names_each_kind_of_fault(status, x, objective, bound, judgement):
    exact = ExactProblem()
    bonus, sales = exact.add_integer(-70), exact.add_real(-1, 0, 40)
    exact.add_row({sales: 1, bonus: -(10**9)}, lower=Fraction("40.001") - 10**9)
    solution = SimpleNamespace(
        status=status, x=np.array(x, float), objective=objective, bound=bound
    )
    assert numerics_campaign.judge(exact, optimum(exact), solution, 1, 0) == judgement
