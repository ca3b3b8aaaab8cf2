"""Every engine, method, pricing rule and ratio test against HiGHS, with certificates checked."""

import itertools

import pytest

import lpmodel as lp
from benchmarks.highs import solve_with_highs
from tests.support.random_problems import random_problem
from tests.support.rules import assert_proved_without_remedy, named

RULES = list(itertools.product(*map(named, ["engine", "method", "pricing", "ratio_test"])))


@pytest.fixture(scope="module")
def problems_and_peer_answers():
    problems = [random_problem(seed, size=8 if seed % 4 else 30) for seed in range(160)]
    return [(problem, solve_with_highs(problem, presolve="off")) for problem in problems]


@pytest.mark.parametrize(("engine", "method", "pricing", "ratio_test"), RULES)
def test_verdicts_are_proved_and_agree_with_highs(
    problems_and_peer_answers, engine, method, pricing, ratio_test
):
    seen = set()
    for problem, (status, objective) in problems_and_peer_answers:
        solution = lp.solve(
            problem,
            engine=engine,
            method=method,
            pricing=pricing,
            ratio_test=ratio_test,
            presolve=False,
        )
        assert_proved_without_remedy(problem, solution)
        if status in ("optimal", "infeasible", "unbounded"):
            assert solution.status == status
        if status == "optimal":
            assert solution.objective == pytest.approx(objective, abs=1e-7)
        seen.add(solution.status)
    assert seen == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("engine", named("engine"))
def test_an_optimal_basis_needs_no_pivot(problems_and_peer_answers, engine, presolve):
    for problem, (status, _) in problems_and_peer_answers:
        if status == "optimal":
            basis = lp.solve(problem, presolve=presolve).basis
            again = lp.solve(problem, engine=engine, basis=basis)
            assert_proved_without_remedy(problem, again)
            assert again.iterations == 0
