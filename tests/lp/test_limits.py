"""Limits, interruptions, the callback and the log."""

import signal
import threading

import numpy as np
import pytest
import scipy.sparse

import lpmodel as lp
from lpmodel.generate import dense_family, planted
from tests.mip.problems import knapsacks
from tests.support.certificates import assert_feasible
from tests.support.rules import named

EVERY_LOOP = pytest.mark.parametrize(
    "options",
    [{"engine": e, "method": m} for e in ("sparse", "dense") for m in named("method")],
    ids=lambda options: "-".join(options.values()),
)


def packing(rows, density):
    rng = np.random.default_rng(0)
    A = scipy.sparse.random_array((rows, 2 * rows), density=density, rng=rng)
    costs = rng.uniform(0.5, 1, 2 * rows)
    return lp.Problem(costs, A, row_upper=1, lower=0, upper=10, maximize=True)


@pytest.fixture(scope="module")
def short():
    return packing(60, 0.1)


@pytest.fixture(scope="module")
def endless():
    """It would take minutes."""
    return packing(6000, 0.002)


@EVERY_LOOP
def test_iteration_limit(short, options):
    solution = lp.solve(short, iteration_limit=5, **options)
    assert (solution.status, solution.iterations) == ("iteration_limit", 5)


def outcome(solution):
    """Return all that a solve found, with each array as its bytes."""
    result, stats = solution._result, solution.stats
    arrays = (result.x, result.row_duals, result.reduced_costs, result.farkas, result.ray)
    return (
        (solution.status, solution.iterations, solution.nodes, solution.bound, solution.basis),
        [None if array is None else array.tobytes() for array in arrays],
        (stats.engine, stats.method, stats.recoveries, stats.proof, list(stats.seconds)),
    )


PATHS = {
    "presolved": lambda: packing(200, 0.01),
    "first-order start": lambda: dense_family("game", 200, 200),
    "first-order start on a sparse matrix": lambda: packing(200, 0.3),
    "infeasible": lambda: planted(150, 200, kind="infeasible").problem,
    "unbounded": lambda: planted(150, 200, kind="unbounded").problem,
    "exact remedy": lambda: lp.Problem([1, -1 - 4e-10], [[1, -1]], row_lower=0, lower=0),
    "integer": lambda: knapsacks(4, 25),
}


@pytest.mark.parametrize("path", PATHS)
def test_a_limit_that_is_not_reached_changes_nothing(path):
    problem = PATHS[path]()
    free = lp.solve(problem)
    assert ("guess" in free.stats.seconds) or "first-order" not in path
    for options in (
        {"iteration_limit": 10**9},
        {"iteration_limit": free.iterations + 1},
        {"node_limit": (free.nodes or 0) + 1},
        {"time_limit": 1000},
        {"callback": lambda _: False},
        {"verbose": True},
    ):
        assert outcome(lp.solve(problem, **options)) == outcome(free), options


def test_the_iteration_limit_counts_the_pivots_after_a_first_order_start():
    problem = dense_family("game", 200, 200)
    needed = lp.solve(problem).iterations
    assert needed > 1
    for limit in (0, 1, needed - 1):
        solution = lp.solve(problem, iteration_limit=limit)
        assert (solution.status, solution.iterations) == ("iteration_limit", limit)
        assert ("guess" in solution.stats.seconds) == (limit > 0)
    assert lp.solve(problem, iteration_limit=needed).status == "optimal"


def test_the_primal_keeps_its_feasible_point_at_a_limit(short):
    solution = lp.solve(short, iteration_limit=20, method="primal", presolve=False)
    assert_feasible(short, solution.x)
    assert 0 < solution.objective < lp.solve(short).objective


def test_the_dual_has_no_point_at_a_limit(short):
    solution = lp.solve(short, iteration_limit=2, method="dual")
    with pytest.raises(lp.NoSolutionError, match="iteration_limit"):
        _ = solution.objective


def test_a_stopped_solve_goes_on_from_its_basis(short):
    whole = lp.solve(short, presolve=False)
    stopped = lp.solve(short, presolve=False, iteration_limit=whole.iterations - 5)
    rest = lp.solve(short, basis=stopped.basis)
    assert rest.objective == pytest.approx(whole.objective)
    assert rest.iterations < whole.iterations / 2


@EVERY_LOOP
@pytest.mark.parametrize("seconds", [0, 0.1])
def test_time_limit(endless, options, seconds):
    assert lp.solve(endless, time_limit=seconds, **options).status == "time_limit"


@EVERY_LOOP
def test_a_callback_sees_progress_and_can_stop_the_solve(endless, options):
    seen = []
    solution = lp.solve(endless, callback=lambda p: seen.append(p) or len(seen) > 1, **options)
    assert solution.status == "interrupted"
    assert seen[0].iterations <= seen[1].iterations <= solution.iterations
    assert seen[0].seconds < seen[1].seconds
    assert np.isfinite(seen[1].objective)


@EVERY_LOOP
def test_an_error_in_the_callback_reaches_the_caller(short, options):
    with pytest.raises(ZeroDivisionError):
        lp.solve(short, callback=lambda _: 1 / 0, **options)


@EVERY_LOOP
def test_ctrl_c_from_another_thread_interrupts(endless, options):
    """The timer's thread can only run because the solve has given up the GIL."""
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        timer.start()
        assert lp.solve(endless, time_limit=20, **options).status == "interrupted"
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


def test_the_log_says_what_ran_and_why(short, capsys):
    lp.solve(short)
    assert capsys.readouterr() == ("", "")
    solution = lp.solve(short, verbose=True)
    out, log = capsys.readouterr()
    assert out == ""
    assert f"{solution.stats.engine} engine on cpu: " in log
    assert f"Ended optimal at {solution.objective:.12g}" in log
