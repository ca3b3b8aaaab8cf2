import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from lpbackend.core.registry import PRESOLVE_RULES
from lpbackend.presolve import Presolved, all_rules
from lpmodel.core.problem import to_program
from tests.presolve.programs import reduce
from tests.presolve.test_lp_rules import assert_optimal_basis


def packing_problem():
    """Each row is a multiple, of either sign, of a sum with an upper bound."""
    rng = np.random.default_rng(0)
    sums = rng.random((30, 40)) < 0.2
    factor = rng.choice([-3.0, -0.5, 2.0, 5.0], 30)
    side = factor * rng.uniform(1, 2, 30)
    return lp.Problem(
        -rng.uniform(1, 2, 40),
        scipy.sparse.csc_array(sums * factor[:, None]),
        row_lower=np.where(factor < 0, side, -np.inf),
        row_upper=np.where(factor > 0, side, np.inf),
        lower=0,
        upper=1,
    )


def test_a_rule_in_one_python_file_is_applied_and_undone(add_rule, monkeypatch):
    problem = packing_problem()
    plain = lp.solve(problem, presolve=False)
    add_rule(PRESOLVE_RULES, "uniform_row")
    restore, restored = Presolved.restore, []

    def recording_restore(presolved, *solution):
        restored.append((presolved.uses, restore(presolved, *solution)))
        return restored[-1][1]

    monkeypatch.setattr(Presolved, "restore", recording_restore)
    solution = lp.solve(problem, presolve=True)

    ((uses, postsolved),) = restored
    assert uses["uniform_row"] > 20
    assert_optimal_basis(to_program(problem), *postsolved)
    assert solution.status == "optimal" and not solution.stats.recoveries
    assert solution.row_duals == pytest.approx(plain.row_duals)
    assert lp.solve(problem, basis=solution.basis).iterations == 0


def test_a_rule_runs_only_on_the_kind_of_problem_that_it_declares(add_rule):
    add_rule(PRESOLVE_RULES, "uniform_row")
    assert "uniform_row" in all_rules()
    program = to_program(packing_problem())
    program.integer = np.ones(40, dtype=bool)
    assert "uniform_row" not in reduce(program).uses


def test_an_error_in_a_python_sweep_reaches_the_caller(add_rule):
    toy = add_rule(PRESOLVE_RULES, "uniform_row")
    toy.RULE.stages = (toy.Stage.MEDIUM,)
    toy.RULE.apply = lambda rule: 1 / 0
    with pytest.raises(ZeroDivisionError):
        reduce(to_program(packing_problem()))
