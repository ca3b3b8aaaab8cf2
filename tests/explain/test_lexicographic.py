"""Objectives in turn, against enumeration and against writing out the rows."""

import itertools
import pickle

import numpy as np
import pytest

import lpmodel as lp
from benchmarks.highs import solve_with_highs
from tests.explain.test_ranges import plan


@pytest.mark.parametrize("seed", range(20))
def test_integer_models_match_enumeration(seed):
    rng, m = np.random.default_rng(seed), lp.Model()
    A, C, offsets = rng.integers(-2, 5, (3, 6)), rng.integers(-2, 2, (3, 6)), [-7, 4, 1]
    slack = [0, 0.3, [0.5, 0]][seed % 3]
    x = m.add_variables(6, lower=0, upper=2, integer=True)
    m.add_constraints(A @ x <= 7)
    s = m.lexicographic(C @ x + offsets, slack=slack)
    points = np.array(list(itertools.product(range(3), repeat=6)))
    points = points[(points @ A.T <= 7).all(axis=1)]
    for c, offset, share in zip(C, offsets, [*np.resize(slack, 2), 0], strict=True):
        best = (points @ c + offset).min()
        points = points[points @ c + offset <= best + share * abs(best) + 1e-9]
    assert s.status == "optimal" and s.objective == pytest.approx(best)
    assert s.value(x).tolist() in points.tolist()


@pytest.mark.parametrize("slack", [0, 0.05])
@pytest.mark.parametrize("seed", range(8))
def test_linear_models_match_rows_written_out(seed, slack):
    rng, m = np.random.default_rng(seed), lp.Model()
    x = m.add_variables(30, lower=0, upper=3)
    m.add_constraints(rng.random((15, 30)) @ x <= 12)
    objectives = list((rng.normal(size=(3, 30)) * (rng.random((3, 30)) < 0.2)) @ x)
    s = m.lexicographic(iter(objectives), slack)
    for objective in objectives:
        m.minimize(objective)
        best = solve_with_highs(m.compile())[1]
        m.add_constraint(objective <= best + slack * abs(best) + 1e-11)
        assert s.value(objective) <= best + slack * abs(best) + 1e-6
    assert s.objective == pytest.approx(best, abs=1e-6)


def test_the_model_stays_and_the_solution_explains_itself():
    m, x, rows = plan()
    before = str(m)
    s = m.lexicographic([-x.sum(), -x["doors"]], slack=0.1)
    assert str(m) == before and m.optimize().objective == pytest.approx(36)
    assert s.value(x) == pytest.approx([3.6, 3.6]) and s.dual(rows) == pytest.approx([0, 0, -1])
    assert s.report().constraints[-1][:3] == pytest.approx(("objective[0]", -7.2, -7.2))
    assert str(pickle.loads(pickle.dumps(s)).report()) == str(s.report())
    with pytest.raises(lp.NoSolutionError, match="added after"):
        s.dual(m.add_constraint(x.sum() <= 99))
    with pytest.raises(lp.NoSolutionError, match="lexicographic"):
        s.exact()


def test_a_stage_without_an_optimum_ends_it():
    m, x, _ = plan()
    assert m.lexicographic([x.sum(), m.add_variable("free"), 0]).status == "unbounded"
    stopped = m.lexicographic([x.sum(), -x.sum() - x["doors"], 0], iteration_limit=0)
    assert stopped.status == "iteration_limit"
    m.add_constraint(x.sum() >= 99)
    assert m.lexicographic([x.sum(), x["doors"]]).status == "infeasible"


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda m, x: m.lexicographic([]), lp.ModelError, "at least one"),
        (lambda m, x: m.lexicographic(x.sum()), TypeError, "list of objectives"),
        (lambda m, x: m.lexicographic([x]), TypeError, "one expression"),
        (lambda m, x: m.lexicographic(x, slack=-1), lp.ModelError, "slack"),
        (lambda m, x: m.lexicographic(x, slack=[0, 0, 0]), lp.ModelError, "slack"),
        (lambda m, x: m.lexicographic([x.sum() * np.nan]), lp.ModelError, "NaN"),
        (lambda m, x: m.lexicographic([lp.Model("b").add_variable()]), lp.ModelError, "'b'"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call(*plan()[:2])
