"""Other solutions: the optimal vertices of an LP, or the next best points of an integer model."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError, NoSolutionError
from lpbackend.core.option_checks import Number
from lpbackend.core.options import suggest_option
from lpbackend.core.result import Result
from lpbackend.mip.solution_pool import next_best
from lpbackend.reformulation.reformulation import Reformulation
from lpmodel.api.lazy import with_lazy_constraints
from lpmodel.core.base_solution import (
    BaseSolution,
    has_point,
    is_integer_solve,
    missing,
    result_of,
    snapshot_of,
)
from lpmodel.core.inputs.dense import whole_number
from lpmodel.core.solve_options import options_for
from lpmodel.explain.optima import alternatives

OPTIONS = ("time_limit", "node_limit", "workers", "threads", "seed", "verbose", "callback")


def other_results(
    solution: BaseSolution,
    limit: int,
    gap: float | None,
    given: Mapping[str, Any],
    make_solution: Callable[..., Any],
) -> list[Result]:
    limit = whole_number("limit", limit, 0)
    gap = math.inf if gap is None else Number()("gap", gap)
    if not is_integer_solve(solution):
        if given:
            raise ModelError(f"The alternatives of an LP take no options, such as {min(given)!r}.")
        return alternatives(solution, limit)
    snapshot, first = snapshot_of(solution), result_of(solution)
    if unknown := given.keys() - OPTIONS:
        advice = suggest_option(min(unknown), OPTIONS)
        raise ModelError(f"Unknown option {min(unknown)!r} for alternatives.{advice}")
    options = replace(options_for(snapshot, given), mip_gap=0.0)
    if not has_point(solution):
        raise missing(solution, "point to find alternatives to")
    if snapshot.is_lazy and snapshot.lazy is None:
        raise NoSolutionError(
            "This solution was copied or unpickled, and lacks its function of lazy constraints. "
            "Ask the one that optimize() returned for alternatives."
        )
    program = snapshot.program
    if program.integer is None or limit == 0:
        return []
    columns = np.flatnonzero(program.integer)
    assert first.objective is not None
    if gap < math.inf:
        options.cutoff = program.sense * (first.objective + gap * abs(first.objective))
    if snapshot.is_lazy:
        program = with_lazy_constraints(snapshot, False, make_solution)
    if program.specials is None:
        return next_best(program, options, first, columns, limit)
    form = Reformulation(program, lock_all=snapshot.is_lazy)
    return list(map(form.restored, next_best(form.program, options, first, columns, limit)))
