"""Tell round-off from small values, so that 1e-17 is shown as 0 while a true 1e-9 is kept.

A sum is round-off if it is tiny next to its terms. An entry of x, or of the duals, comes from a
linear system instead. It is round-off if it is tiny next to the largest entry, and if no equation
of the system needs it: it is a negligible share of each one that has other terms.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.tolerances import SHOWN_NOISE, SHOWN_ROUND_OFF, SHOWN_SHARE
from lpbackend.core.triplets import triplets_of
from lpbackend.core.types import Reals


def clean_sum(total: Any, size: Any) -> Any:
    """Return a sum, or 0 where that is round-off. `size` is the sum of its terms' sizes."""
    return np.where(np.abs(total) <= SHOWN_ROUND_OFF * size, 0.0, total)


def clean_difference(total: Any, size: Any) -> Any:
    """Like `clean_sum`, for terms that have been through a solve with the basis themselves."""
    return np.where(np.abs(total) <= SHOWN_NOISE * size, 0.0, total)


def clean_point(program: Program, x: Reals) -> Reals:
    """Return x without its round-off. A value that only this parts from a bound is the bound."""
    x = _at_bounds(x, np.abs(x), program.lower, program.upper)
    suspects = _suspects(x) & (x != program.lower) & (x != program.upper)
    if not suspects.any():
        return x
    activity = program.matrix.times(x)
    rhs = np.abs(nearer_bounds(activity, program.row_lower, program.row_upper))
    rows, columns, entries = entry_sizes(program)
    return _without_noise(x, suspects, rows, columns, entries, np.where(rhs < np.inf, rhs, 0.0))


def clean_prices(program: Program, reduced_costs: Reals, duals: Reals) -> tuple[Reals, Reals]:
    """Return the reduced costs and the row duals without their round-off."""
    costs = np.abs(program.cost)
    if (suspects := _suspects(duals, costs.max(initial=0.0))).any():
        rows, columns, entries = entry_sizes(program)
        duals = _without_noise(duals, suspects, columns, rows, entries, costs)
    size = costs + program.matrix.magnitude_transposed_times(np.array(duals))
    return np.where(size > 0, clean_difference(reduced_costs, size), 0.0), duals


def clean_activities(program: Program, x: Reals) -> Reals:
    """Return A x for a clean point. An activity that only round-off parts from a bound is that."""
    size = program.matrix.magnitude_times(x)
    activity = clean_sum(program.matrix.times(x), size)
    return _at_bounds(activity, size, program.row_lower, program.row_upper)


def clean_values(program: Program, x: Reals) -> Reals:
    """Return the point and then its activities, both without round-off."""
    x = clean_point(program, x)
    return np.concatenate([x, clean_activities(program, x)])


def clean_objective(program: Program, x: Reals, objective: float) -> float:
    """Return the objective at x, or a bound on it, or 0 where that is round-off."""
    size = np.abs(program.cost) @ np.abs(clean_point(program, x)) + abs(program.offset)
    is_noise = not size and abs(objective) <= np.abs(program.cost) @ np.abs(x)
    return 0.0 if is_noise else float(clean_sum(objective, size))


def slacks(program: Program, x: Reals) -> Reals:
    """Return how far each row is inside its nearer bound. A miss within the tolerances gives 0."""
    program = in_force(program, x)
    activity = clean_activities(program, clean_point(program, x))
    room: Reals = np.minimum(activity - program.row_lower, program.row_upper - activity)
    return np.maximum(room, 0.0) + 0.0


def in_force(program: Program, x: Reals) -> Program:
    """Return the program without bounds on the indicator constraints that x switches off."""
    if program.specials is None:
        return program
    lower, upper = program.row_lower.copy(), program.row_upper.copy()
    idle = program.specials.idle_rows(x)
    lower[idle], upper[idle] = -np.inf, np.inf
    return replace(program, row_lower=lower, row_upper=upper)


def nearer_bounds(values: Reals, lower: Reals, upper: Reals) -> Reals:
    return np.where(values - lower < upper - values, lower, upper)


def _at_bounds(values: Reals, size: Reals, lower: Reals, upper: Reals) -> Reals:
    bounds = nearer_bounds(values, lower, upper)
    share = np.where((values < lower) | (values > upper), SHOWN_SHARE, SHOWN_ROUND_OFF)
    return np.where(np.abs(values - bounds) <= share * size, bounds, values) + 0.0


def _suspects(vector: Reals, least_scale: float = 0.0) -> Any:
    sizes = np.abs(vector)
    return (sizes > 0) & (sizes <= SHOWN_NOISE * sizes.max(initial=least_scale))


def entry_sizes(program: Program) -> tuple[Any, Any, Reals]:
    """Return the row, the column and the size of each entry of A."""
    rows, columns, values = triplets_of(program.matrix)
    return rows.astype(np.intp), columns, np.abs(values)


def _without_noise(
    vector: Reals, suspects: Any, equations: Any, unknowns: Any, entries: Reals, constants: Reals
) -> Reals:
    """Set to 0 the suspects that no equation needs. One that is needed may make others needed."""
    terms, size = entries * np.abs(vector[unknowns]), constants.copy()
    while True:
        is_open = suspects[unknowns]
        size += np.bincount(equations[~is_open], terms[~is_open], len(size))
        equations, unknowns, terms = equations[is_open], unknowns[is_open], terms[is_open]
        is_needed = (size[equations] > 0) & (terms > SHOWN_SHARE * size[equations])
        if not is_needed.any():
            return np.where(suspects, 0.0, vector)
        suspects[unknowns[is_needed]] = False
