"""Whether engine="auto" and method="auto" choose well, over a grid of shapes and densities."""

import itertools
from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.sparse

import lpmodel as lp
from benchmarks.measure import print_header, print_row, require_same, timed

SHAPES = ((30, 40), (100, 150), (400, 400), (100, 3000), (3000, 100), (1000, 1500))
DENSITIES = (0.003, 0.01, 0.03, 0.1, 0.3, 1.0)
LEAST_ENTRIES_A_LINE = 2
RIVALS = {"engine": ("dense", "sparse"), "method": ("dual", "primal")}
LEAST_SECONDS = 0.15
HOPELESS = 2  # a choice this many times slower than auto is not waited for


def mixed_problem(rows: int, columns: int, density: float, seed: int = 0) -> lp.Problem:
    """Return a feasible, bounded LP with entries of both signs, and some rows as equalities."""
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((rows, columns)) * (rng.random((rows, columns)) < density)
    activity = A @ rng.random(columns)
    is_equality = np.arange(rows) < min(rows, columns) // 10
    cost = rng.random(columns) - (rng.random(rows) < 0.3) * rng.random(rows) @ A
    return lp.Problem(
        cost,
        A if density == 1 else scipy.sparse.csc_array(A),
        row_lower=np.where(is_equality, activity, -np.inf),
        row_upper=activity + rng.random(rows) * ~is_equality,
        lower=0,
    )


def timed_often(solve: Callable[[], lp.Solution]) -> tuple[float, lp.Solution]:
    """Repeat a short solve more: at a millisecond, the best of three is mostly noise."""
    seconds, solution = timed(solve)
    repeats = int(LEAST_SECONDS / (3 * seconds))
    return min([seconds, *(timed(solve)[0] for _ in range(repeats))]), solution


def run() -> dict[str, float]:
    titles = [f"{value} s" for values in RIVALS.values() for value in values]
    print_header("shape", "density", "auto chose", "auto s", *titles)
    ratios: dict[str, list[float]] = {option: [] for option in RIVALS}
    for (rows, columns), density in itertools.product(SHAPES, DENSITIES):
        if density * min(rows, columns) < LEAST_ENTRIES_A_LINE:
            continue
        solve = partial(lp.solve, mixed_problem(rows, columns, density), device="cpu")
        auto_seconds, auto = timed_often(solve)
        limit = HOPELESS * auto_seconds + 0.01
        cells = []
        for option, values in RIVALS.items():
            best = limit
            for value in values:
                seconds, solution = timed_often(partial(solve, time_limit=limit, **{option: value}))
                if solution.status == "time_limit":
                    cells.append(f"> {limit:.2g}")
                else:
                    require_same(f"{rows} x {columns} {value}", solution.objective, auto.objective)
                    cells.append(f"{seconds:.3g}")
                    best = min(best, seconds)
            ratios[option].append(auto_seconds / best)
        chosen = f"{auto.stats.engine} {auto.stats.method}"
        print_row(f"{rows} x {columns}", density, chosen, auto_seconds, *cells)
    return {f"auto to the best {option}, worst": max(ratios[option]) for option in RIVALS}
