"""Reading a solution, and the options that refer to the model."""

import pickle

import numpy as np
import pytest

import lpmodel as lp
from lpmodel.api.model import snapshot_of
from lpmodel.core.solve_options import options_for


def test_containers_keep_their_form(m, x, y):
    row = m.add_constraint(x + 2 * y <= 6, name="row")
    m.maximize(x + y + 1)
    s = m.optimize()
    assert type(s.value(x)) is type(s.value(x + 1)) is type(s.dual(row)) is float
    assert s.value([[x, y], [x - y, 7]]).tolist() == [[4, 1], [3, 7]]
    assert s.value({"first": x, "sum": x + y}) == {"first": 4, "sum": 5}
    assert (s.value(row), s.value("y"), s.value(sum([])), s.value(m.objective)) == (6, 1, 0, 6)
    assert (s.dual("row"), s.dual([row]).tolist(), s.dual({1: row})) == (0.5, [0.5], {1: 0.5})
    assert s.value([np.ones(2) * x, np.arange(2) * y]).tolist() == [[4, 4], [0, 1]]
    assert s.reduced_cost([x, y]).tolist() == [0.5, 0]
    for line in (lambda: s.dual(x), lambda: s.reduced_cost(row), lambda: s.reduced_cost(x + y)):
        with pytest.raises(TypeError, match="Expected a"):
            line()
    with pytest.raises(lp.ModelError, match="not in a model"):
        s.dual(x <= 1)


def test_a_problem_is_solved_in_its_own_sense(x):
    A = np.array([[1.0, 2.0]])
    problem = lp.Problem([1, 1], A, row_upper=6, lower=0, upper=4, maximize=True, offset=1)
    s = lp.solve(problem)
    assert np.shares_memory(s._snapshot.named.problem.A, A)
    problem.c[:] = 9
    for solution in (s, pickle.loads(pickle.dumps(s))):
        assert (solution.objective, solution.x.tolist(), solution.dual(0)) == (6, [4, 1], 0.5)
        assert solution._snapshot.named.problem.c.tolist() == [1, 1] and solution.value("x1") == 1
        assert solution.farkas is solution.ray is None
    with pytest.raises(lp.ModelError, match="by position"):
        s.value(x)
    with pytest.raises(lp.ModelError, match="no constraint 1"):
        s.dual(1)


def test_an_empty_model(m):
    m.minimize(3)
    assert m.optimize().objective == 3


def test_forms_of_start(m, x, keyed):
    def start(given):
        return options_for(snapshot_of(m), {"start": given}).start

    np.testing.assert_equal(start({keyed: {"c": 3, "b": None, "a": 1}}), [np.nan, 1, np.nan, 3])
    np.testing.assert_equal(start({x: 2, keyed["b"]: 1}), [2, np.nan, 1, np.nan])
    m.maximize(keyed["a"])
    s = m.optimize()
    m.remove(x)
    m.add_variable()
    np.testing.assert_equal(start(s), [4, 0, 0, np.nan])
    np.testing.assert_equal(start([1, 2, 3, 4]), [1, 2, 3, 4])
    with pytest.raises(lp.ModelError, match="each of the 4 columns"):
        start([1, 2])
