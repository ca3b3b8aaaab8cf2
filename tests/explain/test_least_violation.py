import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from benchmarks.highs import solve_with_highs
from benchmarks.instances import instances
from tests.explain.test_conflict import as_model, clash
from tests.support.certificates import assert_feasible
from tests.support.random_problems import random_problem


def test_the_cheapest_bound_moves():
    m, x, need = clash()
    cap = m.constraint("cap")
    least = m.least_violation()
    assert least.total == pytest.approx(3) and least.violations == {need: pytest.approx(3)}
    assert least.violations[cap] == 0 and least.bounds[need] == pytest.approx((7, np.inf))
    assert least.value(2 * x) == pytest.approx(8) and "need" in str(least)
    for weights in ({need: 5}, {"need": np.inf}, [1, 5, 1]):
        assert m.least_violation(weights).violations == {cap: pytest.approx(6)}
    assert m.optimize().status == "infeasible"


def test_the_total_is_least_and_the_moved_bounds_admit_the_point():
    totals = []
    for seed, problem in enumerate(map(random_problem, range(80))):
        rows, columns = problem.A.shape
        weights = np.random.default_rng(seed).uniform(0.5, 2, rows)
        least = as_model(problem).least_violation(weights)
        identity = np.eye(rows)
        elastic = lp.Problem(
            np.r_[np.zeros(columns), weights, weights],
            np.hstack([scipy.sparse.csr_array(problem.A).toarray(), identity, -identity]),
            problem.row_lower,
            problem.row_upper,
            np.r_[problem.lower, np.zeros(2 * rows)],
            np.r_[problem.upper, np.full(2 * rows, np.inf)],
        )
        assert least.total == pytest.approx(solve_with_highs(elastic)[1] or 0, abs=1e-7)
        assert bool(least.violations) == (lp.solve(problem).status == "infeasible")
        for constraint, bounds in least.bounds.items():
            problem.row_lower[constraint.index], problem.row_upper[constraint.index] = bounds
        assert_feasible(problem, least.x)
        totals.append(least.total)
    assert np.count_nonzero(totals) > 5


def test_integrality_holds_and_crossed_rows_can_be_mended():
    whole = lp.Problem([1], [[2]], 3.25, 3.25, 0, 9, integer=True)
    assert as_model(whole).least_violation().total == pytest.approx(0.75)
    assert as_model(lp.Problem([1], [[1]], 5, 2)).least_violation().total == pytest.approx(3)


def test_what_no_change_can_mend_and_bad_weights():
    m, _, need = clash()
    with pytest.raises(lp.NoSolutionError, match="infinite weight"):
        m.least_violation(np.inf)
    for weights in ({need: -1}, {need: np.nan}):
        with pytest.raises(lp.ModelError, match="weight of need"):
            m.least_violation(weights)
    with pytest.raises(lp.ModelError, match=r"shape \(2,\)"):
        m.least_violation([1, 2])


def test_weights_of_an_array_are_matched_by_key():
    m = lp.Model()
    x = m.add_variables(["a", "b"], name="x")
    floor = m.add_constraints(x >= 1, name="floor")
    m.add_constraint(x.sum() <= 0)
    least = m.least_violation({floor: {"b": np.inf, "a": 0.5}})
    assert least.violations == {floor["a"]: pytest.approx(2)} and least.total == pytest.approx(1)


@pytest.mark.instances
@pytest.mark.parametrize("instance", [i for i in instances("netlib") if i.rows <= 400], ids=str)
def test_round_off_is_no_violation(instance):
    assert lp.read(instance.path).least_violation().violations == {}
