"""Whether engine="auto" and method="auto" choose well, over a grid of shapes and densities."""

import itertools
from functools import partial

import numpy as np
import scipy.sparse

import lpmodel as lp
from benchmarks.measure import geometric_mean, print_header, print_row, require_same, timed

SHAPES = ((30, 40), (100, 150), (400, 400), (100, 3000), (3000, 100), (1000, 1500))
DENSITIES = (0.003, 0.01, 0.03, 0.1, 0.3, 1.0)
LEAST_ENTRIES_A_LINE = 2
HOPELESS = 4  # a choice this many times slower than auto is not waited for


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


def run() -> dict[str, float]:
    choices = list(itertools.product(("dense", "sparse"), ("dual", "primal")))
    titles = [" ".join(choice) + " s" for choice in choices]
    print_header("shape", "density", "auto chose", "auto s", *titles, "to the best")
    to_best_engine, to_best = [], []
    for (rows, columns), density in itertools.product(SHAPES, DENSITIES):
        if density * min(rows, columns) < LEAST_ENTRIES_A_LINE:
            continue
        solve = partial(lp.solve, mixed_problem(rows, columns, density), device="cpu")
        auto_seconds, auto = timed(solve)
        limit = HOPELESS * auto_seconds + 0.01
        seconds = {}
        for engine, method in choices:
            taken, solution = timed(partial(solve, engine=engine, method=method, time_limit=limit))
            if solution.status != "time_limit":
                require_same(f"{rows} x {columns} {engine}", solution.objective, auto.objective)
                seconds[engine, method] = taken
        same_method = [seconds[choice] for choice in seconds if choice[1] == auto.stats.method]
        to_best_engine.append(auto_seconds / min(same_method, default=auto_seconds))
        to_best.append(auto_seconds / min(seconds.values(), default=auto_seconds))
        cells = [seconds.get(choice, f"> {limit:.2g}") for choice in choices]
        chosen = f"{auto.stats.engine} {auto.stats.method}"
        print_row(f"{rows} x {columns}", density, chosen, auto_seconds, *cells, to_best[-1])
    return {
        "auto to the best engine, worst": max(to_best_engine),
        "auto to the best engine and method, worst": max(to_best),
        "auto to the best engine and method, geometric mean": geometric_mean(to_best),
    }
