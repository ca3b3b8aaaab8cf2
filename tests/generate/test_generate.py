import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from benchmarks.highs import load_highs, solve_with_highs
from lpmodel import generate
from tests.support.certificates import assert_proved

SHAPES = [(1, 1), (1, 4), (4, 1), (2, 2), (9, 14), (40, 25)]


def dense(A):
    return A.toarray() if scipy.sparse.issparse(A) else A


@pytest.mark.parametrize("kind", generate.KINDS)
@pytest.mark.parametrize("density", [0.01, 0.3, 1.0])
def test_the_planted_answer_is_proved_and_highs_agrees(kind, density):
    for seed, shape in enumerate(SHAPES * 2):
        case = generate.planted(*shape, density=density, kind=kind, seed=seed)
        assert case.problem.A.shape == shape
        assert_proved(case.problem, case)
        status, objective = solve_with_highs(case.problem, presolve="off")
        assert status == case.status
        assert objective == pytest.approx(case.objective, abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_a_feasible_problem_has_one_optimum_and_a_degenerate_one_meets_too_many_bounds(seed):
    def bounds_met(case):
        activity, problem = case.problem.A @ case.x, case.problem
        tight = (activity == problem.row_lower) | (activity == problem.row_upper)
        return tight.sum() + (case.x == 0).sum()

    case = generate.planted(12, 18, density=0.2, seed=seed)
    highs = load_highs(case.problem)
    highs.run()
    assert highs.getSolution().col_value == pytest.approx(case.x, abs=1e-7)
    assert highs.getSolution().row_dual == pytest.approx(case.row_duals, abs=1e-7)
    assert bounds_met(case) == 18
    assert bounds_met(generate.planted(12, 18, density=0.2, kind="degenerate", seed=seed)) > 18


def test_density_is_met_and_no_line_is_empty():
    A = generate.planted(50, 80, density=0.1).problem.A
    assert A.nnz == 400
    thin = dense(generate.planted(50, 80, density=1e-6).problem.A)
    assert thin.any(axis=0).all() and thin.any(axis=1).all()


def test_the_seed_decides_the_problem():
    for make in (
        lambda seed: generate.planted(8, 8, density=0.5, seed=seed).problem,
        lambda seed: generate.dense_family("game", 8, 8, seed),
    ):
        assert np.array_equal(dense(make(1).A), dense(make(1).A))
        assert not np.array_equal(dense(make(1).A), dense(make(2).A))


@pytest.mark.parametrize("name", generate.DENSE_FAMILIES)
def test_a_dense_family_has_the_shape_asked_for_and_an_optimum(name):
    problem = generate.dense_family(name, 12, 30)
    assert type(problem.A) is np.ndarray and problem.A.shape == (12, 30)
    assert solve_with_highs(problem)[0] == "optimal"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: generate.planted(0, 3), "rows must be a whole number of at least 1"),
        (lambda: generate.planted(3, 2.5), "columns must be a whole number"),
        (lambda: generate.planted(3, 3, density=0), "density must be above 0"),
        (lambda: generate.planted(3, 3, density=float("nan")), "density must be above 0"),
        (lambda: generate.planted(3, 3, seed=-1), "seed must be"),
        (lambda: generate.planted(3, 3, kind="unbound"), "Did you mean 'unbounded'"),
        (lambda: generate.dense_family("chebychev"), "Did you mean 'chebyshev'"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(lp.ModelError, match=words):
        call()
