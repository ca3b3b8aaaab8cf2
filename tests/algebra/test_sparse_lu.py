"""The LU factors and their updates, against dense linear algebra."""

import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.sparse_vector import SparseVector
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.plan import make_plan
from lpbackend.simplex.outcome import Outcome
from lpmodel.core.problem import to_program

ROWS, COLUMNS = 150, 220


def assert_solves_with_basis(simplex, A):
    M = np.hstack([A.toarray(), -np.eye(ROWS)])
    inverse = np.linalg.inv(M[:, simplex.state.header.variable])
    result = SparseVector(ROWS)
    for position in range(0, ROWS, 7):
        simplex.write_inverse_row(position, result)
        assert np.allclose(result.value, inverse[position], atol=1e-8)
        assert set(result.index[: result.count]) >= set(np.flatnonzero(result.value))
    for j in range(0, ROWS + COLUMNS, 11):
        simplex.write_tableau_column(j, result)
        assert np.allclose(result.value, inverse @ M[:, j], atol=1e-8)


@pytest.mark.parametrize("density", [0.01, 0.03, 0.1, 0.8])
def test_solves_stay_right_through_updates_and_their_undoing(density):
    rng = np.random.default_rng(1)
    A = scipy.sparse.random_array((ROWS, COLUMNS), density=density, rng=rng)
    level = A @ rng.random(COLUMNS)
    bounds = {"row_lower": level, "row_upper": level, "lower": 0, "upper": 1}
    program = to_program(lp.Problem(rng.normal(size=COLUMNS), A, **bounds))
    options = Options(engine="sparse")
    simplex = build_simplex(program, make_plan(program, options), Monitor(options))
    rounds = 0
    while simplex.reoptimize(np.inf, 25) == Outcome.PIVOT_LIMIT:
        assert_solves_with_basis(simplex, A)
        basic = set(simplex.state.header.variable)
        simplex.save()
        simplex.reoptimize(np.inf, 6)
        simplex.restore()
        assert set(simplex.state.header.variable) == basic
        assert_solves_with_basis(simplex, A)
        rounds += 1
    assert rounds >= 3
