"""A pivot of each tableau on a dense 2000 x 2000 problem, beside a bare BLAS rank-one update."""

import time

import numpy as np
from scipy.linalg.blas import dger

import lpmodel as lp
from benchmarks.measure import print_header, print_row, require_same
from lpmodel.generate import dense_family

SIDE = 2000
UPDATES = 200
ROUNDS = 2


def bare_update_seconds() -> float:
    rng = np.random.default_rng(0)
    table, column, row = rng.random((SIDE, SIDE)).T, rng.random(SIDE), rng.random(SIDE)
    started = time.perf_counter()
    for _ in range(UPDATES):
        dger(1e-3, column, row, a=table, overwrite_a=True)
    return (time.perf_counter() - started) / UPDATES


def pivot_seconds(problem: lp.Problem, tableau: str, method: str, optimum: float) -> float:
    """Return the time of a whole solve, rebuilds included, divided by its pivots."""
    solution = lp.solve(problem, engine="tableau", tableau=tableau, method=method, device="cpu")
    require_same(f"{tableau} {method}", solution.objective, optimum)
    return solution.stats.seconds["simplex"] / solution.iterations


def run() -> dict[str, float]:
    problem = dense_family("packing", SIDE, SIDE)
    optimum = lp.solve(problem, device="cpu").objective
    print_header("method", "condensed ms", "full ms", "BLAS ms", "to full", "to BLAS")
    figures = {}
    for method in ("dual", "primal"):
        rounds = [
            [pivot_seconds(problem, form, method, optimum) for form in ("condensed", "full")]
            + [bare_update_seconds()]
            for _ in range(ROUNDS)
        ]
        condensed, full, bare = 1e3 * np.min(rounds, axis=0)
        print_row(method, condensed, full, bare, condensed / full, condensed / bare)
        figures[f"condensed pivot to a full one, {method}"] = condensed / full
        figures[f"condensed pivot to a BLAS rank-one update, {method}"] = condensed / bare
    return figures
