"""Finite numbers from the ends of the range: a proved verdict or an honest failure, in silence."""

import numpy as np
import pytest

import lpmodel as lp
from tests.mip.problems import changed
from tests.trust.campaign import has_proof, is_lost_in_rounding
from tests.trust.hard_problems import ordinary, pick, random_options

ABSURD = [1.7e308, 1e300, 1e155, 1e30, 9e19, 1e-30, 1e-155, 1e-300, 2.2e-308, 1e-310, 5e-324]


def absurd_problem(rng):
    problem = ordinary(rng)
    for _ in range(rng.integers(1, 4)):
        name = pick(rng, ["c", "A", "A", "lower", "upper", "row_lower", "row_upper"])
        numbers = getattr(problem, name)
        is_hit = (rng.random(numbers.shape) < pick(rng, [0.1, 0.4, 1])) & np.isfinite(numbers)
        numbers[is_hit] = np.sign(numbers[is_hit]) * pick(rng, ABSURD)
    return problem


def check_absurd_problem(seed):
    rng = np.random.default_rng(seed)
    problem = absurd_problem(rng)
    options = random_options(rng, problem)
    if seed % 4 == 0 and len(problem.c) < 8:
        problem.integer = rng.random(len(problem.c)) < 0.5
    try:
        solution = lp.solve(problem, node_limit=200, **options)
    except lp.ModelError as error:
        assert "bound" in str(error)  # one of 1e20 or more, on the side where it admits nothing
        return "refused"
    if solution.status == "optimal":
        assert np.isfinite(solution.objective)
    if solution.status != "numerical_error" and not problem.integer.any():
        checked = changed(problem)  # with bounds from 1e20 made infinite
        with np.errstate(all="ignore"):
            assert has_proof(checked, solution) or is_lost_in_rounding(checked, solution)
    return solution.status


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_absurd_numbers_give_a_proof_or_an_honest_failure(capfd):
    outcomes = {check_absurd_problem(seed) for seed in range(150)}
    assert {"optimal", "infeasible", "unbounded"} <= outcomes
    assert capfd.readouterr().err == ""
