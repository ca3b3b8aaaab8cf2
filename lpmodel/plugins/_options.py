"""The options that a plug-in takes: lpmodel's, and those of HiGHS that mean the same."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

# With these, a program that used its package's route to HiGHS runs without another edit.
HIGHS_NAMES = {
    "mip_rel_gap": "mip_gap",
    "mip_abs_gap": "mip_absolute_gap",
    "mip_max_nodes": "node_limit",
    "mip_max_improving_sols": "solution_limit",
    "simplex_iteration_limit": "iteration_limit",
    "primal_feasibility_tolerance": "feasibility_tolerance",
    "dual_feasibility_tolerance": "optimality_tolerance",
    "random_seed": "seed",
    "output_flag": "verbose",
    "log_to_console": "verbose",
    "run_crossover": "crossover",
    "solver": "method",
}
SWITCH_WORDS = {"on": True, "choose": True, "off": False}
HIGHS_WORDS: dict[str, Mapping[str, Any]] = {
    "presolve": SWITCH_WORDS,
    "crossover": SWITCH_WORDS,
    "method": {"choose": "auto", "simplex": "dual", "ipm": "interior", "pdlp": "pdhg"},
}


def merged_options(*sources: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options under lpmodel's names. A later source wins, and None sets nothing."""
    options = {}
    for source in sources:
        for key, value in source.items():
            name = HIGHS_NAMES.get(key, key)
            if isinstance(value, str):
                value = HIGHS_WORDS.get(name, {}).get(value, value)
            if value is not None:
                options[name] = value
    if options.get("threads") == 0:  # HiGHS and Gurobi read 0 as no limit.
        del options["threads"]
    return options
