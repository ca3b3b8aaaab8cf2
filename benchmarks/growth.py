"""How the dense engine's time grows with size, with threads, and against the memory's bandwidth."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import lpmodel as lp
from benchmarks.measure import peak_memory, print_header, print_row, require_same, timed
from lpmodel.generate import dense_family

SIDES = (500, 1000, 2000, 3500, 5000)
FAMILIES = ("packing", "game")
TIMED_PIVOTS = 200


def time_by_side(family: str) -> dict[str, float]:
    seconds, thread_ratios = [], []
    for side in SIDES:
        solve = partial(lp.solve, dense_family(family, side, side), device="cpu")
        one, first = timed(partial(solve, threads=1))
        two, second = timed(partial(solve, threads=2))
        require_same(f"{family} {side}", second.objective, first.objective)
        seconds.append(one)
        thread_ratios.append(two / one)
        print_row(family, side, first.iterations, one, two, two / one)
    exponent = np.polyfit(np.log(SIDES), np.log(seconds), 1)[0]
    return {
        f"{family}: exponent of the side": float(exponent),
        f"{family}: two threads to one, worst": max(thread_ratios),
    }


def read_bandwidth(byte_count: int) -> float:
    """Return the bytes a second at which one thread reads, again and again, an array of a size."""
    values, repeats = np.ones(byte_count // 8), 1 + 10**9 // byte_count
    with threadpool_limits(1):
        seconds, _ = timed(lambda: [values @ values for _ in range(repeats)])
    return repeats * values.nbytes / seconds


def share_of_bandwidth(family: str, side: int) -> float:
    """Time pivots with the kernel at its final size: from the optimum, after a change of bounds."""
    problem = dense_family(family, side, side)
    optimum = lp.solve(problem, device="cpu")
    size = np.count_nonzero(optimum.basis.columns == 0)
    halved = np.where(optimum.x > 0, optimum.x / 2, np.inf)
    upper = np.where(np.isfinite(problem.lower), halved, np.inf)
    changed = lp.Problem(
        problem.c,
        problem.A,
        problem.row_lower,
        problem.row_upper,
        problem.lower,
        upper,
        maximize=problem.maximize,
    )
    solve = partial(lp.solve, changed, device="cpu", method="dual", basis=optimum.basis, threads=1)
    short_seconds, short = timed(partial(solve, iteration_limit=1))
    long_seconds, long = timed(partial(solve, iteration_limit=1 + TIMED_PIVOTS))
    pivot_seconds = (long_seconds - short_seconds) / (long.iterations - short.iterations)
    # A pivot reads k rows and k columns of A, reads the inverse for a solve, and rewrites it.
    moved, held = 8 * size * (2 * side + 3 * size), 8 * size * (2 * side + size)
    rate, bandwidth = moved / pivot_seconds, read_bandwidth(held)
    print_row(family, side, size, 1e6 * pivot_seconds, rate / 1e9, bandwidth / 1e9)
    return rate / bandwidth


def megabytes_to_solve(rows: int, columns: int) -> float:
    lp.solve(dense_family("packing", rows, columns), device="cpu")
    return peak_memory() / 1e6


def peak_megabytes() -> dict[str, float]:
    """Return the peak of a whole new process that makes and solves a problem."""
    figures = {}
    for shape in ((5000, 5000), (50_000, 100)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
            figures[f"packing {shape}: peak MB"] = pool.submit(megabytes_to_solve, *shape).result()
    return figures


def run() -> dict[str, float]:
    figures = peak_megabytes()
    print_header("family", "side", "pivots", "1 thread s", "2 threads s", "two to one")
    for family in FAMILIES:
        figures |= time_by_side(family)
    print()
    print_header("family", "side", "kernel", "µs a pivot", "pivot GB/s", "memory GB/s")
    for family, side in (("packing", 2000), ("packing", 5000), ("game", 2000)):
        figures[f"{family} {side}: pivot to bandwidth"] = share_of_bandwidth(family, side)
    return figures
