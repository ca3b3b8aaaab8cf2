"""Sensitivity ranges: how far one cost or right-hand side can move while the basis stays optimal.

Raising the cost of the basic variable of row p by t turns the reduced costs d into d - t α_p, with
α_p that row of the tableau. Raising an active bound by t moves the basic variables along a column
of the tableau. Either way a ratio test gives the ends of the interval.

Chvátal, Linear Programming (1983), chapter 10.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple

import numpy as np

from lpbackend.core.result import BasisStatus
from lpbackend.core.types import Reals
from lpmodel.core.base_solution import BaseSolution, snapshot_of
from lpmodel.core.snapshot import Noun
from lpmodel.explain.tableau import Optimum, optimum_of


class Range(NamedTuple):
    """The ends of an interval: two floats, or two arrays or dicts if one was asked about."""

    low: Any
    high: Any


def ranges_of(solution: BaseSolution, item: Any, noun: Noun) -> Range:
    """Return the ranges of the costs of variables, or of the right-hand sides of constraints."""
    optimum = optimum_of(solution, "ranges")
    find = range_of_cost if noun == "variable" else range_of_rhs
    if isinstance(item, Mapping):
        ranges = {key: ranges_of(solution, part, noun) for key, part in item.items()}
        return Range(*({key: ends[side] for key, ends in ranges.items()} for side in (0, 1)))
    positions = np.asarray(snapshot_of(solution).positions(item, noun))
    if not positions.ndim:
        return find(optimum, int(positions))
    ends = np.array([find(optimum, k) for k in positions.flat]).reshape(*positions.shape, 2)
    return Range(ends[..., 0].copy(), ends[..., 1].copy())


def range_of_cost(optimum: Optimum, j: int) -> Range:
    reduced_cost = optimum.reduced_cost
    if optimum.position[j] < 0:
        fall = max(reduced_cost[j], 0.0) if optimum.may_rise[j] else inf
        rise = max(-reduced_cost[j], 0.0) if optimum.may_fall[j] else inf
    else:
        # Raising the cost by t takes t times this row from the reduced costs.
        row = optimum.tableau.row(int(optimum.position[j]))
        k = np.flatnonzero(row)
        room_below = np.where(optimum.may_rise[k], reduced_cost[k], inf)
        room_above = np.where(optimum.may_fall[k], -reduced_cost[k], inf)
        fall, rise = _longest_steps(row[k], room_below, room_above)
    cost, sense = optimum.program.cost[j], optimum.program.sense
    return Range(*sorted(float(sense * end) + 0.0 for end in (cost - fall, cost + rise)))


def range_of_rhs(optimum: Optimum, i: int) -> Range:
    logical = len(optimum.program.cost) + i
    lower, upper = float(optimum.lower[logical]), float(optimum.upper[logical])
    if lower == -inf and upper == inf:
        return Range(-inf, inf)
    bound = active_bound(optimum, i)
    if optimum.position[logical] >= 0:
        if lower == upper:
            return Range(bound, bound)
        # The bound may come as near as the activity.
        activity = min(max(float(optimum.value[logical]), lower), upper)
        return Range(activity, inf) if bound == upper else Range(-inf, activity)
    # Raising the bound by t takes t times this column from the basic variables.
    column = optimum.tableau.column(logical)
    positions = np.flatnonzero(column)
    k = optimum.tableau.basic[positions]
    value, rates = optimum.value[k], column[positions]
    fall, rise = _longest_steps(rates, value - optimum.lower[k], optimum.upper[k] - value)
    low = max(bound - fall, lower if bound > lower else -inf)
    high = min(bound + rise, upper if bound < upper else inf)
    return Range(low + 0.0, high + 0.0)


def active_bound(optimum: Optimum, i: int) -> float:
    logical = len(optimum.program.cost) + i
    lower, upper = float(optimum.lower[logical]), float(optimum.upper[logical])
    if optimum.status[logical] == BasisStatus.AT_LOWER:
        return lower
    if optimum.status[logical] == BasisStatus.AT_UPPER:
        return upper
    return nearer_bound(float(optimum.value[logical]), lower, upper)


def nearer_bound(activity: float, lower: float, upper: float) -> float:
    return lower if activity - lower < upper - activity else upper


def _longest_steps(rates: Reals, room_below: Reals, room_above: Reals) -> tuple[float, float]:
    """Return how far t may fall and rise from 0 while `-t * rates` stays within the room."""

    rooms = np.where(rates > 0, [room_above, room_below], [room_below, room_above])
    fall, rise = (rooms / np.abs(rates)).min(axis=1, initial=inf).tolist()
    return max(fall, 0.0), max(rise, 0.0)
