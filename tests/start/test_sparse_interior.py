"""The interior point on sparse matrices: hard structures, `auto`, limits, and public problems."""

import functools

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import splu

import lpmodel as lp
from benchmarks.instances import instances
from lpbackend.algebra.dense_inverse import arrays
from lpbackend.algebra.sparse_cholesky import team
from lpbackend.core.result import BasisStatus
from lpbackend.start.interior import method
from tests.lp.test_public_problems import assert_expected, read
from tests.support.certificates import assert_infeasible, assert_optimal, assert_proved
from tests.support.rules import assert_proved_without_remedy

INTERIOR = {"method": "interior"}
KINDS = ["plain", "free columns", "dense columns", "dependent rows", "tall", "large values"]


def sparse_problem(kind, rows=300, length=4):
    """Return an LP that is built around a feasible point and feasible duals."""
    rng = np.random.default_rng(0)

    def block(m, n, density):
        normal = rng.standard_normal
        return sp.random_array((m, n), density=density, random_state=rng, data_sampler=normal)

    A = block(8 * rows, 100, 0.04) if kind == "tall" else block(rows, 2 * rows, length / rows)
    if kind == "dense columns":
        A = sp.hstack([A, block(rows, 4, 0.9)])
    if kind == "dependent rows":
        A = sp.vstack([A, block(60, rows, 2 / rows) @ A])
    m, n = A.shape
    is_free = rng.random(n) < {"free columns": 0.3, "tall": 1.0}.get(kind, 0.0)
    x = rng.random(n) * (rng.random(n) < 0.6) * (1e7 if kind == "large values" else 1.0)
    y = rng.random(m) if kind == "tall" else rng.standard_normal(m)
    cost, lower = A.T @ y + rng.random(n) * ~is_free, np.where(is_free, -np.inf, 0.0)
    if kind == "tall":
        return lp.Problem(cost, A, row_lower=A @ x - rng.random(m), lower=lower)
    return lp.Problem(cost, A, A @ x, A @ x, lower=lower)


@pytest.mark.parametrize("kind", KINDS)
def test_it_copes_with_the_structure(kind, capsys):
    problem = sparse_problem(kind)
    solution = lp.solve(problem, presolve=False, verbose=True, **INTERIOR)
    assert_proved_without_remedy(problem, solution)
    assert lp.solve(problem, basis=solution.basis).iterations == 0
    log = capsys.readouterr().err
    assert "sparse normal equations" in log
    assert kind not in ("dense columns", "tall") or "in their border" in log


@pytest.mark.parametrize("kind", KINDS[:-1])
def test_its_own_point_is_proved(kind):
    problem = sparse_problem(kind)
    solution = lp.solve(problem, crossover=False, **INTERIOR)
    assert_optimal(problem, solution)
    assert solution.basis is None and solution.iterations < 40


def test_inconsistent_dependent_rows_get_a_certificate():
    plain = sparse_problem("dependent rows")
    side = plain.row_lower + (np.arange(len(plain.row_lower)) >= 300)
    problem = lp.Problem(plain.c, plain.A, side, side, lower=0)
    assert_infeasible(problem, lp.solve(problem, presolve=False, **INTERIOR))


def test_the_threads_option_is_kept_and_changes_no_bit(monkeypatch):
    sizes, factorize = [], team.Team.factorize
    monkeypatch.setattr(team, "core_count", lambda: 8)
    monkeypatch.setattr(team, "WORK_PER_THREAD", 1e4)
    monkeypatch.setattr(team.Team, "factorize", lambda t: sizes.append(t.size) or factorize(t))
    problem = sparse_problem("plain")
    one, three = (lp.solve(problem, threads=n, crossover=False, **INTERIOR) for n in (1, 3))
    assert set(sizes) == {1, 3} and one.x.tobytes() == three.x.tobytes()


def test_limits_stop_it():
    problem = sparse_problem("plain")
    stopped = lp.solve(problem, iteration_limit=3, **INTERIOR)
    assert (stopped.status, stopped.iterations) == ("iteration_limit", 3)
    assert lp.solve(problem, time_limit=0, presolve=False, **INTERIOR).status == "time_limit"


def test_auto_turns_to_it_when_the_simplex_is_slow(capsys):
    problem = sparse_problem("plain", 800, 5)
    solution = lp.solve(problem, verbose=True)
    assert_optimal(problem, solution)
    assert solution.stats.method == "interior" and "allowance" in capsys.readouterr().err
    assert lp.solve(problem).x.tobytes() == solution.x.tobytes()


def test_an_easy_problem_pays_for_no_analysis(monkeypatch):
    monkeypatch.delattr(method, "sparse_kkt")
    A = sp.eye_array(20_000) + 0.5 * sp.eye_array(20_000, k=1) + 0.2 * sp.eye_array(20_000, k=2)
    demand = np.random.default_rng(0).uniform(1, 1.1, 20_000)
    solution = lp.solve(lp.Problem(np.ones(20_000), A, row_lower=demand, lower=0), presolve=False)
    assert solution.stats.method == "dual" and solution.iterations > 10_000


def test_factors_that_do_not_fit_are_refused_or_left_to_the_simplex(monkeypatch):
    monkeypatch.setattr(arrays, "NEGLIGIBLE_BYTES", 0)
    monkeypatch.setattr(arrays.Arrays, "free_bytes", lambda self: 1000)
    problem = sparse_problem("plain", 800, 5)
    with pytest.raises(lp.DeviceError, match=r"interior point needs .* MB"):
        lp.solve(problem, **INTERIOR)
    solution = lp.solve(problem)
    assert_optimal(problem, solution)
    assert solution.stats.method == "dual"


def assert_basis_is_optimal(problem, basis):
    """Compute its values and reduced costs anew, by SciPy's LU."""
    rows = problem.A.shape[0]
    M = sp.hstack([problem.A, -sp.eye_array(rows)], format="csc")
    lower, upper = np.r_[problem.lower, problem.row_lower], np.r_[problem.upper, problem.row_upper]
    cost = np.r_[-problem.c if problem.maximize else problem.c, np.zeros(rows)]
    status = np.r_[basis.columns, basis.rows]
    is_basic = status == BasisStatus.BASIC
    z = np.select([status == BasisStatus.AT_LOWER, status == BasisStatus.AT_UPPER], [lower, upper])
    factors = splu(M[:, is_basic])
    z[is_basic] = factors.solve(-M @ z)
    z[is_basic] -= factors.solve(M @ z)
    reduced = cost - M.T @ factors.solve(cost[is_basic], "T")
    assert np.maximum(lower - z, z - upper).max() <= 1e-6
    assert reduced[~is_basic & (z < upper)].min(initial=0) >= -1e-6
    assert reduced[~is_basic & (z > lower)].max(initial=0) <= 1e-6


@functools.cache
def solved(instance):
    return lp.solve(read(instance), **INTERIOR)


@pytest.mark.instances
@pytest.mark.parametrize("instance", instances("netlib") + instances("kennington"), ids=str)
def test_public_problem(instance):
    assert_expected(instance, read(instance), solved(instance))
    assert_basis_is_optimal(read(instance), solved(instance).basis)


@pytest.mark.instances
@pytest.mark.parametrize("collection", ["netlib", "kennington"])
def test_nine_in_ten_need_no_remedy(collection):
    remedied = [each.name for each in instances(collection) if solved(each).stats.recoveries]
    assert len(remedied) <= len(instances(collection)) / 10, remedied


@pytest.mark.instances
@pytest.mark.parametrize("instance", instances("infeasible"), ids=str)
def test_infeasible_public_problem(instance):
    # cplex2 is infeasible by less than the tolerance, so either verdict is right.
    check = assert_proved if instance.name == "cplex2" else assert_infeasible
    check(read(instance), solved(instance))
