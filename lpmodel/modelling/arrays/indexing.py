"""Indexing by position, as in NumPy, and by key."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.modelling.errors import warn
from lpmodel.modelling.labels.alignment import Affinity, affinity, aligned, placed, stretched
from lpmodel.modelling.labels.axes import (
    Axes,
    Axis,
    Labelled,
    PositionalAxis,
    listed,
    read_axis,
    visible,
)
from lpmodel.modelling.labels.data import has_labels, labelled
from lpmodel.modelling.labels.mappings import is_mapping, is_rule, mapped_groups, mapping_by
from lpmodel.modelling.labels.naming import axis_number, keys_by_axis, one_or_several, single_axis
from lpmodel.modelling.labels.rearranging import picked, traced

ALL = slice(None)


def select(source: Labelled, index: Any) -> Labelled:
    """Index an array that has at least one keyed axis. Each list acts on its own axis."""
    cells, axes = source
    if axes[0] is not None and _is_key(index, visible(axes[0])):
        return Labelled(cells[axes[0].position[index]], axes[1:])
    if len(axes) > 1 and not isinstance(index, list | tuple) and has_labels(index):
        index = _placed_mask(index, source)
    elif isinstance(index, tuple) and any(map(has_labels, index)):
        _warn_of_stray_masks(index, axes)
    if all(visible(axis) is None for axis in axes):
        return _by_position(source, index)
    if isinstance(index, np.ndarray) and index.dtype == bool and index.ndim == len(axes) > 1:
        places = zip(*np.nonzero(index), strict=True)
        return Labelled(cells[index], (Axis(full_key(axes, place) for place in places),))
    kept: list[Axis | None] = []
    remaining = iter(axes)
    items = _one_for_each_axis(index, tuple(map(visible, axes)))
    for item in items:
        place, axis = (None, None) if item is None else _translated(item, next(remaining))
        cells = cells[(ALL,) * len(kept) + (place, ...)]
        kept += [axis] * (1 if place is None or isinstance(place, slice) else np.ndim(place))
    return Labelled(cells, placed(kept) if _has_new_axis(items) else tuple(kept))


def parts_of_keys(axis: Axis | None, part: Any, caller: str) -> tuple[int, ...]:
    """Return the numbers of some parts of an axis's tuple keys, given by number or by title."""
    if axis is None or (axis.width == 1 and axis.keys):
        raise TypeError(
            f"{caller} needs an axis whose keys are tuples of one length, or a mapping."
        )
    wanted = part if isinstance(part, list | tuple) else [part]
    titles, width = axis.titles, axis.width
    parts = tuple(titles.index(k) if isinstance(k, str) and k in titles else k for k in wanted)
    if not all(isinstance(k, int) and (-width <= k < width or not axis.keys) for k in parts):
        raise ModelError(f"The keys have {axis.width} parts, and {part!r} does not name any.")
    return parts


def grouping(
    axes: Axes, shape: tuple[int, ...], by: Any, keys: Any, axis: Any
) -> tuple[int, list[list[int]], Axis]:
    """Return the axis that `sum_by` acts on, its positions in each group, and the new axis."""
    if is_rule(by):
        axis = single_axis(axes, axis, "sum_by")
        keyed = axes[axis]
        if keyed is None or isinstance(keyed, PositionalAxis):  # Remembered keys may repeat.
            axes = (*axes[:axis], None, *axes[axis + 1 :])
        by = mapping_by(by, keys_by_axis(axes, shape)[axis])
    if is_mapping(by):
        axis, groups, titles = mapped_groups(axes, shape, by, axis)
        new_axis = Axis(groups, titles)
        new_axis = new_axis if new_axis.width == 1 else Axis(groups)
    else:
        axis = _axis_with_parts(axes, by) if axis is None else axis_number(axes, axis)
        keyed = axes[axis]
        parts = parts_of_keys(keyed, by, "sum_by")
        assert keyed is not None
        new_axis = keyed.of_parts(keyed.groups(parts), parts)
        groups = dict(zip(new_axis.keys, keyed.groups(parts).values(), strict=True))
    if keys is not None:
        given = read_axis(keys)[1]
        given = Axis(range(keys)) if given is None else given
        is_unnamed = is_mapping(by) and not any(given.titles)
        new_axis = Axis(given.keys, new_axis.titles) if is_unnamed else given
    if lost := [key for key in groups if key not in new_axis.position]:
        raise ModelError(f"sum_by would lose the elements under {listed(lost)}: add them to keys=.")
    return axis, [groups.get(key, []) for key in new_axis.keys], new_axis


def _axis_with_parts(axes: Axes, part: Any) -> int:
    """Return the first axis whose keys are tuples, with the named parts if there are any."""
    names = {name for name in one_or_several(part) if isinstance(name, str)}
    for k, axis in enumerate(axes):
        if axis is not None and (not axis.keys or (axis.width > 1 and names <= set(axis.titles))):
            return k
    return 0


def full_key(axes: tuple[Axis | None, ...], place: tuple[Any, ...]) -> Any:
    """Return the key of a cell: a flat tuple of its keys or positions, or the only one."""
    parts: list[Any] = []
    for axis, k in zip(map(visible, axes), place, strict=True):
        key: Any = int(k) if axis is None else axis.keys[k]
        parts += key if axis is not None and axis.width > 1 else [key]
    return parts[0] if len(parts) == 1 else tuple(parts)


def _by_position(source: Labelled, index: Any) -> Labelled:
    """Index as NumPy does an array whose axes only remember keys. A mask still goes by label."""
    items = list(index) if isinstance(index, tuple) else [index]
    if all(getattr(item, "ndim", 1) < 2 for item in items):
        remaining = iter(source.axes)
        spare = len(source.axes) - sum(item is not None and item is not ... for item in items)
        for k, item in enumerate(items):
            if item is ...:
                remaining = itertools.islice(remaining, max(spare, 0), None)
            elif item is not None and (axis := next(remaining, None)) is not None:
                items[k] = _position(item, axis)
    cells, axes = traced(source, lambda array: array[tuple(items)])
    return Labelled(cells, placed(axes) if _has_new_axis(items) else axes)


def _position(item: Any, axis: Axis) -> Any:
    """Return the NumPy index for an item on an axis that only remembers its keys."""
    if has_labels(item) and _is_mask(item, axis):
        return _mask(item, Labelled(np.empty(len(axis)), (axis,)))
    is_key = isinstance(item, Hashable) and not isinstance(item, int | np.integer | slice)
    return axis.position[item] if is_key and _is_key(item, axis) else item


def _placed_mask(index: Any, source: Labelled) -> Any:
    """Return a labelled mask over all axes as an array, and one over one axis at its place."""
    data = labelled(index, source.axes)
    if data is None or (len(data.axes) == 1 and data.array.dtype != bool):
        return index
    if len(data.axes) > 1:
        return _mask(index, source)
    affinities = [affinity(data.axes[0], axis) for axis in source.axes]
    place = int(np.argmax(affinities))  # among equals the first, where an index starts
    if place and affinities[place] == Affinity.KEYS and data.axes[0] and data.axes[0].is_numbered:
        return index  # 0, 1, 2, ... are also the positions of the first axis
    return (ALL,) * place + (index,)


def _warn_of_stray_masks(index: tuple[Any, ...], axes: tuple[Axis | None, ...]) -> None:
    """Warn of a labelled mask that stands at the place of one axis, but belongs to another."""
    items = [item for item in _one_for_each_axis(index, axes) if item is not None]
    for k, item in enumerate(items):
        data = labelled(item) if has_labels(item) else None
        if data is None or data.array.dtype != bool or (axis := data.axes[0]) is None:
            continue
        affinities = [affinity(axis, other) for other in axes]
        if max(affinities) > affinities[k] and not axis.is_numbered:
            warn(
                f"A mask with the labels {listed(axis.keys)} selects along axis {k}, but they "
                f"belong to axis {np.argmax(affinities)}. Move it there, or write x[mask]."
            )


def _one_for_each_axis(index: Any, axes: tuple[Axis | None, ...]) -> list[Any]:
    items = list(index) if isinstance(index, tuple) else [index]
    if any(axis is not None and axis.width > 1 for axis in axes):
        items = _with_parts_gathered(items, axes)
    spare = len(axes) - sum(item is not None and item is not ... for item in items)
    if spare < 0:
        raise IndexError(f"{index!r} has too many indices for an array with {len(axes)} axes.")
    dots = next((k for k, item in enumerate(items) if item is ...), len(items))
    return items[:dots] + [ALL] * spare + items[dots + 1 :]


def _with_parts_gathered(items: list[Any], axes: tuple[Axis | None, ...]) -> list[Any]:
    """Turn flow[a, b, t] into flow[(a, b), t], if every part of every key is spelled out."""
    widths = [1 if axis is None else axis.width for axis in axes]
    if len(items) != sum(widths) or any(item is None or item is ... for item in items):
        return items
    remaining = iter(items)
    return [next(remaining) if n == 1 else tuple(itertools.islice(remaining, n)) for n in widths]


def _translated(item: Any, axis: Axis | None) -> tuple[Any, Axis | None]:
    """Return the NumPy index that an item stands for, and the axis that it leaves."""
    if axis is None:
        return item, None
    if isinstance(axis, PositionalAxis):
        item = _position(item, axis)
        places = np.arange(len(axis))[item]
        return item, picked(axis, places) if places.ndim == 1 else None
    if _is_key(item, axis):
        return axis.position[item], None
    if isinstance(item, slice):
        if item != ALL:
            raise TypeError(
                "A keyed axis takes a key, a list of keys or `:`, but no other slice. For an axis "
                "of positions give add_variables a length, such as 12, rather than range(12)."
            )
        return item, axis
    if isinstance(item, tuple) and len(item) == axis.width and any(map(_is_full_slice, item)):
        return _matching(item, axis)
    if isinstance(item, str | bytes | tuple) or not hasattr(item, "__iter__"):
        return axis.find(item), None
    if _is_mask(item, axis):
        places = np.flatnonzero(_mask(item, Labelled(np.empty(len(axis)), (axis,))))
        return places, axis.part(axis.keys[k] for k in places)
    if isinstance(item, list):
        keys = tuple(item)
    else:
        given = read_axis(item)[1]
        keys = () if given is None else given.with_levels_of(axis).keys
    places = np.array([axis.find(key) for key in keys], dtype=np.intp)
    return places, axis.part(keys) if len(set(keys)) == len(keys) else None


def _matching(pattern: tuple[Any, ...], axis: Axis) -> tuple[Any, Axis]:
    """Select the keys that agree with a pattern such as (a, :), keyed by its open parts."""
    fixed = tuple(k for k, part in enumerate(pattern) if not _is_full_slice(part))
    opened = tuple(k for k, part in enumerate(pattern) if _is_full_slice(part))
    places = axis.groups(fixed).get(tuple(pattern[k] for k in fixed), [])
    keys = (tuple(axis.keys[place][k] for k in opened) for place in places)
    return np.array(places, dtype=np.intp), axis.of_parts(keys, opened)


def _mask(item: Any, target: Labelled) -> Any:
    data, shape = labelled(item, target.axes), target.array.shape
    fits = data is not None and (has_labels(item) or data.array.shape == shape)
    if data is None or not fits or data.array.dtype != bool:
        raise IndexError(f"A mask must hold True or False in the shape {shape}.")
    return stretched(*aligned(target, data, may_grow=False))[1]


def _is_mask(item: Any, axis: Axis) -> bool:
    if isinstance(item, list):  # True == 1, so a list of flags would pass for integer keys
        flags = [isinstance(entry, bool | np.bool_) for entry in item]
        return bool(flags) and all(flags) and not any(isinstance(key, bool) for key in axis.keys)
    if isinstance(item, Mapping):
        return bool(item) and all(isinstance(flag, bool | np.bool_) for flag in item.values())
    return bool(getattr(item, "dtype", None) == np.bool_)


def _is_key(item: Any, axis: Axis | None) -> bool:
    if axis is None:
        return False
    position = axis.position
    try:
        return item in position
    except TypeError:
        return False


def _has_new_axis(items: list[Any]) -> bool:
    return any(item is None for item in items)


def _is_full_slice(part: Any) -> bool:
    return isinstance(part, slice) and part == ALL
