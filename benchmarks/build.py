"""Build a p-median model with loops beside PuLP and with arrays beside linopy; then scale it up."""

import gc
import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import lpmodel as lp
from benchmarks.measure import peak_memory, print_header, print_row, require_same, timed

SIZE = 300
SMALL, LARGE = 300, 949  # the second model has ten times the columns and rows of the first


def with_loops(d: np.ndarray, add_up: Callable[..., Any] = lp.sum) -> lp.Problem:
    places = range(len(d))
    m = lp.Model()
    x = {(i, j): m.add_variable(f"x_{i}_{j}", lower=0, upper=1) for i in places for j in places}
    y = [m.add_variable(f"y_{j}", binary=True) for j in places]
    for i in places:
        m.add_constraint(add_up(x[i, j] for j in places) == 1)
    for i in places:
        for j in places:
            m.add_constraint(x[i, j] <= y[j])
    m.add_constraint(add_up(y) == len(d) // 10)
    m.minimize(add_up(d[i, j] * x[i, j] for i in places for j in places))
    return m.compile()


def with_builtin_sum(d: np.ndarray) -> lp.Problem:
    return with_loops(d, sum)


def with_builtin_sum_of_elements(d: np.ndarray) -> lp.Problem:
    """The same loops over an array of variables, so that no dict of the user's grows with them."""
    places = range(len(d))
    m = lp.Model()
    x = m.add_variables(*d.shape, name="x", lower=0, upper=1)
    y = m.add_variables(len(d), name="y", binary=True)
    for i in places:
        m.add_constraint(sum(x[i, j] for j in places) == 1)
        for j in places:
            m.add_constraint(x[i, j] <= y[j])
    m.add_constraint(sum(y) == len(d) // 10)
    m.minimize(sum(d[i, j] * x[i, j] for i in places for j in places))
    return m.compile()


def only_the_dict(d: np.ndarray) -> None:
    """Do what `with_loops` does to its own dict, without a model: this outgrows the cache too."""
    places = range(len(d))
    x = {(i, j): f"x_{i}_{j}" for i in places for j in places}
    for _ in range(3):
        all(x[i, j] for i in places for j in places)


def with_arrays(d: np.ndarray) -> lp.Problem:
    m = lp.Model()
    x = m.add_variables(*d.shape, name="x", lower=0, upper=1)
    y = m.add_variables(len(d), name="y", binary=True)
    m.add_constraints(x.sum(axis=1) == 1)
    m.add_constraints(x <= y)
    m.add_constraint(y.sum() == len(d) // 10)
    m.minimize((d * x).sum())
    return m.compile()


def with_pulp(d: np.ndarray) -> Any:
    import pulp

    places = range(len(d))
    m = pulp.LpProblem()
    x = {(i, j): m.add_variable(f"x_{i}_{j}", 0, 1) for i in places for j in places}
    y = [m.add_variable(f"y_{j}", cat="Binary") for j in places]
    for i in places:
        m += pulp.lpSum(x[i, j] for j in places) == 1
    for i in places:
        for j in places:
            m += x[i, j] <= y[j]
    m += pulp.lpSum(y) == len(d) // 10
    m += pulp.lpSum(d[i, j] * x[i, j] for i in places for j in places)
    return m


def with_linopy(d: np.ndarray) -> tuple[Any, Any]:
    import linopy
    import pandas as pd
    import xarray

    i, j = pd.RangeIndex(len(d), name="i"), pd.RangeIndex(len(d), name="j")
    m = linopy.Model()
    x = m.add_variables(0, 1, coords=[i, j], name="x")
    y = m.add_variables(coords=[j], name="y", binary=True)
    m.add_constraints(x.sum("j") == 1)
    m.add_constraints(x <= y)
    m.add_constraints(y.sum() == len(d) // 10)
    m.add_objective((xarray.DataArray(d, coords=[i, j]) * x).sum())
    return m, m.matrices.A


def fingerprint(costs: Any, entries: Any, shape: tuple[int, int]) -> list[float]:
    """Return numbers that tell models apart, whatever the order of their rows and columns."""
    return [*shape, np.sum(costs), len(entries), np.sum(entries)]


def of_problem(problem: lp.Problem) -> list[float]:
    return fingerprint(problem.c, problem.A.data, problem.A.shape)


def of_pulp(m: Any) -> list[float]:
    entries = [value for row in m.constraints() for value in row.values()]
    return fingerprint(list(m.objective.values()), entries, (m.numConstraints(), m.numVariables()))


def of_linopy(built: tuple[Any, Any]) -> list[float]:
    return fingerprint(built[0].matrices.c, built[1].data, built[1].shape)


def beside_peers() -> dict[str, float]:
    d = np.random.default_rng(0).random((SIZE, SIZE))
    figures = {}
    print_header("style", "peer", "lpmodel s", "peer s", "speed-up")
    for style, ours, peer, theirs, describe in (
        ("loops", with_loops, "PuLP", with_pulp, of_pulp),
        ("arrays", with_arrays, "linopy", with_linopy, of_linopy),
    ):
        ours(d[:10, :10]), theirs(d[:10, :10])  # imports are not part of the time
        seconds, problem = timed(ours, lambda: collected(d))
        peer_seconds, peer_model = timed(theirs, lambda: collected(d))
        for found, expected in zip(of_problem(problem), describe(peer_model), strict=True):
            require_same(f"the model with {style}", found, expected)
        print_row(style, peer, seconds, peer_seconds, peer_seconds / seconds)
        figures[f"speed-up over {peer}, with {style}"] = peer_seconds / seconds
    return figures


def collected(d: np.ndarray) -> np.ndarray:
    gc.collect()
    return d


def first_build(build: Callable[..., Any], size: int) -> tuple[float, int]:
    """Return the seconds of this process's first large build, and the bytes that it added."""
    d = np.random.default_rng(0).random((size, size))
    build(d[:10, :10])
    before, started = peak_memory(), time.perf_counter()
    build(d)
    return time.perf_counter() - started, peak_memory() - before


def cost_of(build: Callable[..., Any], size: int) -> tuple[float, int]:
    """Return the best of three builds, each in a new process.

    In one process a small model would reuse freed memory, while a large one pays for new pages.
    """
    context = multiprocessing.get_context("forkserver")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        return min(pool.map(first_build, [build] * 3, [size] * 3))


def growth() -> dict[str, float]:
    figures = {}
    print_header("style", "small s", "large s", "time ratio", "large MB", "memory ratio")
    styles = {"loops": with_loops, "builtin sum": with_builtin_sum, "arrays": with_arrays}
    styles |= {"builtin sum, no dict": with_builtin_sum_of_elements, "no model": only_the_dict}
    for style, build in styles.items():
        (small, small_peak), (large, large_peak) = cost_of(build, SMALL), cost_of(build, LARGE)
        print_row(style, small, large, large / small, large_peak / 1e6, large_peak / small_peak)
        figures[f"time for ten times the model, with {style}"] = large / small
        figures[f"memory for ten times the model, with {style}"] = large_peak / small_peak
    return figures


def run() -> dict[str, float]:
    figures = beside_peers()
    print()
    return figures | growth()
