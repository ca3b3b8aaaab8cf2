"""Indicator constraints, semi-continuous columns and special ordered sets, on indicators.

Each says that some columns are 0 where a binary has a given value, which the search enforces
without a big M. So none of them needs bounds, and bounds only make the relaxation tighter.

Beale and Tomlin, Special facilities in a general mathematical programming system for non-convex
problems using ordered sets of variables (1970).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from math import inf

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lpbackend.core.specials import Affine, Conditions, OrderedSet, Positions
from lpbackend.core.tolerances import LARGEST_SET_LINK
from lpbackend.reformulation.builder import Builder


def add_semicontinuous(builder: Builder, columns: Positions) -> None:
    """Widen the bounds to hold 0. With a binary z, z = 0 gives x = 0, and |x| >= z |near bound|."""
    lower, upper = builder.lower[columns], builder.upper[columns]
    is_crossed = lower > upper
    builder.lower[columns] = np.where(is_crossed, 0.0, np.minimum(lower, 0.0))
    builder.upper[columns] = np.where(is_crossed, 0.0, np.maximum(upper, 0.0))
    has_gap = ~is_crossed & ((lower > 0) | (upper < 0))
    columns, near = columns[has_gap], np.where(lower > 0, lower, upper)[has_gap]
    start = builder.start[columns]
    is_on = builder.add_binaries(2 * np.abs(start) > np.abs(near), ~np.isnan(start))
    builder.add_rows(0.0, inf, (columns, np.sign(near)), (is_on, -np.abs(near)))
    builder.add_indicators(is_on, 0, columns)


def add_conditions(builder: Builder, conditions: Conditions) -> None:
    """Give each side of a conditional row a slack, which is 0 where the condition holds."""
    row, binary, active = conditions
    builder.integer[binary] = True
    builder.lower[binary] = np.maximum(builder.lower[binary], 0.0)
    builder.upper[binary] = np.minimum(builder.upper[binary], 1.0)
    is_crossed = builder.row_lower[row] > builder.row_upper[row]
    off, on = binary[is_crossed & (active == 1)], binary[is_crossed & (active == 0)]
    builder.upper[off] = np.minimum(builder.upper[off], 0.0)
    builder.lower[on] = np.maximum(builder.lower[on], 1.0)
    # A fixed binary settles the matter here, so that the LP relaxation obeys it too.
    lower, upper = builder.lower[binary], builder.upper[binary]
    is_idle = (active < lower) | (active > upper)
    builder.row_lower[row[is_idle]], builder.row_upper[row[is_idle]] = -inf, inf
    row, binary, active = (part[~is_idle & (lower < upper)] for part in conditions)

    least, greatest = _activities(builder, row).range(builder.lower, builder.upper)
    for sign, side, worst in ((1.0, builder.row_lower, least), (-1.0, builder.row_upper, greatest)):
        has_side = np.isfinite(side[row])
        slack = builder.add_slacks(sign * (side[row[has_side]] - worst[has_side]))
        builder.add_entries(row[has_side], slack, sign)
        builder.add_indicators(binary[has_side], active[has_side], slack)


def _activities(builder: Builder, rows: Positions) -> Affine:
    place = np.full(len(builder.row_lower), -1)
    place[rows] = np.arange(len(rows))
    owner, column, value = place[builder.entries[0]], *builder.entries[1:]
    order = np.flatnonzero(owner >= 0)
    order = order[np.argsort(owner[order], kind="stable")]
    return Affine.of(owner[order], column[order], value[order], np.zeros(len(rows)))


def add_sets(builder: Builder, sets: Iterable[OrderedSet]) -> None:
    alike: defaultdict[tuple[int, int], list[Positions]] = defaultdict(list)
    for kind, columns, _ in sets:
        if len(columns) > kind:
            alike[kind, len(columns)].append(columns)
    for (kind, _), members in alike.items():
        _add_windows(builder, np.array(members), kind)


def _add_windows(builder: Builder, members: Positions, width: int) -> None:
    """In each row of `members`, let only a window of `width` neighbours be nonzero.

    The binary `passed[k]` says that the window begins after member k. At 1 it zeroes the members
    up to k, and at 0 those from k + width on: a branch on it is that of Beale and Tomlin.
    """
    start = builder.start[members]
    count = members.shape[1] - width
    # The heaviest window is the start's own, also where its zeros hold round-off.
    first = sliding_window_view(np.abs(start), width, axis=1).sum(axis=2).argmax(axis=1)[:, None]
    is_known = ~np.isnan(start).any(axis=1, keepdims=True)
    passed = builder.add_binaries(np.arange(count) < first, is_known)
    builder.add_rows(0.0, inf, (passed[:, :-1], 1.0), (passed[:, 1:], -1.0))
    builder.add_indicators(passed, 1, members[:, :count])
    builder.add_indicators(passed, 0, members[:, width:])

    # Member k is in the window where passed[k - width] - passed[k] is 1. Before the first binary
    # stands 1, and after the last 0. A moderate bound times that difference gives the convex hull.
    for sign, bounds in ((1.0, builder.upper), (-1.0, builder.lower)):
        reach = sign * bounds[members]
        s, k = np.nonzero((reach > 0) & (reach <= LARGEST_SET_LINK))
        reach, is_late, is_early = reach[s, k], k >= width, k < count
        rows = builder.add_rows(-inf, np.where(is_late, 0.0, reach), (members[s, k], sign))
        builder.add_entries(rows[is_late], passed[s[is_late], k[is_late] - width], -reach[is_late])
        builder.add_entries(rows[is_early], passed[s[is_early], k[is_early]], reach[is_early])
