"""Sensitivity ranges: how far one cost or right-hand side can move while the basis stays optimal.

A nonbasic cost may move until its reduced cost is used up, and the bound of a row with slack as far
as its activity. The other ranges come from ratio tests on the tableau: `lpbackend.simplex.ranging`.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple

import numpy as np

from lpbackend.core.result import BasisStatus
from lpbackend.core.tolerances import SHOWN_SHARE
from lpbackend.core.types import Reals, Table
from lpmodel.core.base_solution import BaseSolution, snapshot_of
from lpmodel.core.round_off import nearer_bounds
from lpmodel.core.snapshot import Noun
from lpmodel.explain.tableau import Optimum, optimum_of


class Range(NamedTuple):
    """The ends of an interval: two floats, or two arrays or dicts if one was asked about."""

    low: Any
    high: Any


def ranges_of(solution: BaseSolution, item: Any, noun: Noun) -> Range:
    """Return the ranges of the costs of variables, or of the right-hand sides of constraints."""
    optimum = optimum_of(solution, "ranges")
    find = cost_ranges if noun == "variable" else rhs_ranges
    if isinstance(item, Mapping):
        ranges = {key: ranges_of(solution, part, noun) for key, part in item.items()}
        return Range(*({key: ends[side] for key, ends in ranges.items()} for side in (0, 1)))
    positions = np.asarray(snapshot_of(solution).positions(item, noun))
    ends = (end.reshape(positions.shape) for end in find(optimum, positions.ravel()))
    return Range(*(end if positions.ndim else float(end) for end in ends))


def cost_ranges(optimum: Optimum, columns: Any) -> Range:
    steps, is_basic = optimum.room[columns], optimum.position[columns] >= 0
    steps[is_basic] = optimum.steps(columns[is_basic])
    low, high = _ends(optimum.program.cost[columns], steps)
    if optimum.form is not None:  # A cost of the other sign would call for binaries.
        least, greatest = optimum.form.cost_limits()
        low, high = np.maximum(low, least[columns]), np.minimum(high, greatest[columns])
    return Range(low, high) if optimum.program.sense > 0 else Range(0.0 - high, 0.0 - low)


def rhs_ranges(optimum: Optimum, rows: Any) -> Range:
    logicals = len(optimum.program.cost) + rows
    lower, upper = optimum.lower[logicals], optimum.upper[logicals]
    bound, is_free = active_bounds(optimum, rows), (lower == -inf) & (upper == inf)
    # The bound of a row with slack may come as near as the activity.
    activity = np.clip(optimum.value[logicals], lower, upper)
    low = np.where((bound == upper) & ~is_free, activity, -inf)
    high = np.where((bound == lower) & ~is_free, activity, inf)
    k = np.flatnonzero((optimum.position[logicals] < 0) & ~is_free)
    lowest, highest = _ends(bound[k], optimum.steps(logicals[k]))
    low[k] = np.maximum(lowest, np.where(bound > lower, lower, -inf)[k])
    high[k] = np.minimum(highest, np.where(bound < upper, upper, inf)[k])
    return Range(low + 0.0, high + 0.0)


def active_bounds(optimum: Optimum, rows: Any) -> Reals:
    logicals = len(optimum.program.cost) + rows
    lower, upper = optimum.lower[logicals], optimum.upper[logicals]
    status = optimum.status[logicals]
    nearer = nearer_bounds(optimum.value[logicals], lower, upper)
    at_upper = np.where(status == BasisStatus.AT_UPPER, upper, nearer)
    return np.where(status == BasisStatus.AT_LOWER, lower, at_upper)


def _ends(middle: Reals, steps: Table) -> tuple[Reals, Reals]:
    ends = middle - steps[:, 0], middle + steps[:, 1]
    # A step is a ratio of two solved numbers, so it carries the round-off of both.
    low, high = (np.where(np.abs(end) <= SHOWN_SHARE * np.abs(middle), 0.0, end) for end in ends)
    return low, high
