"""The interior point on dense cores: its algebra, its verdicts, its limits, and on a GPU."""

import signal

import numpy as np
import pytest
import scipy.sparse as sp
from threadpoolctl import threadpool_info, threadpool_limits

import lpmodel as lp
from benchmarks import applications
from lpbackend.core.matrix import DenseMatrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.start._outline import column_lengths
from lpbackend.start.interior import dense_arrays
from lpbackend.start.interior.dense import ColumnKkt, DenseKkt, RowKkt
from lpbackend.start.interior.dense_core import find_core
from lpbackend.start.interior.iteration import PredictorCorrector
from lpbackend.start.interior.method import InteriorPoint
from lpmodel.generate import dense_family, planted
from tests.support.certificates import assert_feasible, assert_optimal, assert_proved
from tests.support.random_problems import random_problem
from tests.support.rules import assert_proved_without_remedy

INTERIOR = {"method": "interior"}
# Each application's size, and the core that the log should name.
APPLICATIONS = {
    "fir_filter": (20, "280 x 20, by columns (order 21)"),
    "kernel_svm": (60, "60 x 61"),
    "cvar": (900, "902 x 46, by columns"),
    "median_regression": (300, "300 x 60, by columns"),
    "deconvolution": (200, "100 x 200, by rows"),
    "markov_decisions": (40, "by rows (order 40)"),
}


def application(name):
    return getattr(applications, name)(APPLICATIONS[name][0], np.random.default_rng(0))


def framed(kind):
    """Return a badly scaled matrix around a core, and the shape of that core."""
    rng = np.random.default_rng(0)
    C = rng.standard_normal((30, 12)) * 10 ** rng.uniform(-2, 2, (30, 1))
    one, unit, zero = np.ones((30, 1)), np.diag(rng.uniform(1, 9, 30)), np.zeros((30, 1))
    blocks, shape = {
        "plain": ([[C]], (30, 12)),
        "split": ([[C, unit, zero, -C[:, 3:], -unit, C[:, :2]]], (30, 12)),
        "minimax": ([[C[:, :5], -one, C[:, 5:]], [-C[:, :5], -one, -C[:, 5:]]], (30, 12)),
        "deviations": ([[C, -unit], [-C, -2 * unit]], (30, 12)),
        "two_bounds": ([[C, one, zero], [C, zero, one], [C[:3], one[:3], zero[:3]]], (33, 12)),
        "all": ([[C, one, unit, -C, unit[:, :2]], [-C, one, unit, C, 3 * unit[:, :2]]], (30, 12)),
        "no_core": ([[unit, -unit]], (30, 0)),
    }[kind]
    A = np.block(blocks)
    return A[rng.permutation(len(A))], shape


@pytest.mark.parametrize("form", [RowKkt, ColumnKkt])
@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize(
    "kind", ["plain", "split", "minimax", "deviations", "two_bounds", "all", "no_core"]
)
def test_either_side_solves_the_kkt_system(kind, is_sparse, form, monkeypatch):
    monkeypatch.setattr(dense_arrays, "CHOLESKY_BLOCK", 13 if is_sparse else 5)
    A, shape = framed(kind)
    matrix = DenseMatrix(A).to_sparse() if is_sparse else DenseMatrix(A)
    core = find_core(matrix, column_lengths(matrix))
    assert core.table.shape == shape
    kkt = form(core, True, dense_arrays.DenseArrays(), Monitor(Options()))
    kkt.prepare()
    M = np.hstack([kkt.row_scale[:, None] * A * kkt.column_scale, -np.eye(len(A))])
    rng = np.random.default_rng(1)
    theta = rng.uniform(0.1, 9, M.shape[1]) * (np.arange(M.shape[1]) != 1)
    h, r = rng.standard_normal(M.shape[1]), rng.standard_normal(len(A))
    assert np.allclose(kkt.times(h), M @ h) and np.allclose(kkt.transposed_times(r), r @ M)
    assert kkt.factorize(theta, 1e-10)
    dz, dy = kkt.solve(h, r)
    assert np.allclose(dz, theta * (h + dy @ M)) and np.allclose(M @ dz + 1e-10 * dy, r)


@pytest.mark.parametrize("name", APPLICATIONS)
def test_an_application_is_solved_on_its_core(name, capsys):
    problem = application(name)
    solution = lp.solve(problem, presolve=False, verbose=True, **INTERIOR)
    assert_proved_without_remedy(problem, solution)
    assert solution.stats.method == "interior" and solution.iterations < 60
    assert lp.solve(problem, basis=solution.basis).iterations == 0
    log = capsys.readouterr().err
    assert APPLICATIONS[name][1] in log and "primal objective" in log


def test_doubletons_that_link_no_twins_are_not_stored_in_full(capsys):
    rng, steps = np.random.default_rng(0), sp.eye_array(400) - sp.eye_array(400, k=1)
    A, y = sp.hstack([rng.standard_normal((400, 5)), steps, -steps]), rng.standard_normal(400)
    problem = lp.Problem(np.ones(805), A, y, y, lower=0)
    solution = lp.solve(problem, presolve=False, verbose=True, **INTERIOR)
    assert_proved_without_remedy(problem, solution)
    assert "dense core" not in capsys.readouterr().err


def test_without_the_memory_it_refuses_and_auto_keeps_to_the_simplex(monkeypatch):
    monkeypatch.setattr("lpbackend.algebra.dense_inverse.arrays.NEGLIGIBLE_BYTES", 0)
    monkeypatch.setattr("lpbackend.algebra.dense_inverse.arrays.free_host_bytes", lambda: 10**5)
    problem = application("median_regression")
    with pytest.raises(lp.DeviceError, match=r'interior point needs 0\.3 MB.*method="dual"'):
        lp.solve(problem, **INTERIOR)
    problem = applications.median_regression(600, np.random.default_rng(0))
    solution = lp.solve(problem)
    assert_proved_without_remedy(problem, solution)
    assert solution.stats.method == "dual"


@pytest.mark.parametrize("name", APPLICATIONS)
def test_without_crossover_the_point_is_proved(name):
    problem = application(name)
    solution = lp.solve(problem, crossover=False, **INTERIOR)
    assert_optimal(problem, solution)
    assert (solution.basis, solution.stats.recoveries) == (None, [])


def test_without_crossover_a_remedy_leaves_no_basis(monkeypatch):
    monkeypatch.setattr(InteriorPoint, "run", lambda *_: None)
    problem = lp.Problem([1, 2], [[1, 1]], row_lower=1, lower=0)
    solution = lp.solve(problem, method="interior", crossover=False)
    assert (solution.stats.recoveries, solution.basis) == (["cold_start"], None)


def test_without_crossover_huge_bounds_are_still_left_out(monkeypatch):
    run = InteriorPoint.run

    def fail_on_huge_bounds(self, program, *others):
        return run(self, program, *others) if np.isinf(program.upper).all() else None

    monkeypatch.setattr(InteriorPoint, "run", fail_on_huge_bounds)
    problem = lp.Problem([3, -3], [[3, -3]], row_lower=0.1, lower=-1e15, upper=1e15)
    solution = lp.solve(problem, method="interior", crossover=False)
    assert solution.objective == pytest.approx(0.1, rel=1e-12)


def test_without_crossover_the_point_is_the_centre_of_the_optimal_face():
    problem = lp.Problem([1, 1], [[1, 1]], row_lower=2, lower=0)
    assert lp.solve(problem, crossover=False, **INTERIOR).x == pytest.approx([1, 1])


@pytest.mark.parametrize("shape", [(40, 70), (70, 40)])
@pytest.mark.parametrize("kind", ["infeasible", "unbounded"])
def test_it_finds_its_own_certificates(kind, shape, capsys):
    problem = planted(*shape, kind=kind).problem
    solution = lp.solve(problem, verbose=True, **INTERIOR)
    assert_proved_without_remedy(problem, solution)
    assert solution.status == kind and "simplex" not in capsys.readouterr().err


@pytest.mark.filterwarnings("error")
def test_random_problems_get_their_verdicts():
    remedied = 0
    for seed in range(100):
        problem = random_problem(seed)
        solution = lp.solve(problem, **INTERIOR)
        assert_proved(problem, solution)
        remedied += bool(solution.stats.recoveries)
    assert remedied <= 3


@pytest.mark.parametrize("shape", [(0, 3), (3, 0), (2, 2)])
def test_an_empty_matrix(shape):
    problem = lp.Problem(np.ones(shape[1]), sp.csc_array(shape), row_upper=1, lower=2)
    assert lp.solve(problem, **INTERIOR).objective == 2 * shape[1]


def test_limits_and_the_callback_stop_it():
    problem = dense_family("packing", 40, 60)
    stopped = lp.solve(problem, iteration_limit=6, **INTERIOR)
    assert (stopped.status, stopped.iterations) == ("iteration_limit", 6)
    assert_feasible(problem, stopped.x)
    assert lp.solve(problem, time_limit=0, **INTERIOR).status == "time_limit"
    seen = []
    stopped = lp.solve(problem, callback=lambda now: seen.append(now) or True, **INTERIOR)
    assert (stopped.status, stopped.iterations, len(seen)) == ("interrupted", seen[0].iterations, 1)


def test_ctrl_c_keeps_the_best_feasible_iterate(monkeypatch):
    step, calls = PredictorCorrector.step, []

    def interrupted_step(iteration):
        calls.append(iteration)
        if len(calls) == 7:
            signal.raise_signal(signal.SIGINT)
        return step(iteration)

    monkeypatch.setattr(PredictorCorrector, "step", interrupted_step)
    problem = dense_family("packing", 40, 60)
    stopped = lp.solve(problem, **INTERIOR)
    assert (stopped.status, stopped.iterations) == ("interrupted", 6)
    assert_feasible(problem, stopped.x)


def test_blas_is_held_to_the_threads_option(monkeypatch):
    step, counts = PredictorCorrector.step, set()

    def watched_step(iteration):
        counts.update(pool["num_threads"] for pool in threadpool_info())
        return step(iteration)

    monkeypatch.setattr(PredictorCorrector, "step", watched_step)
    with threadpool_limits(2):
        lp.solve(application("median_regression"), engine="sparse", threads=1, **INTERIOR)
    assert counts == {1}


def test_a_factorisation_stops_between_its_blocks(monkeypatch):
    class StopsSoon(Monitor):
        polls = 0

        def poll(self):
            self.polls += 1
            return self.polls > 2

    monkeypatch.setattr(dense_arrays, "CHOLESKY_BLOCK", 4)
    monitor = StopsSoon(Options())
    assert dense_arrays.DenseArrays().cholesky(np.eye(40), np.ones(40), 0.0, monitor) is None
    assert monitor.polls == 3


@pytest.mark.parametrize("name", ["fir_filter", "markov_decisions"])
def test_it_runs_on_a_gpu(gpu, name):
    problem = application(name)
    solution = lp.solve(problem, device="cuda", crossover=False, **INTERIOR)
    assert_optimal(problem, solution)
    assert solution.stats.recoveries == []


@pytest.mark.parametrize("refines", [False, True])
@pytest.mark.parametrize(("kind", "status"), [("feasible", "optimal"), ("infeasible",) * 2])
def test_a_gpu_waits_thrice_an_iteration_and_gets_the_matrix_once(
    simulated_gpu, monkeypatch, kind, status, refines
):
    monkeypatch.setattr(DenseKkt, "is_always_checked", refines)
    problem = planted(60, 200, kind=kind).problem
    options = {"device": "cuda", "crossover": False, "presolve": False, **INTERIOR}
    lp.solve(problem, iteration_limit=1, **options)
    first, uploaded = simulated_gpu.waits, simulated_gpu.bytes_up
    solution = lp.solve(problem, **options)
    assert solution.status == status
    assert simulated_gpu.waits - 2 * first <= 3 * (solution.iterations - 1)
    assert simulated_gpu.bytes_up - uploaded < 1.5 * 8 * 60 * 200
