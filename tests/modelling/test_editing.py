"""Edits in place, checked against a plain table that gets the same edits."""

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.highs import solve_with_highs
from lpmodel.api.model import from_named
from lpmodel.core.named import with_default_names
from tests.support.certificates import assert_proved


class Mirror:
    """A model, and its data as dense arrays with the objective as row 0."""

    def __init__(self, rng, is_loaded):
        self.rng, self.table = rng, rng.integers(-3, 6, (5, 6)).astype(float)
        self.rhs, self.upper = rng.uniform(1, 9, 4), rng.uniform(1, 9, 6)
        if is_loaded:
            problem = lp.Problem(
                self.table[0], self.table[1:], None, self.rhs, 0, self.upper, maximize=True
            )
            self.m = from_named(with_default_names(problem))
        else:
            self.m = lp.Model()
            x = self.m.add_variables(6, lower=0, upper=self.upper)
            self.m.add_constraints(self.table[1:] @ x <= self.rhs)
            self.m.maximize(self.table[0] @ x)

    def edit(self):
        m, rng = self.m, self.rng
        x, rows = m.variables, m.constraints
        i, j, number = rng.integers(len(rows)), rng.integers(len(x)), float(rng.integers(-1, 7))
        match rng.integers(10):
            case 0:
                rows[i].rhs = self.rhs[i] = number
            case 1:
                x[j].upper = self.upper[j] = abs(number)
            case 2:
                x[j].cost = self.table[0, j] = number
            case 3:
                m.set_coefficient(rows[i], x[j], number)
                self.table[i + 1, j] = number
            case 4:
                row = rng.integers(-2, 4, len(x))
                m.add_constraint(row @ x <= number)
                self.table, self.rhs = np.vstack([self.table, row]), np.append(self.rhs, number)
            case 5:
                column = rng.integers(-2, 4, len(rows) + 1)
                m.add_variable(lower=0, upper=3, cost=column[0], column={rows: column[1:]})
                self.table = np.column_stack([self.table, column])
                self.upper = np.append(self.upper, 3)
            case 6 if len(rows) > 1:
                m.remove(rows[i])
                self.table, self.rhs = np.delete(self.table, i + 1, 0), np.delete(self.rhs, i)
            case 7 if len(x) > 1:
                m.remove(x[j])
                self.table, self.upper = np.delete(self.table, j, 1), np.delete(self.upper, j)
            case 8:
                self.table[0] = rng.integers(-2, 4, len(x))
                m.maximize(self.table[0] @ x)
            case 9:
                terms = rows[i].expression.terms
                assert [terms.get(variable, 0) for variable in x] == self.table[i + 1].tolist()


@pytest.mark.parametrize("seed", range(12))
def test_random_edits(seed):
    mirror = Mirror(np.random.default_rng(seed), is_loaded=seed % 2)
    for _ in range(25):
        for _ in range(mirror.rng.integers(1, 4)):
            mirror.edit()
        problem = mirror.m.compile()
        assert np.vstack([problem.c, problem.A.toarray()]).tolist() == mirror.table.tolist()
        assert problem.A.has_canonical_format and problem.A.data.all()
        assert problem.row_upper.tolist() == mirror.rhs.tolist()
        assert problem.upper.tolist() == mirror.upper.tolist()
        assert_proved(problem, mirror.m.optimize())


def test_the_next_solve_continues_from_the_last_basis(m):
    rng = np.random.default_rng(0)
    spare = m.add_variable(lower=0)
    x = m.add_variables(60, lower=0)
    loose = m.add_constraint(x.sum() <= 1e6)
    rows = m.add_constraints(rng.random((40, 60)) @ x <= 1)
    m.maximize(rng.uniform(0.9, 1, 60) @ x - spare)
    first = m.optimize()
    rows[0].rhs += 1e-9
    second = m.optimize()
    assert first.iterations > 10 and second.iterations == 0
    assert second._snapshot.program.matrix is first._snapshot.program.matrix
    m.remove(spare, loose)
    m.add_constraint(x[0] <= 100)
    m.add_variable(lower=0, cost=-1, column={rows[3]: 1})
    third = m.optimize()
    assert third.iterations == 0
    assert third.objective == pytest.approx(solve_with_highs(m.compile())[1])
    assert m.optimize(basis=None).iterations > 10
    assert lp.solve(m.compile(), basis=third.basis).iterations == 0


def test_right_hand_sides(m, x, v):
    below, above, equal, both = m.add_constraints([x + 1 <= 3, x >= 1, x == 2, x.between(1, 3)])
    assert (below.rhs, above.rhs, equal.rhs) == (2, 1, 2)
    above.rhs = -np.inf
    below.rhs = above.rhs = equal.rhs = 7
    assert [(row.lower, row.upper) for row in (below, above, equal)] == [
        (-np.inf, 7), (7, np.inf), (7, 7),
    ]  # fmt: skip
    m.constraints[:3].rhs += [1, 2, 3]
    assert m.compile().row_lower.tolist() == [-np.inf, 9, 10, 1]
    for item in (both, m.constraints):
        with pytest.raises(lp.ModelError, match="two sides"):
            item.rhs = 2
    with pytest.raises(lp.ModelError, match="not in a model"):
        (v <= 1).rhs = 2


def test_bounds_and_costs_of_arrays(m, v):
    v[1:].fix([1, 2])
    v[0].lower = None
    v.cost = [3, 0, 5]
    assert (v.lower.tolist(), v.upper.tolist()) == ([-np.inf, 1, 2], [4, 1, 2])
    assert str(m.objective) == "3 v[0] + 5 v[2]" and v[2].cost == 5
    with pytest.raises(ValueError, match="read-only"):
        v.lower[0] = 1
    with pytest.raises(AttributeError):
        v.lb = 0


def test_what_was_removed_cannot_be_used(m, x, y):
    row = m.add_constraint(x + y <= 1, name="row")
    m.remove([x], row)
    s = m.optimize()
    for line in (
        lambda: m.add_constraint(x <= 1),
        lambda: m.add_constraints(np.ones(2) * x <= 1),
        lambda: m.minimize(x + y),
        lambda: m.remove(y, x),
        lambda: x.fix(1),
        lambda: row.rhs,
        lambda: s.value(x),
        lambda: s.dual(row),
    ):
        with pytest.raises(lp.ModelError, match="removed"):
            line()
    assert y.index == 0 and m.add_variable("x").index == 1
    assert m.add_constraint(y <= 1, name="row").index == 0


def test_a_failed_call_leaves_the_model_as_it_was(m, x, v):
    row = m.add_constraint(x <= 1, name="row")
    m.maximize(x)
    before, good = str(m), v[0] <= 2
    for line in (
        lambda: m.add_constraints([good, v <= 1, x <= np.nan], name="new"),
        lambda: m.add_constraints([good], name="row"),
        lambda: m.add_variable("x", cost=1, column={row: 1}),
        lambda: m.add_variables(2, name="new", lower=[0, np.inf]),
        lambda: m.minimize(np.nan * x),
        lambda: setattr(v, "cost", [1, 1, np.inf]),
        lambda: v.fix([1, 1, np.inf]),
    ):
        with pytest.raises(lp.ModelError):
            line()
        assert str(m) == before
    assert m.add_constraint(good, name="new").index == 1
    assert m.compile().A.toarray().tolist() == [[1, 0, 0, 0], [0, 1, 0, 0]]


def test_a_compiled_problem_is_the_callers_own(m, x):
    m.add_constraint(2 * x <= 6)
    m.maximize(x + 1)
    problem = m.compile()
    problem.A.data[:] = problem.c[:] = problem.row_upper[:] = 0
    assert m.optimize().objective == 4
