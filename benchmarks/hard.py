"""The hard MIPLIB 3 problems for a minute each: the bound must be valid, and the point feasible."""

import time

import numpy as np

import lpmodel as lp
from benchmarks.instances import Instance, instances
from benchmarks.measure import print_header, print_row

TIME_LIMIT = 60.0
TOLERANCE = 1e-6
LISTED_DIGITS = 1e-4  # some optima are published to four digits only


def check_honesty(instance: Instance, problem: lp.Problem, solution: lp.Solution) -> float | None:
    """Stop at a bound beyond the optimum, or an infeasible point. Return the point's objective."""
    optimum = instance.objective
    if not solution.bound <= optimum + TOLERANCE * max(1.0, abs(optimum)):
        raise SystemExit(f"{instance}: the bound {solution.bound} passes the optimum {optimum}")
    try:
        x = solution.x
    except lp.NoSolutionError:
        return None
    activity, allowance = problem.A @ x, TOLERANCE * (1 + abs(problem.A) @ abs(x))
    is_feasible = (
        np.all((x >= problem.lower) & (x <= problem.upper) & (~problem.integer | (x == np.rint(x))))
        and np.all(activity >= problem.row_lower - allowance)
        and np.all(activity <= problem.row_upper + allowance)
        and solution.objective >= optimum - LISTED_DIGITS * max(1.0, abs(optimum))
    )
    if not is_feasible:
        raise SystemExit(f"{instance}: the point returned is not feasible")
    return solution.objective


def run() -> dict[str, float]:
    print_header("problem", "seconds", "nodes", "bound", "optimum", "objective", "status")
    hard = [instance for instance in instances("miplib3") if instance.group == "hard"]
    proved = found = 0
    for instance in hard:
        problem = lp.read(instance.path).compile()
        started = time.perf_counter()
        solution = lp.solve(problem, time_limit=TIME_LIMIT, threads=1)
        seconds = time.perf_counter() - started
        objective = check_honesty(instance, problem, solution)
        proved += solution.status == "optimal"
        found += objective is not None
        values = (solution.bound, instance.objective, objective)
        texts = ["none" if value is None else f"{value:.8g}" for value in values]
        print_row(instance.name, seconds, solution.nodes, *texts, solution.status)
    return {f"proved, of {len(hard)}": proved, f"with a point, of {len(hard)}": found}
