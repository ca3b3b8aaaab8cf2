"""Time one operation at one size, on "numpy", "torch" or "cuda:N".

Pivots, pricing and the ratio test are timed inside real solves. Each figure is the best of a few
runs, since a disturbance only ever adds time. A run that made no pivot gives None.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from lpbackend.batch.data import Batch
from lpbackend.batch.host.solve import solve_on_host
from lpbackend.calibration.cost_model import NUMPY, STEPS, TORCH, Size
from lpbackend.core.matrix import DenseMatrix, SparseMatrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import BasisStatus
from lpbackend.core.types import Codes
from lpbackend.gpu.devices import CPU, waiter
from lpbackend.lp.factory import build_simplex
from lpbackend.lp.plan import make_plan
from lpbackend.simplex.driver import Simplex
from lpbackend.simplex.timing import Stopwatch
from lpbackend.start.interior.convergence import InteriorRun
from lpbackend.start.interior.method import make_kkt
from lpbackend.start.pdhg.dense_saddle import DenseSaddle
from lpbackend.start.pdhg.restarts import RestartedPdhg
from lpbackend.start.pdhg.saddle import Saddle, SparseSaddle

RUNS = 3
TICK_SECONDS = 1e-9  # No run counts as shorter, since its time is a divisor.
RUN_SECONDS = 0.004  # a quick operation is repeated for so long
RUN_PIVOTS = 30
RUN_STEPS = 8  # of PDHG, which make one graph on a GPU
LONGEST_RUN = 0.1  # seconds; but a run goes on until it has a few pivots
LEAST_PIVOTS = 3
PIVOTS_PER_REBUILD = 400
THIN_SIDE = 12  # of the problems that make a step's vector long


def device_of(place: str) -> str:
    return CPU if place in (NUMPY, TORCH) else place


def best_seconds(work: Callable[[], object], place: str) -> float:
    """Return the time of a call, until the device has finished it."""
    wait = waiter(device_of(place)) or (lambda: None)
    best, repeats = math.inf, 1
    for _ in range(1 + RUNS):
        wait()
        started = perf_counter()
        for _ in range(repeats):
            work()
        wait()
        best = min(best, max(perf_counter() - started, TICK_SECONDS) / repeats)
        repeats = math.ceil(min(RUN_SECONDS / best, 1000))
    return best


def time_product(place: str, size: Size, precision: Any = np.float64) -> float:
    """Time a matrix times a vector."""
    matrix = _put(np.ones((size.rows, size.columns), dtype=precision), place)
    vector = _put(np.ones(size.columns, dtype=precision), place)
    return best_seconds(lambda: matrix @ vector, place)


def time_copy(place: str, size: Size) -> float:
    """Time the copy of a vector to the host."""
    vector = _put(np.ones(size.rows), place)
    return best_seconds(vector.copy if place == NUMPY else lambda: vector.to(CPU, copy=True), place)


def time_batch(place: str, size: Size) -> float:
    """Time a batch of packing problems, from NumPy arrays to NumPy arrays."""
    rng, (count, m, n) = np.random.default_rng(0), (size.problems, size.rows, size.columns)
    rows = np.full((1, m), -np.inf), rng.uniform(0.5, 1.0, (count, m)) * n / 4
    columns = np.zeros((1, n)), np.full((1, n), np.inf)
    cost, matrix = rng.uniform(0.5, 1.0, (count, n)), rng.random((count, m, n))
    batch = Batch(cost, matrix, *rows, *columns, -np.ones(count))
    if place == NUMPY:
        return best_seconds(lambda: solve_on_host(batch), place)
    from lpbackend.batch.gpu.solve import solve_in_pieces

    return best_seconds(lambda: solve_in_pieces(batch, device_of(place)), place)


def time_step(place: str, size: Size, step: str) -> float | None:
    """Time "pricing" or "ratio_test" on a vector of `size.rows`: the mean of the two methods."""
    where = "host" if place == NUMPY else "device"
    options = _options(place, "dense", where)
    times = []
    for method in ("dual", "primal"):
        scans_rows = (method == "dual") == (step == "pricing")
        shape = Size(size.rows, THIN_SIDE) if scans_rows else Size(THIN_SIDE, size.rows)
        runs = _run_pivots(shape, replace(options, method=method, time_steps=True))
        if not runs:
            return None
        times.append(min(run[step] for run in runs))
    return sum(times) / 2


def time_pivot(place: str, size: Size, engine: str) -> float | None:
    """Time a dual pivot with both steps on the host, at a basis with `size.kernel` columns."""
    runs = _run_pivots(size, _options(place, engine, "host"))
    return min((sum(run.values()) for run in runs), default=None)


def time_dense_step(place: str, size: Size) -> float:
    program, device = sample_program(size)[0], None if place == NUMPY else device_of(place)
    return _time_pdhg_step(place, DenseSaddle(program, Monitor(Options()), device, np.float32))


def time_sparse_step(place: str, size: Size) -> float:
    """Each column has its entries in rows that are evenly spaced from a random first one."""
    rng, m, n = np.random.default_rng(0), size.rows, size.columns
    length = max(round(size.density * m), 1)
    rows = rng.integers(m // length, size=(n, 1)) + m // length * np.arange(length)
    start = np.arange(0, rows.size + 1, length, dtype=np.int32)
    matrix = SparseMatrix(m, start, rows.astype(np.int32).ravel(), rng.uniform(1, 2, rows.size))
    bounds = np.ones(m), np.full(m, np.inf), np.zeros(n), np.full(n, np.inf)
    program = Program(rng.uniform(1, 2, n), matrix, *bounds)
    device = None if place == NUMPY else device_of(place)
    return _time_pdhg_step(place, SparseSaddle(program, Monitor(Options()), device))


def _time_pdhg_step(place: str, saddle: Saddle) -> float:
    pdhg = RestartedPdhg(saddle)
    pdhg.restart()
    return best_seconds(partial(pdhg.advance, RUN_STEPS), place) / RUN_STEPS


def time_interior(place: str, size: Size) -> float | None:
    """Time an iteration on a full matrix. Each one ends with a wait."""
    program = sample_program(size)[0]
    options = Options(arrays=NUMPY if place == NUMPY else TORCH)
    monitor = Monitor(options)
    kkt = make_kkt(program, options, monitor, device_of(place))
    assert kkt is not None
    run, times = InteriorRun(program, options, monitor, kkt), []
    run.advance()  # This only finds the starting point.
    for _ in range(RUNS):
        started = perf_counter()
        if run.advance():
            times.append(perf_counter() - started)
    return min(times, default=None)


TIMERS: dict[str, Callable[[str, Size], float | None]] = {
    "product": time_product,
    "copy": time_copy,
    "batch": time_batch,
    "dense_step": time_dense_step,
    "sparse_step": time_sparse_step,
    "interior": time_interior,
    **{step: partial(time_step, step=step) for step in STEPS},
    **{engine: partial(time_pivot, engine=engine) for engine in ("dense", "tableau")},
}


def time_sparse_solve(size: Size) -> tuple[Size, float]:
    """Return the size with the final count of basic columns, and the mean time of a pivot.

    The fill of LU factors, and how often they are rebuilt, show only on a real path.
    """
    program, options = sample_program(size)[0], Options(engine="sparse", time_limit=0.5)
    best = math.inf
    for _ in range(RUNS):
        monitor = Monitor(options)
        simplex = build_simplex(program, make_plan(program, options), monitor)
        started = perf_counter()
        simplex.solve(False, True)
        best = min(best, (perf_counter() - started) / max(monitor.iterations, 1))
        if monitor.seconds() > LONGEST_RUN:
            break
    basic = np.count_nonzero(np.asarray(simplex.algebra.header.variable) < size.columns)
    return size._replace(kernel=int(basic)), best


def sample_program(size: Size) -> tuple[Program, Codes]:
    """Return a feasible problem, and a dual feasible basis that is far from its optimum."""
    rng, m, n, basic = np.random.default_rng(0), size.rows, size.columns, int(size.kernel)
    table = rng.random((m, n))
    table -= 0.5
    if size.density < 1.0:
        table *= rng.random((m, n), dtype=np.float32) < size.density
    cost = rng.random(n) * (np.arange(n) >= basic) - rng.random(basic) @ table[:basic]
    capacity = table @ rng.random(n) + 0.05 * rng.random(m)
    bounds = np.full(m, -np.inf), capacity, np.zeros(n), np.full(n, np.inf)
    kinds = (BasisStatus.BASIC, BasisStatus.AT_LOWER, BasisStatus.AT_UPPER, BasisStatus.BASIC)
    statuses = np.repeat(np.array(kinds, dtype=np.int8), (basic, n - basic, basic, m - basic))
    return Program(cost, DenseMatrix(table), *bounds), statuses


def _options(place: str, engine: str, steps_on: str) -> Options:
    return Options(
        engine=engine,
        method="dual",
        device=device_of(place),
        arrays=NUMPY if place == NUMPY else TORCH,
        pricing_on=steps_on,
        ratio_test_on=steps_on,
        iteration_limit=RUN_PIVOTS,
    )


def _run_pivots(size: Size, options: Options) -> list[dict[str, float]]:
    """Return the seconds per pivot, by step, of a few consecutive runs."""
    program, statuses = sample_program(size)
    plan = make_plan(program, options)
    stopwatch = plan.stopwatch = plan.stopwatch or Stopwatch()
    simplex = build_simplex(program, plan, Monitor(options))
    simplex.load_statuses(statuses)
    # Short runs would overrate the work between runs, so a factorisation stands for all of it.
    rebuild = _time_factorization(simplex, stopwatch) / PIVOTS_PER_REBUILD
    simplex.estimate_edge_weights()
    runs, pivots = [], LEAST_PIVOTS
    for _ in range(1 + RUNS):
        monitor = simplex.algebra.monitor = Monitor(replace(options, iteration_limit=pivots))
        stopwatch.restart()
        simplex.solve(options.method == "primal", False)
        if monitor.iterations >= LEAST_PIVOTS:
            each = {k: time / monitor.iterations for k, time in stopwatch.seconds().items()}
            runs.append(each | {"rebuild": rebuild})
            affordable = int(LONGEST_RUN * monitor.iterations / monitor.seconds())
            pivots = min(max(affordable, LEAST_PIVOTS), RUN_PIVOTS)
    return runs[1:] or runs  # the first only warms up


def _time_factorization(simplex: Simplex, stopwatch: Stopwatch) -> float:
    times: list[float] = []
    while len(times) < RUNS and sum(times) < 2 * LONGEST_RUN:
        simplex.state.is_factorized = False
        stopwatch.restart()
        simplex.begin()
        times.append(stopwatch.seconds()["rebuild"])
    return min(times)


def _put(array: Any, place: str) -> Any:
    if place == NUMPY:
        return array
    import torch

    return torch.from_numpy(array).to(device_of(place))
