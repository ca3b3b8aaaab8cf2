"""Random mixtures of all the special constraints agree with enumeration."""

import math

import numpy as np
import pytest

import lpmodel as lp
from tests.support.mixtures import WIDTH, mixture


def assert_agrees(made, solution):
    best = made.optimum()
    expected = {math.inf: "infeasible", -math.inf: "unbounded"}.get(best, "optimal")
    assert solution.status == expected, made.model
    if expected == "optimal":
        assert solution.objective == pytest.approx(best, abs=1e-6), made.model
        assert made.cost[: len(solution.x)] @ solution.x == pytest.approx(best, abs=1e-6)
    if expected != "infeasible":
        assert made.holds(solution.x), made.model
    if expected == "unbounded":
        ray = solution.ray / np.abs(solution.ray).max()
        assert made.cost[: len(ray)] @ ray < 0
        assert all(made.holds(solution.x + step * ray) for step in (7, 1000)), made.model


def check_optimum(seed, is_bounded):
    made = mixture(seed, is_bounded)
    assert_agrees(made, made.model.optimize(mip_gap=0, presolve=seed % 3 > 0))


def check_edits(seed, is_bounded):
    """Solve one model under changing objectives, which make its functions convex or not."""
    made = mixture(seed, is_bounded)
    m, count = made.model, len(made.variables)
    for _ in range(3):
        start = m.optimize()
        made.cost[:count] = made.rng.integers(-2, 3, count) * (made.rng.random(count) < 0.5)
        m.minimize(made.cost[:count] @ m.variables)
        has_start = start.status == "optimal" and seed % 2 and made.optimum() > -math.inf
        options = {"start": start} if has_start else {}
        assert_agrees(made, m.optimize(mip_gap=0, **options))


def check_conflict(seed, is_bounded):
    """Return whether there was a conflict to check."""
    made = mixture(seed, is_bounded, row_count=4)
    if made.model.optimize().status != "infeasible":
        return False
    found, zero = made.model.conflict(), np.zeros(WIDTH)
    members = [each.name for each in found.constraints]
    members += [(x.name, side) for x, side in found.bounds]
    assert found.irreducible
    if not found.integers:  # The enumeration knows the values of an integer only within its bounds.
        assert made.optimum(members, zero) == math.inf, found
        for spared in members:
            assert made.optimum([each for each in members if each != spared], zero) == 0, found
    try:
        repair = made.model.least_violation()
    except lp.NoSolutionError:
        rows = {each.name for each in made.model.constraints}
        assert made.optimum(made.members.keys() - rows, zero) == math.inf
        return True
    assert repair.total > 0
    for constraint, (lower, upper) in repair.bounds.items():
        constraint.lower, constraint.upper = lower, upper
    assert made.model.optimize().status in ("optimal", "unbounded")
    return True


@pytest.mark.parametrize("is_bounded", [True, False])
def test_the_optimum_is_that_of_enumeration(is_bounded):
    for seed in range(65):
        check_optimum(seed, is_bounded)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("is_bounded", [True, False])
def test_a_new_objective_is_solved_rightly_from_the_last_answer(is_bounded):
    for seed in range(10):
        check_edits(seed, is_bounded)


@pytest.mark.parametrize("presolve", [True, False])
def test_a_binary_that_a_ray_has_fixed_implies_no_false_bounds(presolve):
    m = lp.Model()
    x, y = m.add_variable(), m.add_variable(upper=4)
    size = m.add_abs(x)
    m.add_sos([size, y])
    m.maximize(size)
    assert m.optimize(presolve=presolve).status == "unbounded"


@pytest.mark.parametrize("is_bounded", [True, False])
def test_a_conflict_has_no_member_to_spare_and_the_least_violation_repairs(is_bounded):
    assert sum(check_conflict(seed, is_bounded) for seed in range(20)) >= 3
