"""Large LPs of today, against the faster of HiGHS's simplex and its interior point on each."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import lpmodel as lp
from benchmarks.highs import highs_answer, load_highs
from benchmarks.instances import Instance, instances
from benchmarks.measure import (
    geometric_mean,
    one_thread,
    print_header,
    print_row,
    require_same,
    status_megabytes,
    timed,
)

SECONDS = {"short": 40.0, "long": 300.0}


class Run(NamedTuple):
    seconds: float  # An unfinished run counts as its limit.
    megabytes: float  # This is the peak of the process, which also holds the problem.
    method: str
    is_solved: bool


@one_thread()
def run(group: str = "short") -> dict[str, float]:
    print_header("problem", "lpmodel s", "by", "HiGHS s", "by", "ratio", "lpmodel MB", "HiGHS MB")
    pairs = []
    for instance in instances("modern-lp"):
        if instance.group != group:
            continue
        problem, limit = lp.read(instance.path).compile(), SECONDS[group]
        ours = _in_new_process(instance, problem, "lpmodel", limit)
        theirs = _in_new_process(instance, problem, "ipm", limit)
        # Only the faster counts, so the simplex need not run for longer.
        simplex = _in_new_process(instance, problem, "simplex", theirs.seconds)
        theirs = simplex if simplex.is_solved and simplex.seconds < theirs.seconds else theirs
        pairs.append((ours, theirs))
        times = ours.seconds, ours.method, theirs.seconds, theirs.method
        ratio = ours.seconds / theirs.seconds
        print_row(instance.name, *times, ratio, ours.megabytes, theirs.megabytes)
    means = [
        geometric_mean([run.seconds for run in side], 1.0) for side in zip(*pairs, strict=True)
    ]
    memory = [ours.megabytes / theirs.megabytes for ours, theirs in pairs]
    return {
        f"solved, of {len(pairs)}": sum(ours.is_solved for ours, _ in pairs),
        "time over HiGHS's, geometric means shifted by 1 s": means[0] / means[1],
        "time over HiGHS's, worst": max(ours.seconds / theirs.seconds for ours, theirs in pairs),
        "peak memory over HiGHS's, geometric mean": geometric_mean(memory),
        "peak memory over HiGHS's, worst": max(memory),
    }


def _in_new_process(instance: Instance, problem: lp.Problem, solver: str, limit: float) -> Run:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        seconds, objective, method, peak = pool.submit(_solve, problem, solver, limit).result()
    if objective is not None:
        require_same(f"{instance.name} by {solver}", objective, instance.objective)
    return Run(limit if objective is None else seconds, peak, method, objective is not None)


def _solve(
    problem: lp.Problem, solver: str, limit: float
) -> tuple[float, float | None, str, float]:
    """Return the seconds, the optimum if it was found, the method and the peak memory."""
    lp.solve(lp.Problem([1.0], [[1.0]], row_lower=1.0))  # Both sides have then imported the same.
    peaks = []  # A repeated run would add to the first one's peak.

    def run_lpmodel():
        solution = lp.solve(problem, time_limit=limit, threads=1)
        peaks.append(status_megabytes("VmHWM"))
        return solution.objective if solution.status == "optimal" else None, solution.stats.method

    def run_highs(highs):
        highs.run()
        peaks.append(status_megabytes("VmHWM"))
        return highs_answer(highs)[1], solver

    if solver == "lpmodel":
        seconds, answer = timed(run_lpmodel)
    else:
        options = {"solver": solver, "time_limit": limit}
        seconds, answer = timed(run_highs, lambda: load_highs(problem, **options))
    return seconds, *answer, peaks[0]
