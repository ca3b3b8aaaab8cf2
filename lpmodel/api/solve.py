"""Solve a problem given as arrays."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

import lpbackend.solve
from lpbackend.core.options import SolveOptions
from lpbackend.core.program import Program
from lpmodel.api.solution import Solution
from lpmodel.core.problem import Problem, to_program
from lpmodel.core.snapshot import Snapshot
from lpmodel.core.solve_options import options_for


def solve(problem: Problem, **options: Unpack[SolveOptions]) -> Solution:
    """Solve a `Problem`, with the same options and the same `Solution` as `Model.optimize`.

    A dense `A` is not copied. The solution's numbers never change, but its explanations, such as
    `cost_range` and `exact`, read `A` again: ask for them before writing to it.
    """
    return solve_program(to_program(problem), options)


def solve_program(program: Program, options: Mapping[str, Any]) -> Solution:
    snapshot = Snapshot(program)
    chosen = options_for(snapshot, options)
    return Solution(snapshot, lpbackend.solve.solve(snapshot.program, chosen), chosen.relax)
