"""`solve_batch` on the CPU beside a loop over one highspy object, and its memory on a million."""

import subprocess
import sys
from functools import partial
from typing import Any

import highspy
import numpy as np

import lpmodel as lp
from benchmarks.measure import (
    geometric_mean,
    one_thread,
    peak_memory,
    print_header,
    print_row,
    require_same,
    timed,
)
from lpbackend.core.threads import core_count

SIZES = ((10_000, 10, 20), (2_000, 20, 40), (500, 50, 100))


def packing_batch(count: int, rows: int, columns: int, shared: bool = False) -> dict[str, Any]:
    """Return the arguments of `solve_batch` for random packing problems."""
    rng = np.random.default_rng(0)
    return {
        "c": rng.uniform(0.5, 1.0, (count, columns)),
        "A": rng.random((rows, columns) if shared else (count, rows, columns)),
        "row_upper": rng.uniform(0.5, 1.0, (count, rows)) * (columns / 4),
        "lower": 0.0,
        "maximize": True,
    }


def highs_loop(batch: dict[str, Any]) -> list[float]:
    """Pass each problem to one HiGHS object, by the call that takes NumPy arrays directly."""
    _, rows, columns = batch["A"].shape
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "presolve": "off", "threads": 1}.items():
        highs.setOptionValue(name, value)
    by_rows, maximize = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMaximize)
    head = (columns, rows, rows * columns, by_rows, maximize, 0.0)
    bounds = (np.zeros(columns), np.full(columns, np.inf), np.full(rows, -np.inf))
    start = np.arange(0, rows * columns, columns, dtype=np.int32)
    index = np.tile(np.arange(columns, dtype=np.int32), rows)
    continuous = np.zeros(columns, dtype=np.int32)
    objectives = []
    for c, A, b in zip(batch["c"], batch["A"], batch["row_upper"], strict=True):
        highs.passModel(*head, c, *bounds, b, start, index, A.ravel(), continuous)
        highs.run()
        objectives.append(highs.getObjectiveValue())
    return objectives


def solve_a_million() -> None:
    """Print the seconds and the peak gigabytes of this process, which must be a fresh one."""
    batch = packing_batch(1_000_000, 10, 20, shared=True)
    seconds, solution = timed(partial(lp.solve_batch, **batch, device="cpu"))
    if not np.all(solution.status == "optimal"):
        raise SystemExit(f"a million problems: {solution}")
    print(seconds, peak_memory() / 1e9)


@one_thread()
def compare_with_highs() -> float:
    print_header("problems", "size", "pivots each", "lpmodel, s", "HiGHS, s", "speed-up")
    speed_ups = []
    for count, rows, columns in SIZES:
        batch, size = packing_batch(count, rows, columns), f"{rows} x {columns}"
        ours, solution = timed(partial(lp.solve_batch, **batch, device="cpu"))
        theirs, objectives = timed(partial(highs_loop, batch))
        for found, expected in zip(solution.objective, objectives, strict=True):
            require_same(size, found, expected)
        speed_ups.append(theirs / ours)
        print_row(count, size, float(solution.iterations.mean()), ours, theirs, speed_ups[-1])
    return geometric_mean(speed_ups)


def run() -> dict[str, float]:
    speed_up = compare_with_highs()
    command = [sys.executable, "-c", f"from {__name__} import solve_a_million; solve_a_million()"]
    seconds, gigabytes = map(float, subprocess.check_output(command).split())
    return {
        "speed-up over the highspy loop": speed_up,
        f"a million 10 x 20 with one A, on {core_count()} cores: seconds": seconds,
        "a million 10 x 20 with one A: peak GB, data included": gigabytes,
    }
