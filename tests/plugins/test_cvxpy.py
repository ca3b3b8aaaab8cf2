import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as cvxpy_tests

import lpmodel as lp
from lpmodel.plugins.cvxpy import Solver
from tests.support.plugin_data import knapsack, packing

LPS, INFEASIBLE = cvxpy_tests.StandardTestLPs, cvxpy_tests.StandardTestInfeasibleProblems
EXCEPTIONS = {"test_lp_7": "It imports the solver SDPA, to ask for its precision."}
OWN_SUITE = [
    getattr(suite, name)
    for suite in (LPS, INFEASIBLE)
    for name in vars(suite)
    if name.startswith(("test_lp", "test_mi_lp")) and name not in EXCEPTIONS
]


@pytest.mark.parametrize("test", OWN_SUITE, ids=lambda test: test.__name__)
def test_cvxpys_own_suite(test):
    test(solver=Solver())


def test_values_and_duals_are_those_of_highs():
    c, A, b = packing()
    x, y = cp.Variable(12, bounds=[0, 2]), cp.Variable((2, 3), nonneg=True)
    rows = [A @ x <= b, x[0] - x[1] == 0.25, cp.vec(y, order="C") >= x[:6] + 0.1]
    problem = cp.Problem(cp.Maximize(c @ x - 0.1 * cp.sum(y) - 0.1 * cp.abs(x[7] - 9) + 7), rows)
    answers = []
    for solver in (Solver(), cp.HIGHS):
        parts = [problem.solve(solver=solver), x.value, y.value, *(r.dual_value for r in rows)]
        answers.append(np.concatenate([np.ravel(part) for part in parts]))
    assert answers[0] == pytest.approx(answers[1], abs=1e-7)


def test_a_new_parameter_starts_from_the_last_basis():
    c, A, b = packing(rows=30, columns=40)
    x, limit = cp.Variable(40, bounds=[0, 2]), cp.Parameter(30, value=b)
    problem = cp.Problem(cp.Maximize(c @ x), [A @ x <= limit])
    problem.solve(solver=Solver())
    limit.value = b * 1.001
    warm = problem.solve(solver=Solver()), problem.solver_stats.num_iters
    cold = problem.solve(solver=Solver(), warm_start=False), problem.solver_stats.num_iters
    assert warm[0] == pytest.approx(cold[0]) and 3 * warm[1] < cold[1]


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_limits_gaps_and_start_values():
    c, A, b = knapsack()
    x = cp.Variable(40, boolean=True)
    problem = cp.Problem(cp.Maximize(c @ x), [A @ x <= b])
    with pytest.raises(cp.SolverError, match="time_limit"):
        problem.solve(solver=Solver(), time_limit=0)
    x.value = np.arange(40) < 3
    assert problem.solve(solver=Solver(node_limit=0), threads=1) >= c[:3].sum()
    assert problem.status == cp.USER_LIMIT and np.all(A @ x.value <= b)
    problem.solve(solver=Solver(), highs_options={"mip_rel_gap": 0.05})
    assert problem.status == cp.OPTIMAL and 1e-4 < problem.solver_stats.extra_stats.gap <= 0.05


def test_the_solver_sees_the_constant_of_the_objective():
    x = cp.Variable(integer=True, bounds=[0.5, 9])
    problem = cp.Problem(cp.Minimize(x - 100))
    assert problem.solve(solver=Solver(cutoff=-98)) == -99
    assert problem.solver_stats.extra_stats.objective == -99


def test_the_log_is_shown_only_when_asked_for(capsys):
    x = cp.Variable(nonneg=True)
    problem = cp.Problem(cp.Minimize(x), [x >= 1])
    problem.solve(solver=Solver())
    assert capsys.readouterr() == ("", "")
    problem.solve(solver=Solver(), verbose=True)
    assert " s] " in capsys.readouterr().out


def test_cones_and_bad_options_are_refused():
    x = cp.Variable(2)
    for objective in (cp.norm(x, 2), cp.sum_squares(x), cp.sum(cp.exp(x))):
        with pytest.raises(cp.SolverError):
            cp.Problem(cp.Minimize(objective), [x >= 1]).solve(solver=Solver())
    with pytest.raises(lp.ModelError, match="Did you mean 'time_limit'"):
        cp.Problem(cp.Minimize(x[0]), [x >= 1]).solve(solver=Solver(), TimeLimit=1)
