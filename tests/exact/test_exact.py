"""Solution.exact, checked with SymPy's arithmetic on the model's own data."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
import sympy
from sympy import Rational

import lpmodel as lp
from benchmarks.instances import instances
from tests.steps.examples import every_kind_of_bound, workshop
from tests.support.random_problems import random_problem

# Each of these takes half a minute or more.
SLOW = ("dfl001", "maros-r7", "pilot", "pilot87")


def decimal(number):
    return Rational(repr(float(number)))


def assert_exactly_optimal(problem, exact):
    """Feasibility, stationarity and complementary slackness, with no tolerance."""
    x, y, d = exact.x, exact.row_duals, exact.reduced_costs
    assert all(isinstance(number, Rational) for number in (*x, *y, *d, exact.objective))
    A = scipy.sparse.coo_array(problem.A)
    activity, prices = [0] * len(y), list(d)
    for row, column, entry in zip(A.row, A.col, map(decimal, A.data), strict=True):
        activity[row] += entry * x[column]
        prices[column] += entry * y[row]
    assert prices == [decimal(cost) for cost in problem.c]
    assert exact.objective == np.dot(prices, x) + decimal(problem.offset)
    lower, upper = (*problem.lower, *problem.row_lower), (*problem.upper, *problem.row_upper)
    sense = -1 if problem.maximize else 1
    for value, price, low, high in zip((*x, *activity), (*d, *y), lower, upper, strict=True):
        assert np.isinf(low) or value >= decimal(low)
        assert np.isinf(high) or value <= decimal(high)
        assert price == 0 or value == decimal(low if sense * price > 0 else high)


def test_random_optima_meet_the_conditions_exactly():
    proved = 0
    for seed in range(120):
        problem = random_problem(seed)
        problem.c = problem.c / 10
        solution = lp.solve(problem)
        if solution.status == "optimal":
            assert_exactly_optimal(problem, solution.exact())
            proved += 1
    assert proved > 40


def test_values_duals_and_their_signs_when_maximising():
    m = workshop()
    x, y, shared = m.variable("x"), m.variable("y"), m.constraint("shared")
    exact = m.optimize().exact()
    assert (exact.status, exact.objective, list(exact.x)) == ("optimal", 36, [2, 6])
    assert list(exact.row_duals) == [0, Rational(3, 2), 1]
    assert (exact.dual(shared), exact.reduced_cost(x), exact.value(shared)) == (1, 0, 18)
    assert exact.value(0.1 * x + Fraction(1, 7) * y + 1) == Rational(72, 35)
    assert isinstance(exact.value(x), Rational)
    assert list(exact.value([x, y])) == [2, 6]
    assert exact.value({"first": x}) == {"first": 2}
    assert exact.value(sympy.Symbol("x") / sympy.Symbol("y")) == Rational(1, 3)
    assert pickle.loads(pickle.dumps(exact)).objective == 36
    assert repr(exact) == "<ExactSolution: optimal, objective 36>"


@pytest.mark.parametrize("ratio", [Fraction, Rational])
def test_fractions_stay_exact_in_every_place(ratio):
    m = lp.Model()
    x = m.add_variable("x", lower=ratio(1, 7))
    v = m.add_variables(2, name="v", lower=0, upper=ratio(2, 3))
    m.add_constraint(ratio(1, 3) * x + v[0] <= ratio(8, 7))
    m.maximize(ratio(1, 11) * v.sum() - x + ratio(1, 13))
    exact = m.optimize().exact()
    assert exact.objective == Rational(4, 33) - Rational(1, 7) + Rational(1, 13)
    assert list(exact.value(v)) == [Rational(2, 3)] * 2
    assert exact.value(ratio(1, 3) * v).shape == (2,)


def test_later_edits_do_not_reach_the_proof():
    m = workshop()
    solution = m.optimize()
    m.constraint("shared").rhs = Fraction(1, 3)
    assert solution.exact().objective == 36
    assert m.optimize().exact().objective == Rational(5, 6)


@pytest.mark.parametrize("place", ["cost", "bound"])
def test_it_pivots_on_when_floats_cannot_tell_two_vertices_apart(place):
    hair, pivots = Fraction(1, 10**30), 0
    for first, second in ((1, 1 + hair), (1 + hair, 1)):
        m = lp.Model()
        x, y = m.add_variable("x", lower=0), m.add_variable("y", lower=0)
        if place == "cost":
            m.add_constraint(x + y >= 1)
            m.minimize(first * x + second * y)
        else:
            m.add_constraints([x + y <= first, x + y <= second])
            m.maximize(x)
        exact = m.optimize().exact()
        assert exact.objective == 1
        pivots += exact.iterations
    assert pivots == 1


def test_it_says_when_the_exact_problem_is_infeasible():
    m = lp.Model()
    x = m.add_variable("x")
    m.add_constraints([3 * x == 1, x == 1 / 3])
    solution = m.optimize()
    assert solution.status == "optimal"
    with pytest.raises(lp.NoSolutionError, match="exact arithmetic the problem is infeasible"):
        solution.exact()


def test_it_says_when_the_exact_problem_is_unbounded():
    m = lp.Model()
    x, y = m.add_variable("x", lower=0), m.add_variable("y", lower=0)
    m.add_constraint(x - y <= 1)
    m.maximize(x - (1 - Fraction(1, 10**30)) * y)
    solution = m.optimize()
    assert solution.status == "optimal"
    with pytest.raises(lp.NoSolutionError, match="exact arithmetic the problem is unbounded"):
        solution.exact()


def test_it_finishes_a_solve_that_hit_a_limit():
    solution = workshop().optimize(iteration_limit=0, presolve=False)
    assert solution.status == "iteration_limit"
    assert solution.exact().objective == 36


def test_refusals_name_their_cause():
    with pytest.raises(lp.NoSolutionError, match="status is unbounded"):
        every_kind_of_bound().optimize().exact()
    solution = workshop().optimize()
    with pytest.raises(lp.NoSolutionError, match="time_limit"):
        solution.exact(time_limit=0)
    with pytest.raises(lp.ModelError, match="time_limit"):
        solution.exact(timeout=1)


def test_an_integer_solve_is_refused_and_its_relaxation_proved():
    m = lp.Model()
    m.maximize(x := m.add_variable("x", lower=0, integer=True))
    m.add_constraint(3 * x <= 4)
    assert m.optimize(relax=True).exact().objective == Rational(4, 3)
    with pytest.raises(lp.NoSolutionError, match="relax=True"):
        m.optimize().exact()


@pytest.mark.instances
@pytest.mark.parametrize(
    "instance", [i for i in instances("netlib") if i.name not in SLOW], ids=str
)
def test_netlib(instance):
    model = lp.read(instance.path)
    exact = model.optimize().exact()
    assert float(exact.objective) == pytest.approx(instance.objective, rel=1e-6, abs=1e-6)
    if instance.rows < 200:
        assert_exactly_optimal(model.compile(), exact)
    if instance.name == "afiro":
        assert exact.objective == Rational(-406659, 875)
