"""The quick MIPLIB 3 problems, to a gap of 1e-4, beside HiGHS, with one thread each."""

from functools import partial

import lpmodel as lp
from benchmarks.highs import highs_answer, load_highs
from benchmarks.instances import instances
from benchmarks.measure import geometric_mean, print_header, print_row, require_same, timed

TIME_LIMIT = 60.0
GAP = 1e-4
SHIFT = 1.0


def run_highs(highs):
    highs.run()
    return highs


def run() -> dict[str, float]:
    print_header("problem", "lpmodel (s)", "HiGHS (s)", "nodes", "HiGHS nodes", "status")
    ours, theirs, proved = [], [], 0
    for instance in instances("miplib3"):
        if instance.group != "quick":
            continue
        problem = lp.read(instance.path).compile()
        solve = partial(lp.solve, problem, mip_gap=GAP, time_limit=TIME_LIMIT, threads=1)
        seconds, solution = timed(solve)
        load = partial(load_highs, problem, mip_rel_gap=GAP, time_limit=TIME_LIMIT)
        peer_seconds, highs = timed(run_highs, load)
        if solution.status != "time_limit":
            require_same(instance.name, solution.objective, instance.objective, GAP)
        if (peer_objective := highs_answer(highs)[1]) is not None:
            require_same(f"{instance.name} by HiGHS", peer_objective, instance.objective, GAP)
        proved += solution.status == "optimal"
        ours.append(seconds)
        theirs.append(peer_seconds)
        peer_nodes = highs.getInfo().mip_node_count
        print_row(instance.name, seconds, peer_seconds, solution.nodes, peer_nodes, solution.status)
    mean, peer_mean = geometric_mean(ours, SHIFT), geometric_mean(theirs, SHIFT)
    print_row("shifted mean", mean, peer_mean, "", "", "")
    return {
        f"proved, of {len(ours)}": proved,
        "speed-up over HiGHS, shifted mean": peer_mean / mean,
    }
