"""Five families of random dense LPs, against the faster of HiGHS's simplex and interior point."""

from collections.abc import Callable, Iterable
from functools import partial

import lpmodel as lp
from benchmarks.highs import highs_answer, load_highs
from benchmarks.measure import (
    geometric_mean,
    one_thread,
    print_header,
    print_row,
    require_same,
    timed,
)
from lpmodel.generate import DENSE_FAMILIES, dense_family

SEEDS = (0, 1, 2)


def time_highs(problem: lp.Problem, presolve: str = "off") -> tuple[float, str, float]:
    """Return the seconds, the name and the objective of the faster solver."""

    def run(highs):
        highs.run()
        return highs_answer(highs)[1]

    best = (float("inf"), "", float("nan"))
    for solver in ("ipm", "simplex"):
        # The second need not go on once it has lost.
        options = {"solver": solver, "presolve": presolve, "time_limit": best[0]}
        seconds, objective = timed(run, partial(load_highs, problem, **options))
        if objective is not None:
            best = min(best, (seconds, solver, objective))
    return best


@one_thread()
def compare_families(
    families: Iterable[str], make_problem: Callable[[str, int], lp.Problem]
) -> dict[str, float]:
    print_header("family", "seed", "pivots", "lpmodel s", "HiGHS s", "its solver", "speed-up")
    figures, least = {}, float("inf")
    for family in families:
        speed_ups = []
        for seed in SEEDS:
            problem = make_problem(family, seed)
            peer_seconds, solver, objective = time_highs(problem)
            seconds, solution = timed(partial(lp.solve, problem, device="cpu"))
            require_same(f"{family} {seed}", solution.objective, objective)
            speed_ups.append(peer_seconds / seconds)
            print_row(
                family, seed, solution.iterations, seconds, peer_seconds, solver, speed_ups[-1]
            )
        figures[f"speed-up on {family}"] = geometric_mean(speed_ups)
        least = min(least, *speed_ups)
    mean = geometric_mean(figures.values())
    return {"speed-up, geometric mean": mean, "speed-up, least": least, **figures}


def run() -> dict[str, float]:
    return compare_families(DENSE_FAMILIES, lambda family, seed: dense_family(family, seed=seed))
