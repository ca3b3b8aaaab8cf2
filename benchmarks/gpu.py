"""Whole solves on a CUDA card, under each placement of the two steps, beside the CPU."""

import itertools
from functools import partial

import lpmodel as lp
from benchmarks.measure import geometric_mean, print_header, print_row, require_same, timed
from lpmodel.generate import DENSE_FAMILIES, dense_family

PLACEMENTS = [*itertools.product(("host", "device"), repeat=2), ("auto", "auto")]
CASES = [
    *(("dense", family, None, None) for family in DENSE_FAMILIES),
    ("dense", "packing", 6000, 6000),
    ("dense", "quantile", 300, 100_000),
    ("dense", "chebyshev", 100_000, 200),
    ("tableau", "packing", 2000, 2000),
]


def run() -> dict[str, float]:
    import torch

    if not torch.cuda.is_available():
        print("There is no CUDA card here, so nothing was measured.")
        return {}
    print(f"{torch.cuda.get_device_name()}. Seconds; placements are pricing/ratio test.\n")
    titles = ["/".join(placement) for placement in PLACEMENTS]
    print_header("engine", "problem", "CPU, default", "CPU, dual", *titles)
    speed_ups: dict[str, list[float]] = {title: [] for title in titles}
    for engine, family, rows, columns in CASES:
        problem = dense_family(family, rows, columns)
        name = f"{family} {problem.A.shape[0]} x {problem.A.shape[1]}"
        solve = partial(lp.solve, problem, engine=engine)
        # By default the CPU guesses a basis. With a method named, it makes the card's pivots.
        default_seconds, expected = timed(partial(solve, device="cpu"))
        cpu_seconds, _ = timed(partial(solve, device="cpu", method="dual"))
        cells = []
        for title, (pricing_on, ratio_test_on) in zip(titles, PLACEMENTS, strict=True):
            on_card = partial(
                solve, device="cuda", pricing_on=pricing_on, ratio_test_on=ratio_test_on
            )
            on_card(iteration_limit=5)  # loads the kernels
            seconds, solution = timed(on_card)
            require_same(f"{name} {title}", solution.objective, expected.objective)
            cells.append(seconds)
            speed_ups[title].append(cpu_seconds / seconds)
        print_row(engine, name, default_seconds, cpu_seconds, *cells)
    return {f"speed-up over the CPU's dual, {k}": geometric_mean(v) for k, v in speed_ups.items()}
