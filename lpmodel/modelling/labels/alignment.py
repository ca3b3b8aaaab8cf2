"""How two labelled arrays are lined up: first which axes meet, then which keys on each.

docs/modelling.md states the rules, under "Data with labels".
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.modelling.errors import warn
from lpmodel.modelling.labels.axes import (
    Axes,
    Axis,
    Labelled,
    Origin,
    PositionalAxis,
    listed,
    visible,
)


class Affinity(IntEnum):
    """The strength of the evidence that two axes are the same one."""

    NONE = 0
    SOME_KEYS = 1
    NAME = 2
    KEYS = 3
    NAME_AND_KEYS = 4


def broadcast(first: Labelled, second: Labelled, is_data: bool = True) -> tuple[Any, Any, Axes]:
    """Return both arrays in their common shape, and its axes. Keys keep the order of `first`."""
    return stretched(*aligned(first, second, is_data))


def aligned(
    first: Labelled, second: Labelled, is_data: bool = True, may_grow: bool = True
) -> tuple[Any, Any, Axes]:
    """Rearrange two arrays so that NumPy's broadcasting matches their labels.

    `first` is one of our arrays, and `second` is data or another. Unless `may_grow`, `first` is
    what a value is assigned to, and stays as it is.
    """
    extra = len(second.axes) - len(first.axes)
    if second.axes.count(None) == len(second.axes):
        # A plain array that adds axes puts the keys last, as indexing with None does.
        axes = (None,) * extra + placed(first.axes) if extra > 0 else first.axes
        return first.array, second.array, axes
    if extra <= 0:
        second = _moved(second, paired(first, second, is_data, may_grow), len(first.axes))
    elif may_grow:
        first = _moved(first, paired(second, first, is_data), len(second.axes))
    left, right = first.array, second.array
    shared: list[Axis | None] = []
    for back in range(-max(left.ndim, right.ndim), 0):
        ours = first.axes[back] if -back <= left.ndim else None
        theirs = second.axes[back] if -back <= right.ndim else None
        if ours is None or theirs is None:
            is_lent = is_data and theirs is not None and -back <= left.ndim
            axis = _lent(theirs, left.shape[back]) if theirs is not None and is_lent else theirs
            shared.append(axis if ours is None else ours)
        elif may_grow and _is_level(ours, theirs):
            left = left.take(_order_by_level(theirs, ours), axis=back)
            shared.append(theirs)
        else:
            order, axis = matched(ours, theirs, is_data)
            right = right if order is None else right.take(order, axis=back)
            shared.append(axis)
    return left, right, tuple(shared)


def stretched(left: Any, right: Any, axes: Axes) -> tuple[Any, Any, Axes]:
    """Broadcast two aligned arrays. An axis of one key that is stretched loses it."""
    if left.shape != right.shape:
        try:
            shape = np.broadcast_shapes(left.shape, right.shape)
        except ValueError:
            raise ModelError(
                f"The shapes {left.shape} and {right.shape} cannot be broadcast together."
            ) from None
        left, right = np.broadcast_to(left, shape), np.broadcast_to(right, shape)
    pairs = zip(axes, left.shape, strict=True)
    kept = [None if axis is None or len(axis) != n else axis for axis, n in pairs]
    return left, right, tuple(kept)


def placed(axes: Sequence[Axis | None]) -> Axes:
    """Mark axes that the user has arranged, so that matching by label does not move them."""
    return tuple([None if axis is None else axis.marked(is_placed=True) for axis in axes])


def paired(
    wide: Labelled, narrow: Labelled, is_data: bool, may_grow: bool = True
) -> tuple[int, ...]:
    """Return the axis of `wide` that each axis of `narrow` meets. Warn if that is in doubt."""
    usual = tuple(range(len(wide.axes) - len(narrow.axes), len(wide.axes)))
    if len(wide.axes) < 2 or wide.axes.count(None) == len(wide.axes) or wide.axes == narrow.axes:
        return usual
    best, *others = best_pairings(wide, narrow)
    if best == usual or not _fits(wide, narrow, usual, may_grow):
        _warn_if_ambiguous(wide, narrow, best, others)
        return best
    moves = [
        (axis, old, new)
        for axis, old, new in zip(narrow.axes, usual, best, strict=True)
        if axis is not None and old != new and affinity(axis, wide.axes[new])
    ]
    if not moves:
        return usual
    keyed = [axis for axis in (*wide.axes, *narrow.axes) if axis is not None]
    is_placed = any(axis.is_placed for axis in keyed)
    axis, old, new = moves[0]
    if wide.array.shape[old] == 1 and len(axis) > 1:
        if not is_placed:  # as in u[:, None] - u
            warn(
                f"The keys {listed(axis.keys)} are spread along an axis of length 1, though axis "
                f"{new} has them too, so every key meets every other. To match them, index that "
                "axis of length 1 away, as in x[:, 0]. For all pairs write y[None, :]."
            )
        return usual
    has_same_rank = len(wide.axes) == len(narrow.axes)
    if is_placed and has_same_rank and (_has_new_axis(wide) or _has_new_axis(narrow)):
        if wide.axes[old] is None:
            _warn_of_position(axis, old, new)
        return usual
    is_arranged = is_placed or any(isinstance(axis, PositionalAxis) for axis in keyed)
    if is_arranged and not is_data and has_same_rank:  # as in x + x.T
        warn(
            "Two arrays are lined up axis by axis, as they were arranged, but their names or "
            f"keys would put axis {old} of one on axis {new} of the other. To match those, "
            "transpose one array. If this is meant, as in x + x.T, make the variables from "
            "axes without names, such as list(index), or drop the keys with .reshape(shape)."
        )
        return usual
    home = wide.axes[new]
    is_pairwise = not is_data and home is not None and home.is_placed and wide.axes[old] is None
    if is_pairwise or all(  # np.tile(u[:, None], n) - u is pairwise.
        wide.axes[old] is None and axis.is_numbered and not _share_a_name(axis, wide.axes[new])
        for axis, old, new in moves
    ):
        _warn_of_position(axis, old, new)
        return usual
    _warn_if_ambiguous(wide, narrow, best, others)
    return best


def best_pairings(wide: Labelled, narrow: Labelled) -> list[tuple[int, ...]]:
    """Return the pairings of axes with the highest affinity, the nearest to NumPy's own first."""
    table = [[affinity(axis, other) for other in wide.axes] for axis in narrow.axes]
    usual = tuple(range(len(wide.axes) - len(narrow.axes), len(wide.axes)))
    is_clear = all(
        (0 < row[j] == max(row) and row.count(row[j]) == 1)
        or (not any(row) and length == wide.array.shape[j])
        for row, j, length in zip(table, usual, narrow.array.shape, strict=True)
    )
    if is_clear or not any(map(any, table)):
        return [usual]

    def merit(places: tuple[int, ...]) -> tuple[int, bool, int, int]:
        known = [j for k, j in enumerate(places) if table[k][j]]
        rest = [(k, j) for k, j in enumerate(places) if not table[k][j]]
        return (
            sum(table[k][j] for k, j in enumerate(places)),
            _inversions(known) == 0,
            sum(narrow.array.shape[k] in (1, wide.array.shape[j]) for k, j in rest),
            sum(_is_numbered(narrow.axes[k]) and _is_numbered(wide.axes[j]) for k, j in rest),
        )

    merits = {p: merit(p) for p in itertools.permutations(range(len(wide.axes)), len(usual))}
    most = max(merits.values())
    best = sorted((p for p in merits if merits[p] == most), key=lambda p: (_inversions(p), -sum(p)))
    if merits[usual][:3] == most[:3]:
        best = [usual, *(p for p in best if p != usual)]
    # Another pairing may have more inversions only in where it puts axes without keys.
    free = [k for k, j in enumerate(best[0]) if not table[k][j]]

    def moves_only_free_axes(places: tuple[int, ...]) -> bool:
        others_stay = all(j == best[0][k] or k in free for k, j in enumerate(places))
        return others_stay and not _inversions([places[k] for k in free])

    return [p for p in best if _inversions(p) <= _inversions(best[0]) or moves_only_free_axes(p)]


def affinity(axis: Axis | None, other: Axis | None) -> Affinity:
    if axis is None or other is None:
        return Affinity.NONE
    is_named = _share_a_name(axis, other)
    if len(axis) == len(other) and axis.has_keys_of(other.with_levels_of(axis)):
        return Affinity.NAME_AND_KEYS if is_named else Affinity.KEYS
    if _is_level(axis, other) or _is_level(other, axis):
        return Affinity.NAME
    if axis.key_set.isdisjoint(other.with_levels_of(axis).key_set):
        return Affinity.NONE
    if is_named:
        return Affinity.NAME
    # Two runs of integers, such as 1, 2, 3 and 0, 1, 2, overlap by chance.
    return Affinity.NONE if axis.is_range or other.is_range else Affinity.SOME_KEYS


def matched(ours: Axis, theirs: Axis, is_data: bool) -> tuple[Any, Axis | None]:
    """Return where `theirs` has each of our keys, or None for in place, and the shared axis."""
    if ours is theirs:
        return None, ours
    if _is_level(theirs, ours):
        return _order_by_level(ours, theirs), ours
    shared: Axis | None = ours
    if isinstance(ours, PositionalAxis) or isinstance(theirs, PositionalAxis):
        order, shared = _matched_loosely(ours, theirs, is_data)
    else:
        order = ours.order_in(theirs.with_levels_of(ours))
    if not is_data and order is not None and (ours.is_borrowed or theirs.is_borrowed):
        lent = ours if ours.is_borrowed else theirs
        warn(
            f"An array without keys took the keys {listed(lent.keys)} from data, in the data's "
            "order, and is now reordered to meet an array with keys. Combine the two arrays "
            "first and add the data last, or put the data in the order of the keys."
        )
    return order, shared


def _matched_loosely(ours: Axis, theirs: Axis, is_data: bool) -> tuple[Any, Axis | None]:
    """Match axes of which one goes by position: by key if they have the same, else in place."""
    if len(ours) != len(theirs):  # NumPy stretches one of them, or refuses
        return None, ours if len(theirs) == 1 else theirs
    origins = {axis.origin for axis in (ours, theirs) if isinstance(axis, PositionalAxis)}
    keyed = visible(ours)
    if keyed is None and not (is_data and theirs.has_integer_keys):
        keyed = visible(theirs)
    turned = theirs.with_levels_of(ours)
    if not ours.has_keys_of(turned):
        if is_data and not theirs.is_numbered:
            if Origin.COORDINATES in origins and not ours.key_set.isdisjoint(turned.key_set):
                ours.order_in(turned)  # raises, and names the labels that differ
            warn(
                f"Data with the labels {listed(theirs.keys)} meets the keys {listed(ours.keys)}, "
                "and is taken in its order. Give it the same labels, or pass a NumPy array."
            )
        return None, keyed
    order = _order_of_repeats(ours, turned)
    if is_data and Origin.PERMUTED in origins:
        warn(
            f"The elements under {listed(ours.keys)} were put in another order, but the keys "
            "stayed in place, and the data is matched to those. For keys that move with their "
            "elements, index with a list of keys. To go by position, pass a NumPy array."
        )
    if order is None:
        return None, ours if keyed is None else keyed
    if not is_data and Origin.GATHERED in origins:
        warn(
            f"Two arrays have the keys {listed(ours.keys)} in different orders, but one was "
            "flattened or joined, so they meet by position. To match by key, combine them "
            "before that. If this is meant, drop the keys with .reshape(shape)."
        )
        return None, keyed
    if keyed is theirs and len(ours.key_set) == len(ours):
        return order, Axis(ours.keys, ours.titles or turned.titles)
    return order, ours


def _order_of_repeats(ours: Axis, theirs: Axis) -> Any:
    """Like `order_in`, but the n-th use of a key meets its n-th use, as after np.tile."""
    if ours.keys == theirs.keys:
        return None
    if len(ours.key_set) == len(ours):
        return ours.order_in(theirs)

    def counted(axis: Axis) -> Axis:
        uses: defaultdict[Any, Iterator[int]] = defaultdict(itertools.count)
        return Axis((key, next(uses[key])) for key in axis.keys)

    return counted(ours).order_in(counted(theirs))


def _lent(axis: Axis, length: int) -> Axis | None:
    """Return the axis that an axis of positions becomes when it takes the labels of data."""
    if not axis.has_integer_keys:
        return axis.marked(is_borrowed=True) if length > 1 else axis
    if length > 1 and axis.is_range and list(axis.keys) != sorted(axis.keys):
        warn(
            f"Data with the labels {listed(axis.keys)} meets an axis without keys, and is taken "
            "in its order, not by those numbers. Sort it, as with .sort_index(), or pass a NumPy "
            "array to keep the order."
        )
    return None  # Integer keys would turn the position in x[0] into a key.


def _inversions(places: Sequence[int]) -> int:
    return sum(a > b for a, b in itertools.combinations(places, 2))


def _is_numbered(axis: Axis | None) -> bool:
    return axis is None or axis.is_numbered


def _share_a_name(axis: Axis, other: Axis | None) -> bool:
    return other is not None and any(t is not None and t in other.titles for t in axis.titles)


def _is_level(axis: Axis, whole: Axis) -> bool:
    """Say whether an axis has the name of one level of another, whose keys are tuples."""
    is_part = len(axis.titles) == 1 and len(whole.titles) > 1
    return is_part and axis.titles[0] is not None and whole.titles.count(axis.titles[0]) == 1


def _order_by_level(whole: Axis, level: Axis) -> Any:
    part = whole.titles.index(level.titles[0])
    if missing := [key for (key,) in whole.groups((part,)) if key not in level.position]:
        raise ModelError(f"The labels for {level.titles[0]!r} are missing {listed(missing)}.")
    return np.array([level.position[key[part]] for key in whole.keys], dtype=np.intp)


def _fits(wide: Labelled, narrow: Labelled, places: tuple[int, ...], may_grow: bool) -> bool:
    for axis, length, place in zip(narrow.axes, narrow.array.shape, places, strict=True):
        other, room = wide.axes[place], wide.array.shape[place]
        if visible(axis) is not None and visible(other) is not None:
            if affinity(axis, other) < Affinity.KEYS:
                return False
        elif length not in (room, 1) and not (may_grow and room == 1):
            return False
    return True


def _has_new_axis(operand: Labelled) -> bool:
    pairs = zip(operand.axes, operand.array.shape, strict=True)
    return any(axis is None and length == 1 for axis, length in pairs)


def _moved(operand: Labelled, places: tuple[int, ...], ndim: int) -> Labelled:
    """Put the axes at `places` among `ndim`, with length 1 for the others."""
    if places == tuple(range(ndim - len(places), ndim)):
        return operand
    padded = operand.array[(..., *[None] * (ndim - len(places)))]
    axis_at = dict(zip(places, operand.axes, strict=True))
    axes = tuple(map(axis_at.get, range(ndim)))
    return Labelled(np.moveaxis(padded, range(len(places)), places), axes)


def _warn_of_position(axis: Axis, old: int, new: int) -> None:
    warn(
        f"The labels {listed(axis.keys)} are laid along axis {old}, which has no keys, though "
        f"axis {new} has them as keys. To match those, name both axes alike or write "
        "y[:, None]. To go by position, pass a NumPy array or drop the keys with .reshape(shape)."
    )


def _warn_if_ambiguous(
    wide: Labelled, narrow: Labelled, best: tuple[int, ...], others: list[tuple[int, ...]]
) -> None:
    for k, axis in enumerate(narrow.axes):
        rivals = [places[k] for places in others if places[k] != best[k]]
        if axis is not None and not _share_a_name(axis, wide.axes[best[k]]):
            free = (j for j in range(len(wide.axes)) if j not in best)
            rivals += [j for j in free if affinity(axis, wide.axes[j]) == Affinity.NAME]
        if rivals and narrow.array.shape[k] > 1:
            subject = "An axis without keys" if axis is None else f"The axis of {listed(axis.keys)}"
            warn(
                f"{subject} is matched to axis {best[k]}, but could mean axis {rivals[0]}. Name "
                "the axes, as in pd.Index(keys, name=...), or say which with y[:, None] or "
                "y[None, :]."
            )
            return
