"""LPs on networks, against the faster of HiGHS's two methods, and transport also against POT."""

from functools import partial

import numpy as np
import ot

import lpmodel as lp
from benchmarks.dense import SEEDS, time_highs
from benchmarks.flows import NETWORK_SIZES, OTHER_SIZES, transport
from benchmarks.measure import (
    geometric_mean,
    one_thread,
    print_header,
    print_row,
    require_same,
    timed,
)


def time_pot(problem: lp.Problem) -> tuple[float, float]:
    supply, demand = problem.row_lower.reshape(2, -1)
    cost = problem.c.reshape(len(supply), len(demand))
    seconds, plan = timed(partial(ot.emd, supply, demand, cost, numItermax=10**8))
    return seconds, float((plan * cost).sum())


@one_thread()
def run() -> dict[str, float]:
    print_header("family", "seed", "pivots", "lpmodel s", "HiGHS s", "speed-up", "POT s")
    speed_ups, pot_ratios = {}, []
    for family, size in (NETWORK_SIZES | OTHER_SIZES).items():
        for seed in SEEDS if family in NETWORK_SIZES else SEEDS[:1]:
            problem, name = family(size, np.random.default_rng(seed)), family.__name__
            peer_seconds, _, objective = time_highs(problem, presolve="on")
            seconds, solution = timed(partial(lp.solve, problem))
            require_same(f"{name} {seed}", solution.objective, objective)
            speed_ups.setdefault(family, []).append(peer_seconds / seconds)
            cells = [solution.iterations, seconds, peer_seconds, peer_seconds / seconds, ""]
            if family is transport:
                cells[-1], pot_objective = time_pot(problem)
                require_same(f"POT on {name} {seed}", pot_objective, objective)
                pot_ratios.append(seconds / cells[-1])
            print_row(name, seed, *cells)
    main = [ratio for family in NETWORK_SIZES for ratio in speed_ups[family]]
    return {
        "speed-up on transport and paths, geometric mean": geometric_mean(main),
        "speed-up on transport and paths, least": min(main),
        "transport, as a multiple of POT's time": geometric_mean(pot_ratios),
        **{f"speed-up on {f.__name__}": geometric_mean(r) for f, r in speed_ups.items()},
    }
