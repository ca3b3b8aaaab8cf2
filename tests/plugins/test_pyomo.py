import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import IncompatibleModelError, NoFeasibleSolutionError
from pyomo.gdp import Disjunction

import lpmodel as lp
from lpmodel.plugins.pyomo import Solver
from tests.support.foreign_suites import outcomes
from tests.support.plugin_data import BEST_OF_KIND, GAINS, knapsack, packing

EXCEPTIONS = {
    "TestSolvers.test_mutable_quadratic_objective": "Its objective is quadratic.",
}
LENIENT = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}


@pytest.mark.release
def test_the_suite_that_pyomo_runs_on_highs(tmp_path):
    suite = "pyomo.contrib.solver.tests.solvers.test_solvers"
    passed, failed = outcomes("pyomo", tmp_path, suite, "-k", "highs")
    # The names hold the position of HiGHS in a list, which differs from one release to the next.
    assert {name: why for name, why in failed.items() if not name.startswith((*EXCEPTIONS,))} == {}
    assert len(passed) >= 40


def built(c, A, b, domain=pyo.Reals):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(c)), bounds=(0, 2), domain=domain)
    m.limit = pyo.Param(range(len(b)), initialize=dict(enumerate(b)), mutable=True)
    m.rows = pyo.Constraint(
        range(len(b)), rule=lambda m, i: sum(a * m.x[j] for j, a in enumerate(A[i])) <= m.limit[i]
    )
    m.gain = pyo.Objective(expr=sum(a * m.x[j] for j, a in enumerate(c)) + 7, sense=pyo.maximize)
    return m


def test_values_duals_and_reduced_costs_are_those_of_highs():
    m = built(*packing())
    m.band = pyo.Constraint(expr=(0.5, m.x[0] - m.x[1] + 0.25, 0.75))
    m.tie = pyo.Constraint(expr=m.x[2] == m.x[3] + m.x[4])
    m.x[4].fix(0.3)
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    answers = []
    for name in ("lpmodel", "highs"):
        results = pyo.SolverFactory(name).solve(m)
        assert pyo.check_optimal_termination(results)
        free = [v for v in m.x.values() if not v.fixed]
        duals = [m.dual[row] for row in m.component_data_objects(pyo.Constraint)]
        values = [v.value for v in free] + [m.rc[v] for v in free]
        answers.append([results.problem.lower_bound, *values, *duals])
    assert answers[0] == pytest.approx(answers[1], abs=1e-7)


def test_an_edited_model_starts_from_its_last_basis():
    m, solver = built(*packing(rows=30, columns=40)), Solver()
    solver.solve(m)
    m.limit[0] = 0.99 * m.limit[0].value
    m.rows[1].deactivate()
    m.x[3].fix(m.x[3].value)
    warm, cold = solver.solve(m), Solver().solve(m)
    assert warm.incumbent_objective == pytest.approx(cold.incumbent_objective)
    assert 2 * warm.extra_info.simplex_iteration_count < cold.extra_info.simplex_iteration_count


def test_limits_gaps_and_start_values():
    c, A, b = knapsack()
    m = built(c, A, b, pyo.Binary)
    results = Solver().solve(m, time_limit=0, **LENIENT)
    assert results.termination_condition == TerminationCondition.maxTimeLimit
    assert results.solution_status == SolutionStatus.noSolution
    m.x.set_values({j: int(j < 3) for j in m.x})
    results = pyo.SolverFactory("lpmodel").solve(m, warmstart=True, options={"node_limit": 0})
    assert results.solver.termination_condition == pyo.TerminationCondition.maxIterations
    assert pyo.value(m.gain) >= c[:3].sum() + 7
    for gap in ({"rel_gap": 0.05}, {"abs_gap": 500}, {"solver_options": {"mip_rel_gap": 0.05}}):
        results = Solver().solve(m, threads=1, **gap)
        assert 1e-4 < results.objective_bound / results.incumbent_objective - 1 <= 0.05


def test_a_row_that_fixed_variables_break_is_infeasible():
    m = built(*packing())
    m.x[0].fix(1)
    m.broken = pyo.Constraint(expr=m.x[0] >= 1.5)
    assert Solver().solve(m, **LENIENT).termination_condition.name == "provenInfeasible"
    with pytest.raises(NoFeasibleSolutionError):
        pyo.SolverFactory("lpmodel").solve(m)


def test_the_log_is_kept_and_shown_only_when_asked_for(capsys):
    m = built(*packing())
    assert "optimal" in Solver().solve(m).solver_log and capsys.readouterr() == ("", "")
    pyo.SolverFactory("lpmodel").solve(m, tee=True)
    assert "optimal" in capsys.readouterr().out


@pytest.mark.parametrize(
    "component",
    [
        lambda m: pyo.Constraint(expr=m.x[0] * m.x[1] <= 1),
        lambda m: Disjunction(expr=[[m.x[0] <= 0], [m.x[1] <= 0]]),
    ],
)
def test_what_is_not_linear_is_refused_by_name(component):
    m = built(*packing())
    m.culprit = component(m)
    with pytest.raises(IncompatibleModelError, match="culprit"):
        Solver().solve(m)


def test_bad_data_is_refused_by_name():
    m = built(*packing())
    m.culprit = pyo.Constraint(expr=np.inf * m.x[2] <= 1)
    with pytest.raises(lp.ModelError, match=r"coefficient of x\[2\] in culprit"):
        Solver().solve(m)


@pytest.mark.parametrize("kind", [1, 2])
def test_an_ordered_set_goes_by_its_weights(kind):
    m = pyo.ConcreteModel()
    m.x = pyo.Var([0, 2, 1, 3], bounds=(0, 1))
    m.gain = pyo.Objective(expr=sum(GAINS[j] * m.x[j] for j in m.x), sense=pyo.maximize)
    m.members = pyo.SOSConstraint(var=m.x, sos=kind, weights={j: j for j in (0, 2, 1, 3)})
    assert Solver().solve(m).incumbent_objective == BEST_OF_KIND[kind]
    m.x[1].fix(0.5)
    assert Solver().solve(m).incumbent_objective == 0.5 + 5 * (kind == 2)
