"""Integer problems under a time limit, beside HiGHS, with one thread each and a gap of 1e-4."""

import time
from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

import lpmodel as lp
from benchmarks.highs import highs_answer, load_highs
from benchmarks.measure import geometric_mean, print_header, print_row

GAP = 1e-4
SHIFT = 1.0
FEASIBLE = 2  # This is HiGHS's status of a primal solution.


class Run(NamedTuple):
    """The objective and the bound are those of a minimisation. Unfinished, it takes the limit."""

    seconds: float
    is_proved: bool
    objective: float | None
    bound: float


def run_ours(problem: lp.Problem, limit: float, **options) -> Run:
    started = time.perf_counter()
    solution = lp.solve(problem, mip_gap=GAP, time_limit=limit, threads=1, **options)
    seconds = time.perf_counter() - started
    if solution.status == "infeasible":
        return Run(seconds, True, None, float("inf"))
    sign, is_proved = -1 if problem.maximize else 1, solution.status == "optimal"
    try:
        objective = sign * solution.objective
    except lp.NoSolutionError:
        objective = None
    return Run(seconds if is_proved else limit, is_proved, objective, sign * solution.bound)


def run_highs(problem: lp.Problem, limit: float) -> Run:
    highs = load_highs(problem, mip_rel_gap=GAP, time_limit=limit)
    started = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - started
    info, sign = highs.getInfo(), -1 if problem.maximize else 1
    is_proved = highs_answer(highs)[0] in ("optimal", "infeasible")
    has_point = info.primal_solution_status == FEASIBLE
    objective = sign * info.objective_function_value if has_point else None
    return Run(seconds if is_proved else limit, is_proved, objective, sign * info.mip_dual_bound)


def primal_gap(objective: float | None, best: float | None) -> float:
    if objective is None or best is None:
        return 0.0 if best is None else 1.0
    return min(abs(objective - best) / max(abs(objective), abs(best), 1e-9), 1.0)


def check(name: str, run: Run, best: float | None, least: float) -> None:
    """Stop if our bound passes a known point, or our point passes a known bound."""
    if best is not None and run.bound > best + 1e-6 * max(1.0, abs(best)):
        raise SystemExit(f"{name}: the bound {run.bound} passes the objective {best}")
    if run.objective is not None and run.objective < least - GAP * max(1.0, abs(run.objective)):
        raise SystemExit(f"{name}: the objective {run.objective} passes the bound {least}")


def race(cases: Iterable[tuple[str, lp.Problem, float | None]], limit: float) -> dict[str, float]:
    """Run each case, which is a name, a problem, and its optimum if that is known."""
    print_header("problem", "lpmodel (s)", "HiGHS (s)", "primal gap", "HiGHS's primal gap")
    ours, theirs, gaps = [], [], []
    for name, problem, optimum in cases:
        our, their = run_ours(problem, limit), run_highs(problem, limit)
        known = None if optimum is None else -optimum if problem.maximize else optimum
        points = [each for each in (known, our.objective, their.objective) if each is not None]
        best = min(points, default=None)
        check(name, our, best, their.bound if known is None else known)
        ours.append(our)
        theirs.append(their)
        gaps.append([primal_gap(run.objective, best) for run in (our, their)])
        print_row(name, our.seconds, their.seconds, *gaps[-1])
    means = [geometric_mean([run.seconds for run in runs], SHIFT) for runs in (ours, theirs)]
    return {
        "share of HiGHS's time, shifted mean": means[0] / means[1],
        f"proved, of {len(ours)}": sum(run.is_proved for run in ours),
        "proved by HiGHS": sum(run.is_proved for run in theirs),
        "proved by HiGHS alone": sum(
            their.is_proved and not our.is_proved for our, their in zip(ours, theirs, strict=True)
        ),
        "mean primal gap": fmean(our for our, _ in gaps),
        "HiGHS's mean primal gap": fmean(their for _, their in gaps),
    }
