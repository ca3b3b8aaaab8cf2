"""Netlib, its infeasible problems and Kennington: right objectives, and proofs that check."""

import functools
import warnings

import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from benchmarks.instances import instances
from tests.support.certificates import assert_infeasible, assert_optimal, assert_proved
from tests.support.rules import assert_no_remedy

pytestmark = pytest.mark.instances
VARIANTS = {
    "default": {},
    "no presolve": {"presolve": False},
    "primal": {"method": "primal"},
    "rescaled": {},
}
MOST_REMEDIED = 3


@functools.cache
def read(instance):
    with warnings.catch_warnings(action="ignore"):
        return lp.read(instance.path).compile()


def assert_expected(instance, problem, solution):
    assert_optimal(problem, solution)
    assert solution.objective == pytest.approx(instance.objective, rel=1e-6, abs=1e-6)


def shuffled_and_rescaled(problem, seed):
    rng = np.random.default_rng(seed)
    rows, columns = (rng.permutation(size) for size in problem.A.shape)
    row_scale, column_scale = (10 ** rng.uniform(-2, 2, size) for size in problem.A.shape)
    A = scipy.sparse.csr_array(problem.A)[rows][:, columns]
    return lp.Problem(
        problem.c[columns] * column_scale,
        scipy.sparse.diags_array(row_scale) @ A @ scipy.sparse.diags_array(column_scale),
        row_lower=problem.row_lower[rows] * row_scale,
        row_upper=problem.row_upper[rows] * row_scale,
        lower=problem.lower[columns] / column_scale,
        upper=problem.upper[columns] / column_scale,
        maximize=problem.maximize,
        offset=problem.offset,
    )


@functools.cache
def solved(instance, variant):
    problem = read(instance)
    if variant == "rescaled":
        problem = shuffled_and_rescaled(problem, seed=0)
    return problem, lp.solve(problem, **VARIANTS[variant])


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("instance", instances("netlib"), ids=str)
def test_netlib(instance, variant):
    assert_expected(instance, *solved(instance, variant))


@pytest.mark.parametrize("variant", VARIANTS)
def test_few_netlib_problems_need_a_remedy(variant):
    stats = {each.name: solved(each, variant)[1].stats for each in instances("netlib")}
    remedied = {name: each.recoveries for name, each in stats.items() if each.recoveries}
    assert len(remedied) <= MOST_REMEDIED, remedied
    assert [name for name, each in stats.items() if each.proof != "strict"] == []


@pytest.mark.parametrize("instance", instances("kennington"), ids=str)
def test_kennington(instance):
    solution = lp.solve(read(instance))
    assert_expected(instance, read(instance), solution)
    assert_no_remedy(solution)


@pytest.mark.parametrize("method", ["auto", "primal", "interior"])
@pytest.mark.parametrize("instance", instances("infeasible"), ids=str)
def test_infeasible(instance, method):
    solution = lp.solve(read(instance), method=method)
    # cplex2 is infeasible by less than the tolerance, so either verdict is right.
    check = assert_proved if instance.name == "cplex2" else assert_infeasible
    check(read(instance), solution)


@pytest.mark.parametrize("instance", [i for i in instances("netlib") if i.name == "scsd1"], ids=str)
def test_asking_for_less_than_the_optimum_is_infeasible(instance):
    problem = read(instance)
    demanding = lp.Problem(
        np.zeros_like(problem.c),
        scipy.sparse.vstack([problem.A, problem.c[None]]),
        row_lower=np.append(problem.row_lower, -np.inf),
        row_upper=np.append(problem.row_upper, 0.99 * instance.objective - 0.01),
        lower=problem.lower,
        upper=problem.upper,
    )
    assert_infeasible(demanding, lp.solve(demanding))
