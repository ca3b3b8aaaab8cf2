"""What each technique of branch-and-cut is worth: the `textbook` models with it switched off."""

from contextlib import nullcontext
from unittest.mock import patch

from benchmarks.measure import geometric_mean, print_header, print_row
from benchmarks.mip_race import SHIFT, primal_gap, run_ours
from benchmarks.textbook_models import SIZES
from lpbackend.core.registry import HEURISTICS, SEPARATORS
from lpbackend.mip import search
from lpbackend.mip.tree import workers
from lpbackend.presolve import all_rules

TIME_LIMIT = 5.0
SEED = 1  # The solver was tuned mostly on seed 0.


def without(*names: str):
    rules = {name: rule for name, rule in HEURISTICS.in_order().items() if name not in names}
    return patch.object(HEURISTICS, "in_order", lambda: rules)


def switches() -> dict:
    rules = {name: rule for name, rule in all_rules().items() if name != "clique_merging"}
    families = tuple(name for name in SEPARATORS.names() if name != "zero_half")
    return {
        "nothing": nullcontext(),
        "clique merging": patch("lpbackend.presolve.presolved.all_rules", lambda: rules),
        "feasibility jump": without("feasibility_jump"),
        "pump and 1-opt": without("feasibility_pump", "one_opt"),
        "sub-MIPs": without("rens", "rins", "gins"),
        "zero-half cuts": patch.object(SEPARATORS, "names", lambda: families),
        "patient cuts": patch.object(search, "TREE_PIVOTS", float("inf")),
        "conflicts": patch.object(workers, "learns_conflicts", lambda _: False),
        "symmetry": patch.object(search, "find_generators", lambda *_: []),
    }


def run() -> dict[str, float]:
    problems = [build(size, SEED).compile() for build, size in SIZES.items()]
    runs = {}
    for name, switch in switches().items():
        with switch:
            runs[name] = [run_ours(problem, TIME_LIMIT) for problem in problems]
    bests = [
        min((run.objective for run in row if run.objective is not None), default=None)
        for row in zip(*runs.values(), strict=True)
    ]
    print_header("switched off", "shifted mean (s)", "proved", "mean primal gap")
    means = {}
    for name, row in runs.items():
        means[name] = geometric_mean([run.seconds for run in row], SHIFT)
        gaps = [primal_gap(run.objective, best) for run, best in zip(row, bests, strict=True)]
        print_row(name, means[name], sum(run.is_proved for run in row), sum(gaps) / len(gaps))
    return {f"time without {name}": mean / means["nothing"] for name, mean in means.items()}
