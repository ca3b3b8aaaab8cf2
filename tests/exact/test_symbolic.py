"""Models from and to SymPy."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import Eq, Rational

import lpmodel as lp
from lpmodel.api.model import from_named
from lpmodel.core.named import with_default_names
from tests.support.random_problems import random_problem

x, y = sympy.symbols("x y")


def test_rationals_stay_exact_and_the_duals_follow_the_constraints():
    constraints = [x / 3 + y <= Rational(1, 7), x >= 0, y >= x - 1, y >= 0]
    exact = lp.from_sympy(x + y + Rational(1, 9), constraints, maximize=True).optimize().exact()
    assert exact.objective == Rational(3, 7) + Rational(1, 9)
    assert list(exact.row_duals) == [3, 0, 0, -2]
    assert exact.value(x) == Rational(3, 7)


def test_floats_are_decimals_before_any_arithmetic():
    model = lp.from_sympy(x, [0.3 * x + 0.1 >= 0.1 * x + 0.3])
    assert model.to_sympy().constraints == [x / 5 >= Rational(1, 5)]


def test_forms_of_constraints():
    model = lp.from_sympy(0, {"sum": Eq(2 * (x + y), y + 4), "box": (x >= 1) & (x <= 3)})
    problem = model.compile()
    assert problem.A.toarray()[model.constraint("sum").index].tolist() == [2, 1]
    assert sorted(problem.row_upper) == [3, 4, np.inf]
    assert lp.from_sympy(x, x >= 2).optimize().objective == 2
    assert lp.from_sympy(x, (x >= k for k in range(4))).optimize().objective == 3
    assert lp.from_sympy(x, [x >= 2, x <= sympy.oo, -sympy.oo <= x]).optimize().objective == 2


def test_assumptions_become_bounds_and_settled_relations_keep_their_row():
    a, b = sympy.Symbol("a", nonnegative=True), sympy.Symbol("b", integer=True, negative=True)
    problem = lp.from_sympy(a - b, [a >= 0, a + b <= 4]).compile()
    assert (list(problem.lower), list(problem.upper)) == ([0, -np.inf], [np.inf, -1])
    assert (list(problem.integer), problem.A.shape) == ([False, True], (2, 2))
    assert lp.from_sympy(a, [a <= -1]).optimize().status == "infeasible"


def test_indexed_symbols_and_sums_in_natural_order():
    v, k = sympy.IndexedBase("v"), sympy.Symbol("k", integer=True)
    model = lp.from_sympy(sympy.Sum(k * v[k], (k, 1, 11)), [])
    assert list(model.compile().c) == list(range(1, 12))
    assert model.variable("v[10]").index == 9


def test_matrix_equations():
    v = sympy.MatrixSymbol("v", 2, 1)
    A, b = sympy.Matrix([[1, 2], [3, 1]]), sympy.Matrix([1, 1])
    model = lp.from_sympy(b.T * v, [Eq(A * v, b)])
    assert list(model.optimize().exact().x) == [Rational(1, 5), Rational(2, 5)]


@pytest.mark.parametrize(
    ("objective", "constraints", "words"),
    [
        (x * y, [], r"`x\*y` of the objective .* not linear"),
        (x, [sympy.Abs(x) <= 1], "not linear"),
        (x, [1 / x <= 1], "not linear"),
        (x, [x >= 0, x < 1], "Constraint 1, `x < 1`, is strict"),
        (x, [x + y == 1], "sympy.Eq"),
        (x, [sympy.Ne(x, 1)], "not a relation"),
        (x, [(x <= 1) | (x >= 2)], "not a relation"),
        (x, "x >= 1", "not a relation"),
        ("x", [], "must be a SymPy expression"),
        (x <= 1, [], "must be a SymPy expression"),
        (sympy.I * x, [], "finite real"),
        (sympy.oo * x, [], "finite real"),
        (sympy.nan, [], "finite real"),
        (x + sympy.Symbol("x", real=True), [], "Two symbols are named x"),
    ],
)
def test_what_is_no_lp_is_refused(objective, constraints, words):
    with pytest.raises(lp.ModelError, match=words):
        lp.from_sympy(objective, constraints)


def test_an_irrational_number_is_rounded_with_a_warning():
    with pytest.warns(UserWarning, match="not rational"):
        assert lp.from_sympy(sympy.sqrt(2) * x).compile().c[0] == 2**0.5


def test_to_sympy_lists_rows_and_then_bounds():
    m = lp.Model()
    first, second = m.add_variable("x", lower=0), m.add_variable("y", upper=Fraction(1, 3))
    m.add_constraint((first + 0.1 * second).between(1, 2))
    m.add_constraint(first - second == 3)
    m.maximize(Fraction(2, 7) * first + 1)
    rows = [x + y / 10 >= 1, x + y / 10 <= 2, Eq(x - y, 3)]
    assert m.to_sympy() == (2 * x / 7 + 1, [*rows, x >= 0, y <= Rational(1, 3)], True)


def test_a_round_trip_keeps_the_answer():
    for seed in range(25):
        model = from_named(with_default_names(random_problem(seed, size=5)))
        before, after = model.optimize(), lp.from_sympy(*model.to_sympy()).optimize()
        assert after.status == before.status
        if before.status == "optimal":
            assert after.exact().objective == before.exact().objective
