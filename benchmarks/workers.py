"""Two workers against one, on MIPLIB 3 problems with large trees."""

from functools import partial

import lpmodel as lp
from benchmarks.instances import instances
from benchmarks.measure import geometric_mean, print_header, print_row, require_same, timed

LARGE_TREES = ("mas76", "misc07", "pk1", "stein45")


def run() -> dict[str, float]:
    print_header("problem", "one (s)", "two (s)", "nodes, one", "nodes, two", "speed-up")
    speed_ups = []
    for instance in instances("miplib3"):
        if instance.name not in LARGE_TREES:
            continue
        problem = lp.read(instance.path).compile()
        (one, alone), (two, together) = (
            timed(partial(lp.solve, problem, workers=workers)) for workers in (1, 2)
        )
        for solution in (alone, together):
            require_same(instance.name, solution.objective, instance.objective, 1e-4)
        speed_ups.append(one / two)
        print_row(instance.name, one, two, alone.nodes, together.nodes, one / two)
    return {"speed-up of two workers": geometric_mean(speed_ups)}
