"""A start method may hand back a point. Crossover takes it to a vertex, unless that is unwanted."""

import numpy as np
import pytest

import lpmodel as lp
from lpbackend.core.registry import START_METHODS
from lpbackend.start.base import Estimate
from tests.support.certificates import assert_optimal
from tests.support.rules import assert_proved_without_remedy

POINT = {"method": "highs_point"}
# Every point between (1, 3) and (3, 1) is optimal.
EDGE = lp.Problem([1, 1], [[1, 1], [1, -1]], row_upper=[4, 9], lower=0, upper=3, maximize=True)


@pytest.fixture
def rule(add_rule):
    return add_rule(START_METHODS, "highs_point").RULE


def test_a_point_ends_at_a_vertex(rule):
    solution = lp.solve(EDGE, **POINT)
    assert_proved_without_remedy(EDGE, solution)
    assert sorted(solution.x) == pytest.approx([1, 3])
    assert solution.stats.method == "highs_point" and "crossover" in solution.stats.seconds


def test_without_crossover_the_point_is_the_answer(rule):
    solution = lp.solve(EDGE, crossover=False, **POINT)
    assert_optimal(EDGE, solution)
    assert solution.x.min() > 1.1 and solution.basis is None
    assert (solution.stats.recoveries, solution.stats.proof) == ([], "loose")
    assert solution.exact().objective == 4 and "optimal" in str(solution.report())
    with pytest.raises(lp.NoSolutionError, match=r"no basis.*crossover=True"):
        solution.alternatives()


def test_a_point_without_a_proof_is_crossed_over_after_all(rule):
    rule.noise = 0.01
    solution = lp.solve(EDGE, crossover=False, **POINT)
    assert_optimal(EDGE, solution)
    assert (solution.stats.recoveries, solution.basis) == (["crossover"], None)


def test_the_root_of_an_integer_problem_is_always_crossed_over(rule):
    A = [[2, 3, 1], [4, 1, 2], [3, 4, 2]]
    problem = lp.Problem(
        [5, 4, 3], A, row_upper=[5.5, 11, 8], lower=0, maximize=True, integer=[True] * 3
    )
    solution = lp.solve(problem, presolve=False, crossover=False, **POINT)
    assert (solution.objective, solution.stats.recoveries) == (pytest.approx(13), [])


def test_a_point_that_is_not_finite_leads_to_a_cold_start(rule, monkeypatch):
    monkeypatch.setattr(rule, "run", lambda *_: Estimate(np.full(2, np.nan), np.zeros(2)))
    assert lp.solve(EDGE, **POINT).stats.recoveries == ["cold_start"]


def test_a_point_of_another_shape_is_refused(rule, monkeypatch):
    monkeypatch.setattr(rule, "run", lambda *_: Estimate(np.zeros(3), np.zeros(2)))
    with pytest.raises(lp.ModelError, match=r"x has the shape \(3,\)"):
        lp.solve(EDGE, **POINT)
