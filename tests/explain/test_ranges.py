from dataclasses import replace

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.highs import solve_with_highs
from benchmarks.instances import instances
from tests.support.random_problems import random_problem

inf = np.inf


def plan():
    m = lp.Model("plan")
    x = m.add_variables(["doors", "windows"], name="make", lower=0)
    rows = m.add_constraints(np.array([[1, 0], [0, 2], [3, 2]]) @ x <= [4, 12, 18], name="plant")
    m.maximize(3 * x["doors"] + 5 * x["windows"])
    return m, x, rows


def test_the_textbook_ranges():
    m, x, rows = plan()
    s = m.optimize()
    assert s.cost_range(x["doors"]) == pytest.approx((0, 7.5))
    assert s.cost_range(x["windows"]) == pytest.approx((2, inf))
    low, high = s.rhs_range(rows)
    assert low == pytest.approx([2, 6, 12]) and high == pytest.approx([inf, 18, 24])
    assert s.rhs_range({"last": rows[2]}).high["last"] == pytest.approx(24)
    rows[2].rhs = 1
    m.optimize()
    assert s.rhs_range(rows[2]) == pytest.approx((12, 24))


def with_cost(problem, j, cost):
    moved = replace(problem)
    moved.c[j] = cost
    return moved


def with_rhs(problem, i, old, new):
    moved = replace(problem)
    for bounds in (moved.row_lower, moved.row_upper):
        if bounds[i] == old:
            bounds[i] = new
    return moved


def assert_ranges_hold(problem, columns, rows, are_tight=False):
    """The objective is linear within a range and, without degeneracy, not beyond it."""
    s = lp.solve(problem)
    report = s.report()
    cases = [
        (s.cost_range(j), problem.c[j], s.x[j], lambda v, j=j: with_cost(problem, j, v))
        for j in columns
    ] + [
        (s.rhs_range(i), rhs, s.row_duals[i], lambda v, i=i, rhs=rhs: with_rhs(problem, i, rhs, v))
        for i in rows
        if np.isfinite(rhs := report.constraints[i].rhs)
    ]
    for (low, high), now, slope, moved in cases:
        assert low <= now <= high
        for end, outwards in ((low, -1), (high, 1)):
            inside = np.clip(end, now - 100, now + 100)
            inside += 1e-3 * (now - inside)  # at the very end, HiGHS stops within its tolerance
            predicted = s.objective + slope * (inside - now)
            assert solve_with_highs(moved(inside))[1] == pytest.approx(predicted, 1e-7, 1e-6)
            if are_tight and np.isfinite(end):
                beyond = end + outwards * 0.1 * (1 + abs(end))
                predicted = s.objective + slope * (beyond - now)
                assert solve_with_highs(moved(beyond))[1] != pytest.approx(predicted, 1e-10, 1e-8)


def test_ranges_hold_on_degenerate_problems():
    problems = [p for p in map(random_problem, range(40)) if lp.solve(p).status == "optimal"]
    problems = [p for p in problems if len(p.c)]  # HiGHS has no verdict without columns
    assert len(problems) > 10
    for problem in problems:
        assert_ranges_hold(problem, range(len(problem.c)), range(len(problem.row_lower)))


@pytest.mark.parametrize("seed", range(8))
def test_ranges_are_the_widest_without_degeneracy(seed):
    rng = np.random.default_rng(seed)
    A, x = rng.normal(size=(4, 6)), rng.uniform(-1, 1, 6)
    row_lower, row_upper = A @ x - [inf, 1, 0.5, 0], A @ x + [1, inf, 0.7, 0]
    problem = lp.Problem(rng.normal(size=6), A, row_lower, row_upper, -2, 3, maximize=seed % 2)
    assert_ranges_hold(problem, range(6), range(4), are_tight=True)


def test_ranges_follow_a_change_of_units():
    problem = lp.generate.planted(6, 8, seed=3).problem
    units = 10.0 ** np.array([6, -5, 0, 5, -6, 3, 0, -2])
    scaled = replace(problem, c=problem.c * units, A=problem.A * units)
    found, expected = (np.array(lp.solve(p).cost_range(range(8))) for p in (scaled, problem))
    assert found / units == pytest.approx(expected, rel=1e-6)


def test_ranges_need_an_optimal_basis():
    m, x, rows = plan()
    whole = m.add_variable("whole", binary=True)
    with pytest.raises(lp.NoSolutionError, match="relax=True"):
        m.optimize().cost_range(whole)
    assert m.optimize(relax=True).rhs_range(rows[2]) == pytest.approx((12, 24))
    m.add_constraint(x.sum() >= 100)
    with pytest.raises(lp.NoSolutionError, match="infeasible"):
        m.optimize().rhs_range(rows[0])


@pytest.mark.instances
@pytest.mark.parametrize(
    "instance", [i for i in instances("netlib") if 30 <= i.rows <= 200], ids=str
)
def test_ranges_hold_on_netlib(instance):
    problem = lp.read(instance.path).compile()
    rng = np.random.default_rng(0)
    rows, columns = (rng.choice(count, 3).tolist() for count in problem.A.shape)
    assert_ranges_hold(problem, columns, rows)
