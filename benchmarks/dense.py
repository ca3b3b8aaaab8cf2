"""Five families of dense LPs, against the faster of HiGHS's dual simplex and its interior point."""

from functools import partial

import lpmodel as lp
from benchmarks.highs import highs_answer, load_highs
from benchmarks.measure import geometric_mean, print_header, print_row, require_same, timed
from lpmodel.generate import DENSE_FAMILIES, dense_family

SEEDS = (0, 1, 2)


def time_highs(problem: lp.Problem) -> tuple[float, str, float]:
    """Return the seconds, the name and the objective of the faster solver."""

    def run(highs):
        highs.run()
        return highs_answer(highs)[1]

    best = (float("inf"), "", float("nan"))
    for solver in ("ipm", "simplex"):
        # The second need not go on once it has lost.
        options = {"solver": solver, "presolve": "off", "time_limit": best[0]}
        seconds, objective = timed(run, partial(load_highs, problem, **options))
        if objective is not None:
            best = min(best, (seconds, solver, objective))
    return best


def run() -> dict[str, float]:
    print_header("family", "seed", "pivots", "lpmodel s", "HiGHS s", "its solver", "speed-up")
    figures = {}
    for family in DENSE_FAMILIES:
        speed_ups = []
        for seed in SEEDS:
            problem = dense_family(family, seed=seed)
            peer_seconds, solver, objective = time_highs(problem)
            seconds, solution = timed(partial(lp.solve, problem, device="cpu"))
            require_same(f"{family} {seed}", solution.objective, objective)
            speed_ups.append(peer_seconds / seconds)
            print_row(
                family, seed, solution.iterations, seconds, peer_seconds, solver, speed_ups[-1]
            )
        figures[f"speed-up on {family}"] = geometric_mean(speed_ups)
    return {"speed-up, geometric mean": geometric_mean(figures.values()), **figures}
