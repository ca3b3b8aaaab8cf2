import gc
import weakref
from decimal import Decimal

import numpy as np
import pulp
import pytest
from pulp.tests import test_pulp as pulp_tests

from lpmodel.plugins.pulp import Solver
from tests.support.plugin_data import BEST_OF_KIND, GAINS, knapsack, packing

pytestmark = [
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
    pytest.mark.usefixtures("own_folder"),
]
QUIET = Solver(msg=False)


@pytest.fixture
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # PuLP's tests write files.


class TestPuLPsOwnSuite(pulp_tests.BaseSolverTest.PuLPTest):
    solveInst = Solver


class NamedHighs(Solver):
    name = "HiGHS"


@pytest.mark.parametrize(
    "name",
    [
        "test_dual_variables_reduced_costs",
        pytest.param("test_measuring_solving_time", marks=pytest.mark.release),
    ],
)
def test_what_pulp_checks_only_for_solvers_that_it_knows(name):
    case = pulp_tests.BaseSolverTest.PuLPTest(name)
    case.solver = NamedHighs(msg=False)
    getattr(case, name)()


def built(c, A, b, sense=pulp.LpMaximize, **kind):
    problem = pulp.LpProblem("test", sense)
    x = [problem.add_variable(f"x{j:02}", 0, 2, **kind) for j in range(len(c))]
    problem += -sense * pulp.lpDot(c.tolist(), x) + 7
    for row, limit in zip(A.tolist(), b.tolist(), strict=True):
        problem += pulp.lpDot(row, x) <= limit
    return problem, x


def answer(problem):
    rows, x = problem.constraints(), problem.variables()
    values = [(v.varValue, v.dj) for v in x] + [(row.pi, row.slack) for row in rows]
    return [problem.status, problem.sol_status, problem.objective.value(), *np.ravel(values)]


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_values_duals_and_slacks_are_those_of_pulps_default_solver(sense):
    problem, x = built(*packing(), sense)
    problem += x[0] - x[1] == 0.25
    problem += x[2] + x[3] >= 3.5
    problem += x[4] + x[5] >= -1
    problem.solve(QUIET)
    found = answer(problem)
    if not (peer := pulp.PULP_CBC_CMD(msg=False)).available():
        pytest.skip("PuLP has no CBC for this platform")
    problem.solve(peer)
    assert found == pytest.approx(answer(problem), abs=1e-5)


def test_an_edited_problem_starts_from_its_last_basis():
    problem, x = built(*packing(rows=30, columns=40))
    problem.solve(QUIET)
    cold = problem.solverModel.iterations
    problem.solve(Solver(msg=False))
    assert problem.solverModel.iterations == 0 < cold
    rng = np.random.default_rng(0)
    for step in range(8):
        extra = problem.add_variable(f"a{step}", None if step % 2 else 0, 1)  # It sorts first.
        problem += extra + x[step] <= 1.5
        problem.objective += 0.1 * extra
        x[rng.integers(40)].upBound = None
        problem.solve(QUIET)
        found = problem.objective.value()
        assert problem.solverModel.iterations < cold
        problem.solve(pulp.HiGHS(msg=False))
        assert found == pytest.approx(problem.objective.value())


def test_a_solved_problem_can_be_freed():
    problem, _ = built(*packing())
    problem.solve(QUIET)
    alive = weakref.ref(problem)
    del problem, _
    gc.collect()
    assert alive() is None


def test_limits_gaps_and_start_values():
    problem, x = built(*knapsack(), cat="Binary")
    assert problem.solve(Solver(msg=False, timeLimit=0)) == pulp.LpStatusNotSolved
    assert (problem.sol_status, x[0].varValue) == (pulp.LpSolutionNoSolutionFound, None)
    for j, v in enumerate(x):
        v.setInitialValue(int(j < 3))
    started = problem.objective.value()
    problem.solve(Solver(msg=False, warmStart=True, maxNodes=0, threads=1, timeMode="elapsed"))
    assert (problem.status, problem.sol_status) == (1, pulp.LpSolutionIntegerFeasible)
    assert problem.objective.value() >= started and problem.valid(1e-9)
    for gap in ({"gapRel": 0.05}, {"gapAbs": 500}, {"mip_gap": 0.05}, {"mip_rel_gap": 0.05}):
        problem.solve(Solver(msg=False, **gap))
        assert problem.sol_status == pulp.LpSolutionOptimal and x[0].dj is None
        assert 1e-4 < problem.solverModel.gap <= 0.05
    problem.solve(Solver(msg=False, mip=False))
    assert any(0 < v.varValue < 1 for v in x) and x[0].dj is not None


def test_no_stale_value_outlives_an_infeasible_solve():
    problem, x = built(*packing())
    problem.solve(QUIET)
    problem += x[0] >= Decimal("2.5")
    assert problem.solve(QUIET) == pulp.LpStatusInfeasible
    assert x[0].varValue is None and problem.constraints()[0].pi is None


def test_the_log_goes_where_pulp_says(capsys, tmp_path):
    problem, _ = built(*packing())
    problem.solve(Solver(msg=False, logPath=tmp_path / "log"))
    assert "optimal" in (tmp_path / "log").read_text() and capsys.readouterr() == ("", "")
    problem.solve(pulp.getSolver("LPMODEL"))
    assert "optimal" in capsys.readouterr().out


def test_errors_are_pulps_and_use_the_users_names():
    problem, x = built(*packing())
    with pytest.raises(pulp.PulpSolverError, match="Did you mean 'time_limit'"):
        problem.solve(Solver(time_limt=1))
    problem.constraints()[1].expr[x[3]] = np.inf
    with pytest.raises(pulp.PulpSolverError, match="coefficient of x03 in constraint 2 is inf"):
        problem.solve(QUIET)


@pytest.mark.parametrize("kind", [1, 2])
def test_an_ordered_set_goes_by_its_weights(kind):
    problem = pulp.LpProblem("test", pulp.LpMaximize)
    x = [problem.add_variable(f"x{j}", 0, 1) for j in range(5)]  # The last is only in the set.
    problem += pulp.lpDot(GAINS, x[:4])
    getattr(problem, f"sos{kind}")["set"] = {x[j]: j for j in (0, 2, 1, 4, 3)}
    problem.solve(QUIET)
    assert problem.objective.value() == BEST_OF_KIND[kind] and x[4].varValue == 0
