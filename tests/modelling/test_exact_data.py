"""Fractions, SymPy rationals and whole divisors reach the exact solver as they were given."""

import pickle
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest
import sympy

from lpmodel.api.model import from_named, snapshot_of


def test_floats_leave_no_exact_data(m, x, v):
    m.add_constraints(0.1 * v + x / 2.5 <= 3)
    assert snapshot_of(m).named.exact is None


@pytest.mark.parametrize("third", [F(1, 3), sympy.Rational(1, 3)])
def test_every_place_for_a_number(m, third):
    x = m.add_variable(lower=third)
    v = m.add_variables(2, upper=[third, 1])
    row = m.add_constraint(third * x + x / 7 + 0.1 <= third)
    m.add_constraints(third <= v / 3 + np.array([third, 0.1]) * x - third)
    m.maximize(third - (0.1 * x) * third)
    m.set_coefficient(row, v[1], third)
    m.add_variable(cost=third, column={row: third})
    for model in (m, pickle.loads(pickle.dumps(m)), from_named(snapshot_of(m).named)):
        exact = snapshot_of(model).named.exact
        assert dict(exact.A) == {
            (0, 0): F(10, 21), (0, 2): F(1, 3), (0, 3): F(1, 3),
            (1, 0): F(1, 3), (1, 1): F(1, 3), (2, 2): F(1, 3),
        }  # fmt: skip
        assert (dict(exact.c), exact.offset) == ({0: F(-1, 30), 3: F(1, 3)}, F(1, 3))
        assert (exact.lower, exact.upper) == ({0: F(1, 3)}, {1: F(1, 3)})
        assert (exact.row_lower, exact.row_upper) == ({1: F(2, 3), 2: F(2, 3)}, {0: F(7, 30)})
        assert model.compile().A[0, 0] == pytest.approx(10 / 21)


def test_what_floats_cannot_hold(m, x, y):
    tiny = F(1, 10**30)
    m.add_constraint((1 + tiny) * x - x + (10**18 + 1) * y <= Decimal("0.1000000000000000001"))
    m.add_constraint(x / 10 + x / 5 - F(3, 10) * x + y >= 0)
    exact, A = snapshot_of(m).named.exact, m.compile().A
    assert (exact.A[0, 0], exact.A[0, 1]) == (tiny, 10**18 + 1)
    assert exact.row_upper[0] == F(10**18 + 1, 10**19)
    assert A.toarray().tolist() == [[1e-30, 1e18], [0, 1]]


def test_edits_replace_exact_data_and_spare_earlier_solutions(m, x, y):
    y.upper = F(1, 3)
    row = m.add_constraint(x + y / 3 <= F(2, 3))
    s = m.optimize()
    y.upper = row.rhs = 0.5
    y.lower = F(1, 7)
    m.set_coefficient(row, y, 2)
    m.remove(x)
    now, then = snapshot_of(m).named.exact, s._snapshot.named.exact
    assert (dict(now.A), now.upper, now.row_upper, now.lower) == ({}, {}, {}, {0: F(1, 7)})
    assert (dict(then.A), then.upper, then.lower) == ({(0, 1): F(1, 3)}, {1: F(1, 3)}, {})


def test_exact_optimum(m, x, y):
    m.add_constraint(F(1, 3) * x + x / 7 + y <= F(1, 11))
    m.maximize(x + F(1, 13))
    exact = m.optimize().exact()
    assert exact.objective == sympy.Rational(21, 110) + sympy.Rational(1, 13)
    assert exact.value(x / 3 + 0.1) == sympy.Rational(7, 110) + sympy.Rational(1, 10)
