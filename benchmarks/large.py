"""The Kennington problems: time on all, and peak memory on the one with the most rows."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import lpmodel as lp
from benchmarks.highs import load_highs
from benchmarks.instances import instances
from benchmarks.measure import status_megabytes
from benchmarks.sparse_sets import time_collection


def run() -> dict[str, float]:
    seconds = time_collection("kennington")
    ours = sum(seconds.pop("lpmodel"))
    figures = {"lpmodel, total in s": ours}
    figures |= {f"speed-up over {peer}": sum(theirs) / ours for peer, theirs in seconds.items()}
    if Path("/proc/self/status").exists():
        largest = max(instances("kennington"), key=lambda instance: instance.rows)
        problem = lp.read(largest.path).compile()
        peak = {solver: _in_new_process(solver, problem) for solver in ("lpmodel", "HiGHS")}
        figures[f"lpmodel, peak memory on {largest.name} in MB"] = peak["lpmodel"]
        figures[f"HiGHS, peak memory on {largest.name} in MB"] = peak["HiGHS"]
    return figures


def _in_new_process(solver: str, problem: lp.Problem) -> float:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_megabytes_added, solver, problem).result()


def _megabytes_added(solver: str, problem: lp.Problem) -> float:
    """Return by how much solving raises the peak of a process that already holds the problem."""
    solve = lp.solve
    before = status_megabytes("VmRSS")
    if solver == "lpmodel":
        solve(problem)
    else:
        load_highs(problem, solver="simplex").run()
    return status_megabytes("VmHWM") - before
