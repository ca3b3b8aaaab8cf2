"""Arrays of expressions give what NumPy gives on the variables' values."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from lpmodel.api.model import snapshot_of

RNG = np.random.default_rng(0)
A, B, C = RNG.integers(-3, 4, (5, 3)), RNG.normal(size=(4, 2)), RNG.normal(size=(3, 4))
THIRDS = np.array([Fraction(k, 3) for k in range(-1, 3)])

FORMULAS = {
    "broadcast": lambda X, w, t: X + w - t,
    "outer": lambda X, w, t: X[:, :1] - w[None, :] + 1,
    "scaled": lambda X, w, t: C * X - w / 3 + (t + 1) / C,
    "reflected": lambda X, w, t: 2 - X + (C - t) - (-w) + (+w),
    "whole divisors": lambda X, w, t: (X + 2) / np.arange(1, 5) / 7,
    "fractions": lambda X, w, t: THIRDS * (X + 1) + THIRDS - w / (THIRDS + 1),
    "fraction product": lambda X, w, t: (X + Fraction(1, 7)) @ THIRDS,
    "left product": lambda X, w, t: A @ (X + 1),
    "right product": lambda X, w, t: (X - t) @ B,
    "vector products": lambda X, w, t: A[0] @ X + X @ C[0] @ C + w @ C[1],
    "matrix and vector": lambda X, w, t: C @ w,
    "stacked products": lambda X, w, t: (
        B.T @ X.reshape(3, 4, 1) + (X.reshape(3, 2, 2) @ B.T)[..., :1]
    ),
    "sparse": lambda X, w, t: scipy.sparse.csr_array(A) @ X @ scipy.sparse.csc_array(B),
    "sums": lambda X, w, t: X.sum(axis=0) + X.sum() + X.sum(axis=-1, keepdims=True),
    "several axes": lambda X, w, t: (X + 1).reshape(3, 2, 2).sum(axis=(0, 2)),
    "builtin sum": lambda X, w, t: sum(X) + sum(row - w for row in X) - sum(w),
    "long sum": lambda X, w, t: w - t + w - 3 + X - w - X[::-1],
    "means": lambda X, w, t: X.mean(axis=0) + np.mean(w),
    "running sums": lambda X, w, t: (X + 1).cumsum(axis=0) + np.cumsum(w) + X.cumsum()[5],
    "differences": lambda X, w, t: np.diff(X, axis=0)[:, 2:] + np.diff(w, 2),
    "slices": lambda X, w, t: (2 * X)[1:, ::-2].T + X[-1, -1],
    "fancy": lambda X, w, t: (X + t)[[0, 2, 2], [1, 1, 3]] + w[[True, False, True, True]],
    "mask": lambda X, w, t: X[C > 0],
    "transposed": lambda X, w, t: (X + w).reshape(2, 3, 2).transpose(1, 2, 0).ravel(),
    "moved axes": lambda X, w, t: (
        np.moveaxis(X.reshape((2, 3, 2)), 0, -1) + np.swapaxes(X, 0, 1)[0, 0]
    ),
    "rolled": lambda X, w, t: np.roll(X + 1, 1, axis=1) - np.flip(w) + np.trace(X),
    "joined": lambda X, w, t: np.vstack([X, 2 * w, np.ones(4)]),
    "with a start": lambda X, w, t: np.concatenate([[5], w[:-1]]) + np.hstack([t, w[1:]]),
    "dot": lambda X, w, t: np.dot(A, X).dot(B) + np.sum(X, axis=1)[0],
    "scalar spread": lambda X, w, t: C * t + [1, 2, 3, 4],
    "list of scalars": lambda X, w, t: w + np.array([t, 1, t + w[0], Fraction(1, 3)]),
    "empty": lambda X, w, t: X[:, :0].sum(axis=1) + X[:, :0] @ np.empty(0) + w[:0].sum(),
    "no rows": lambda X, w, t: np.empty((0, 4)) @ w + X[:0].sum(axis=1),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_formula_agrees_with_numpy(m, name):
    parts = m.add_variables(3, 4), m.add_variables(4), m.add_variable()
    point = np.random.default_rng(1).normal(size=17)
    expected = np.asarray(FORMULAS[name](point[:12].reshape(3, 4), point[12:16], point[16]), float)
    found = FORMULAS[name](*parts)
    assert found.shape == expected.shape
    np.testing.assert_allclose(snapshot_of(m).evaluate(found, point), expected, atol=1e-12)
    m.add_constraints(found <= 0)
    problem = m.compile()
    assert problem.A.has_canonical_format and problem.A.data.all()
    np.testing.assert_allclose(problem.A @ point - problem.row_upper, expected.ravel(), atol=1e-12)


def test_random_scalar_arithmetic_agrees_with_numbers(m):
    """Expressions that share one list of terms must not see one another's."""
    rng = np.random.default_rng(2)
    point = rng.normal(size=150)
    pool = list(zip(m.add_variables(150), point, strict=True))
    for _ in range(3000):
        (a, value_a), (b, value_b) = pool[-rng.integers(1, 4)], pool[rng.integers(len(pool))]
        step = rng.choice([lambda a, b: a + b, lambda a, b: b - a + 1, lambda a, b: (b + a) * 0.25])
        pool.append((step(a, b), step(value_a, value_b)))
    found = snapshot_of(m).evaluate([item for item, _ in pool], point)
    np.testing.assert_allclose(found, [value for _, value in pool], rtol=1e-7, atol=1e-7)


def test_shapes_that_do_not_fit(m, v):
    for line in (lambda: v + np.ones(2), lambda: np.ones((2, 2)) @ v, lambda: v @ 2):
        with pytest.raises(lp.ModelError, match="shapes"):
            line()
    with pytest.raises(lp.ModelError, match="shape"):
        m.add_variables(3, lower=np.zeros((2, 3)))
    with pytest.raises(TypeError, match=r"\.sum\(\)"):
        m.minimize(v)
    with pytest.raises(TypeError):
        v + np.array(["a", "b", "c"])
    with pytest.raises(TypeError, match="two constraints"):
        v[0].between(v[1], 3)


def test_damaged_sparse_matrix_is_refused(v):
    A = scipy.sparse.csr_array(np.eye(3))
    A.indices[1] = 99
    with pytest.raises(lp.ModelError):
        A @ v


def test_sums_of_plain_numbers_act_as_numbers(m, x, v):
    half = lp.sum([Fraction(1, 4), 0.25])
    assert [str(item) for item in (half * x, x * half, x / half, half - x)] == [
        "1/2 x", "1/2 x", "2 x", "-x + 1/2",
    ]  # fmt: skip
    assert str((half + np.arange(3) - v)[2]) == "-v[2] + 5/2"
    assert m.add_constraints(half + np.arange(2) <= 3).upper.tolist() == [2.5, 1.5]
    assert str(lp.sum(v.reshape(1, 3))) == "v[0] + v[1] + v[2]"


def test_collections_of_constraints(m, x, keyed):
    table = m.add_constraints({"p": keyed <= 1, "q": keyed <= 2}, name="table")
    assert table.axes == (("p", "q"), ("a", "b", "c")) and table["q", "b"].name == "table[q,b]"
    assert m.add_constraints([[x <= i + j for j in range(3)] for i in range(2)]).shape == (2, 3)
    assert m.add_constraints([x <= 1, keyed >= 0]).shape == (4,)
    assert m.add_constraints([]).shape == (0,)
    assert m.add_constraints((keyed <= [1, 2, 3])[["c", "a"]]).rhs.tolist() == [3, 1]


def test_a_row_added_again_is_another_row(m, x, v):
    single, many = m.add_constraint(x + 1 >= 2), m.add_constraints(v.between(1, [2, 3, 4]))
    assert m.add_constraint(single).index == 4 and single.index == 0
    assert m.add_constraints(many).index.tolist() == [5, 6, 7]
    problem = m.compile()
    assert (problem.A[:4] != problem.A[4:]).nnz == 0
    assert problem.row_upper[:4].tolist() == problem.row_upper[4:].tolist()


def test_binary_and_integer(m):
    assert (m.add_variable(binary=True).upper, m.add_variable(binary=True, upper=0).upper) == (1, 0)
    z = m.add_variables(3, lower=[-2, 1, -2], binary=[True, True, False], integer=[0, 0, 1])
    assert (z.lower.tolist(), z.upper.tolist()) == ([0, 1, -2], [1, 1, np.inf])
    z[2].integer = False
    assert m.compile().integer.tolist() == [True] * 4 + [False]
    with pytest.raises(TypeError, match="True or False"):
        m.add_variable(integer="no")
