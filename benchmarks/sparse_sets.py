"""Public LPs solved by lpmodel, by HiGHS's simplex and, when it is installed, by CLP's dual."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import lpmodel as lp
from benchmarks.highs import highs_answer, load_highs
from benchmarks.instances import Instance, instances
from benchmarks.measure import one_thread, print_header, print_row, require_same, timed


@one_thread()
def time_collection(collection: str) -> dict[str, list[float]]:
    """Print a line for each problem, and return the seconds by solver."""
    solvers = ["lpmodel", "HiGHS", *(["CLP"] if shutil.which("clp") else [])]
    if "CLP" not in solvers:
        print("CLP, the stronger peer, is left out: `clp` is not on the PATH.\n")
    print_header("problem", *(f"{solver} ms" for solver in solvers), "pivots", "HiGHS pivots")
    seconds: dict[str, list[float]] = {solver: [] for solver in solvers}
    for instance in instances(collection):
        model = lp.read(instance.path)
        problem = model.compile()
        ours, pivots = _time_lpmodel(instance, problem)
        theirs, peer_pivots = _time_highs(instance, problem)
        times = [ours, theirs, *([_time_clp(instance, model)] if "CLP" in solvers else [])]
        for solver, time in zip(solvers, times, strict=True):
            seconds[solver].append(time)
        print_row(instance.name, *(1e3 * time for time in times), pivots, peer_pivots)
    return seconds


def _time_lpmodel(instance: Instance, problem: lp.Problem) -> tuple[float, int]:
    seconds, solution = timed(lambda: lp.solve(problem))
    require_same(f"{instance.name} by lpmodel", solution.objective, instance.objective)
    return seconds, solution.iterations


def _time_highs(instance: Instance, problem: lp.Problem) -> tuple[float, int]:
    def run(highs):
        highs.run()
        return highs

    seconds, highs = timed(run, lambda: load_highs(problem, solver="simplex"))
    require_same(f"{instance.name} by HiGHS", highs_answer(highs)[1], instance.objective)
    return seconds, highs.getInfo().simplex_iteration_count


def _time_clp(instance: Instance, model: lp.Model) -> float:
    """CLP's own figure for the solve, without reading. It counts in steps of 10 ms."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.mps")
        model.write(path)
        best = float("inf")
        for _ in range(3):
            log = subprocess.run(["clp", path, "-dualsimplex"], capture_output=True, text=True)
            found = re.search(r"Optimal objective (\S+) - \d+ iterations time ([\d.]+)", log.stdout)
            objective = float(found[1]) if found else None
            require_same(f"{instance.name} by CLP", objective, instance.objective, tolerance=1e-4)
            best = min(best, float(found[2]))
            if best >= 1.0:
                break
    return best
