"""Spread a flat table with keys such as (plant, market) over the axes that they stand for."""

from __future__ import annotations

import itertools

import numpy as np

from lpmodel.modelling.labels.alignment import affinity
from lpmodel.modelling.labels.axes import Axes, Axis, Labelled, PositionalAxis, visible


def unstacked(data: Labelled, beside: Axes) -> Labelled:
    """Split each axis of `data` whose keys are tuples that span several axes of `beside`."""
    for k in reversed(range(len(data.axes))):
        flat = data.axes[k]
        room = len(beside) - len(data.axes) + 1
        if flat is None or room < 2 or flat.width == 1:
            continue
        groups = _grouped_parts(flat, beside)
        if not 1 < len(groups) <= room:
            continue
        axes = [_axis_of(flat, parts) for parts in groups]
        keyed = [ours for ours in beside if ours is not None]
        is_known = any(axis.has_keys_of(ours) for axis in axes for ours in keyed)
        if is_known or (len(data.axes) == 1 and not isinstance(flat, PositionalAxis)):
            data = _split(data, k, groups, axes)
    return data


def _grouped_parts(flat: Axis, beside: Axes) -> list[tuple[int, ...]]:
    """Return the parts of the keys, with those together that form the keys of one axis."""
    free, groups, end = list(range(flat.width)), [], flat.width
    for axis in reversed(beside):
        width = 1 if axis is None else axis.width
        end -= width
        if axis is None or width == 1:
            continue
        is_rival = width == flat.width and visible(axis) is not None
        if is_rival and (axis is beside[-1] or affinity(axis, flat)):
            return [tuple(range(width))]
        spans = [tuple(range(start, start + width)) for start in (end, *free)]
        if None not in axis.names and set(axis.names) <= set(flat.names):
            spans.insert(0, tuple(map(flat.names.index, axis.names)))
        for parts in spans:
            if set(parts) <= set(free) and not axis.key_set.isdisjoint(flat.groups(parts)):
                groups.append(parts)
                free = [part for part in free if part not in parts]
                break
    return sorted(groups + [(part,) for part in free], key=min)


def _axis_of(flat: Axis, parts: tuple[int, ...]) -> Axis:
    found = list(flat.groups(parts))
    # Keys that are positions go in their order, which is how they meet an axis without keys.
    is_numbered = set(found) == {(k,) for k in range(len(found))}
    return flat.of_parts(sorted(found) if is_numbered else found, parts)


def _split(data: Labelled, k: int, groups: list[tuple[int, ...]], axes: list[Axis]) -> Labelled:
    flat = data.axes[k]
    assert flat is not None
    sides = [
        axis.keys if len(parts) > 1 else [(key,) for key in axis.keys]
        for axis, parts in zip(axes, groups, strict=True)
    ]
    keys = [sum(parts, ()) for parts in itertools.product(*sides)]
    back = np.argsort(sum(groups, ())).tolist()
    if back != sorted(back):
        keys = [tuple(key[j] for j in back) for key in keys]
    order = Axis(keys).order_in(flat)
    array = data.array if order is None else data.array.take(order, axis=k)
    shape = (*array.shape[:k], *map(len, axes), *array.shape[k + 1 :])
    return Labelled(array.reshape(shape), (*data.axes[:k], *axes, *data.axes[k + 1 :]))
