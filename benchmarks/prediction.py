"""`lp.estimate` against whole solves, at shapes on which the cost model was not fitted."""

import os
import statistics
import tempfile
import time
from collections.abc import Iterator
from unittest import mock

import lpmodel as lp
from benchmarks.engines import mixed_problem
from benchmarks.measure import print_header, print_row
from lpmodel.generate import dense_family

FAMILIES = (
    ("packing", 900, 1300),
    ("game", 330, 330),
    ("pursuit", 150, 1200),
    ("quantile", 90, 3500),
    ("chebyshev", 3500, 70),
)
MIXED = ((70, 90, 1.0), (180, 260, 0.5), (550, 800, 1.0), (350, 450, 0.03), (750, 1100, 0.005))
ENGINES = (
    ("sparse", "condensed"),
    ("dense", "condensed"),
    ("tableau", "condensed"),
    ("tableau", "full"),
)
LONGEST_SOLVE = 2.0  # seconds; the pivots made until then are what is measured


def problems() -> Iterator[tuple[str, lp.Problem]]:
    for family, rows, columns in FAMILIES:
        yield f"{family} {rows} x {columns}", dense_family(family, rows, columns)
    for rows, columns, density in MIXED:
        yield f"{density:.1%} of {rows} x {columns}", mixed_problem(rows, columns, density)


def measure(problem: lp.Problem, **options: str) -> tuple[float, lp.Basis]:
    """Return the seconds per pivot, and the basis half way through."""
    options |= {"method": "dual", "presolve": False, "time_limit": LONGEST_SOLVE}
    solutions = [lp.solve(problem, **options)]
    while len(solutions) < 3 and solutions[0].stats.seconds["total"] < 1.0:
        solutions.append(lp.solve(problem, **options))
    seconds = min(each.stats.seconds["simplex"] / each.iterations for each in solutions)
    half_way = lp.solve(problem, iteration_limit=solutions[0].iterations // 2, **options)
    return seconds, half_way.basis


def run() -> dict[str, float]:
    # A calibration of its own, which leaves the user's alone.
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, XDG_CACHE_HOME=cache):
        started = time.perf_counter()
        print(lp.calibrate().hardware, end="\n\n")
        return {"seconds to calibrate": time.perf_counter() - started} | compare()


def compare() -> dict[str, float]:
    print_header("problem", "engine", "device", "measured µs", "predicted µs", "given a basis")
    errors: dict[str, list[float]] = {}
    for title, problem in problems():
        for engine, tableau in ENGINES:
            estimate = lp.estimate(problem, tableau=tableau)
            for device in [device for name, device in estimate if name == engine]:
                seconds, basis = measure(problem, engine=engine, tableau=tableau, device=device)
                blind = estimate[engine, device]
                informed = lp.estimate(problem, tableau=tableau, basis=basis)[engine, device]
                name = tableau if engine == "tableau" else engine
                print_row(title, name, device, 1e6 * seconds, 1e6 * blind, 1e6 * informed)
                for group, value in (
                    ("all", blind),
                    (name, blind),
                    ("all, given a basis", informed),
                ):
                    errors.setdefault(group, []).append(abs(value / seconds - 1))
    return {f"median error, {group}": statistics.median(errors[group]) for group in sorted(errors)}
