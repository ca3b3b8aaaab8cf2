"""Tiny LPs whose answers can be checked by hand, and the classic traps."""

import numpy as np
import pytest

import lpmodel as lp
from tests.support.rules import assert_no_remedy, assert_proved_without_remedy, named

INF = np.inf
ENGINES = pytest.mark.parametrize("engine", named("engine"))
METHODS = pytest.mark.parametrize("method", named("method"))


@ENGINES
@METHODS
def test_textbook_optimum_and_its_duals(engine, method):
    A = [[1, 0], [0, 2], [3, 2]]
    problem = lp.Problem([3, 5], A, row_upper=[4, 12, 18], lower=0, maximize=True, offset=7)
    solution = lp.solve(problem, engine=engine, method=method)
    assert solution.objective == pytest.approx(43)
    assert solution.x == pytest.approx([2, 6])
    assert solution.row_duals == pytest.approx([0, 1.5, 1])
    assert (solution.stats.engine, solution.stats.method) == (engine, method)
    assert_no_remedy(solution)


@ENGINES
@METHODS
@pytest.mark.parametrize("pricing", named("pricing"))
@pytest.mark.parametrize("ratio_test", named("ratio_test"))
def test_no_option_cycles_on_beales_problem(engine, method, pricing, ratio_test):
    A = [[0.25, -60, -0.04, 9], [0.5, -90, -0.02, 3], [0, 0, 1, 0]]
    problem = lp.Problem([-0.75, 150, -0.02, 6], A, row_upper=[0, 0, 1], lower=0)
    options = {"engine": engine, "method": method, "pricing": pricing, "ratio_test": ratio_test}
    # A warm start has no perturbation at first, so it is the guard against stalling that acts.
    logicals = lp.Basis(np.ones(4, np.int8), np.zeros(3, np.int8))
    for basis in (None, logicals):
        solution = lp.solve(problem, scale=False, basis=basis, iteration_limit=2000, **options)
        assert solution.objective == pytest.approx(-0.05)
        assert_no_remedy(solution)


@ENGINES
def test_drive_out_reports_a_redundant_row(engine):
    A = [[1, 1, 0], [0, 1, 1], [1, 2, 1], [1, 0, 0]]
    bounds = {"row_lower": [2, 3, 5, -INF], "row_upper": [2, 3, 5, 9], "lower": 0}
    problem = lp.Problem([1, 3, 1], A, **bounds)
    solution = lp.solve(problem, engine=engine, method="primal", presolve=False)
    assert_proved_without_remedy(problem, solution)
    assert solution.stats.redundant_rows in ([0], [1], [2])


@ENGINES
def test_an_artificial_basic_at_zero_is_driven_out(engine):
    A = [[1, -1, 0], [1, 1, -1], [1, 1, 1]]
    problem = lp.Problem([1, 1, 1], A, row_lower=[0, 0, -INF], row_upper=[0, 0, 4], lower=0)
    solution = lp.solve(problem, engine=engine, method="primal", presolve=False)
    assert (solution.stats.driven_out, solution.stats.redundant_rows) == (2, [])
    assert lp.BasisStatus.BASIC not in solution.basis.rows[:2]


@ENGINES
def test_crash_takes_singleton_columns_in_place_of_artificials(engine):
    A = [[1, 2, 1, 0], [3, 1, 0, 2]]
    problem = lp.Problem([1, 1, 0, 0], A, row_lower=[4, 6], row_upper=[4, 6], lower=0)
    solution = lp.solve(problem, engine=engine, method="primal", presolve=False)
    assert solution.iterations == 0
    assert solution.x == pytest.approx([0, 0, 4, 3])


def test_bound_flipping_solves_a_knapsack_in_one_pivot():
    weights = np.arange(1.0, 201.0)
    problem = lp.Problem(np.sqrt(weights), [weights], row_lower=10_000, lower=0, upper=1)
    flipping = lp.solve(problem, method="dual", presolve=False)
    textbook = lp.solve(problem, method="dual", presolve=False, ratio_test="textbook")
    assert flipping.objective == pytest.approx(textbook.objective)
    assert flipping.iterations == 1 < textbook.iterations


@ENGINES
@METHODS
@pytest.mark.parametrize("basic_count", [0, 3, 6])
def test_a_singular_or_miscounted_basis_is_repaired(engine, method, basic_count):
    A = np.array([[1, 2, 3, 1, 0, 0], [2, 4, 6, 0, 1, 0], [1, 2, 3, 0, 0, 1]], dtype=float)
    problem = lp.Problem([1, 1, 1, 2, 2, 2], A, row_lower=[3, 7, 4], lower=0)
    columns = np.where(np.arange(6) < basic_count, 0, 1).astype(np.int8)
    basis = lp.Basis(columns, np.ones(3, np.int8))
    solution = lp.solve(problem, engine=engine, method=method, basis=basis)
    assert_proved_without_remedy(problem, solution)
    assert solution.objective == pytest.approx(4 / 3)


def test_a_basis_of_another_shape_is_refused():
    problem = lp.Problem([1, 1], [[1, 1]], row_lower=1, lower=0)
    with pytest.raises(lp.ModelError, match="3 columns, but the problem has 2"):
        lp.solve(problem, basis=lp.Basis(np.zeros(3, np.int8), np.zeros(1, np.int8)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_limt": 1}, "Did you mean 'time_limit'"),
        ({"pricing": "devx"}, "Did you mean 'devex'"),
        ({"device": "gpu"}, "Did you mean 'cuda'"),
        ({"devices": ["gpu"]}, "for option devices"),
        ({"devices": ["tpu"]}, "for option devices"),
        ({"time_limit": -1}, "time_limit must be a number"),
        ({"time_limit": float("nan")}, "time_limit must be a number"),
        ({"iteration_limit": 2.5}, "whole number"),
        ({"presolve": "off"}, "True or False"),
        ({"callback": 3}, "a function"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(lp.ModelError, match=message):
        lp.solve(lp.Problem([1], [[1]], lower=0), **options)


@pytest.mark.parametrize(
    ("columns", "least", "method"), [(200, -INF, "primal"), (200, 0.1, "dual"), (900, -INF, "dual")]
)
def test_the_method_is_chosen_by_the_start_and_the_shape(columns, least, method):
    A = np.eye(150, columns) + 2 * np.eye(150, columns, 1)  # With equal entries it is a network.
    bounds = {"row_lower": least, "row_upper": 1, "lower": 0, "upper": 1}
    problem = lp.Problem(np.ones(columns), A, maximize=True, **bounds)
    solution = lp.solve(problem, presolve=False)
    assert_proved_without_remedy(problem, solution)
    assert (solution.stats.engine, solution.stats.method) == ("sparse", method)
