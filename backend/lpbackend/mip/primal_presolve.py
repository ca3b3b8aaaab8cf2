"""Presolve for a program that allows no dual reductions.

Its indicators and lazy rows are hidden from presolve, so every point must stay. A column may leave
only by being fixed or, without indicators, as an affine function of one other. What was hidden is
then carried over to the columns that remain.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpbackend.core.program import Indicators, Program
from lpbackend.mip.indicators import implied_bounds, selected
from lpbackend.presolve import Presolved, PresolveStatus

# These rules keep every point, and substitute no column. A rule that is not listed does not run.
PRIMAL_RULES = (
    "redundant_row",
    "forcing_row",
    "singleton_row",
    "redundant_side",
    "fixed_column",
    "parallel_rows",
    "implied_row",
    "dependent_row",
    "bound_tightening",
    "row_divisor",
    "coefficient_tightening",
    "clique_merging",
)


def primal_rules(program: Program) -> list[str]:
    return [*PRIMAL_RULES, *(["doubleton_equation"] if program.indicators is None else [])]


def carry_over(original: Program, presolved: Presolved) -> Presolved | PresolveStatus:
    """Give the presolved program what presolve could not see, or find that it is infeasible."""
    program, columns = presolved.program, presolved.columns
    if original.lazy is not None:
        program = replace(program, lazy=original.lazy.after_presolve(presolved.column_map()))
    if (indicators := original.indicators) is not None:
        values = presolved.restore_values(np.zeros(len(columns)))
        lower, upper = values.copy(), values.copy()
        lower[columns], upper[columns] = program.lower, program.upper
        lower, upper = implied_bounds(indicators, lower, upper)
        if np.any(lower > upper):
            return PresolveStatus.INFEASIBLE
        place = np.full(len(values), -1, dtype=np.int32)
        place[columns] = np.arange(len(columns))
        moved = Indicators(place[indicators.binary], indicators.active, place[indicators.slack])
        left = selected(moved, (moved.binary >= 0) & (moved.slack >= 0))
        program = replace(program, lower=lower[columns], upper=upper[columns], indicators=left)
    presolved.program = replace(program, is_enumerated=original.is_enumerated)
    return presolved
