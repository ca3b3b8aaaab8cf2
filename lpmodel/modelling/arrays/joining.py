"""NumPy's ways of joining arrays, with the keys of the other axes matched."""

from __future__ import annotations

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from lpbackend.core.errors import ModelError
from lpmodel.modelling.labels.alignment import Affinity, affinity, matched, paired
from lpmodel.modelling.labels.axes import Axis, Labelled
from lpmodel.modelling.labels.rearranging import chained, flattened, remembered


def concatenated(
    name: str, parts: list[Labelled], are_data: list[bool], axis: int | None
) -> Labelled:
    """Join the parts as NumPy's function `name` does. The result goes by position."""
    # The first of our own arrays sets the order of the axes and of their keys.
    lead = are_data.index(False) if False in are_data else 0
    if axis is None:
        parts, axis = [Labelled(part.array.ravel(), (flattened(part),)) for part in parts], 0
    pairs = zip(parts, are_data, strict=True)
    parts = [_widened(name, _turned(parts[lead], *pair), axis) for pair in pairs]
    ndim = len(parts[lead].axes)
    if ndim == 0 or any(len(part.axes) != ndim for part in parts):
        raise ModelError(f"np.{name} cannot join the shapes {[p.array.shape for p in parts]}.")
    along = {"column_stack": 1, "hstack": min(ndim - 1, 1)}.get(name, axis)
    along = normalize_axis_index(along, ndim)
    arrays = [part.array for part in parts]
    axes: list[Axis | None] = []
    for k in range(ndim):
        found = [part.axes[k] for part in parts]
        keyed = [other for other in (found[lead], *found) if other is not None]
        if k == along or not keyed:
            axes.append(chained(found))
            continue
        shared: Axis | None = keyed[0]
        if found[lead] is None and keyed[0].has_integer_keys:
            shared = None  # such labels are no keys of an axis of positions
        for j, other in enumerate(found):
            if other is not None and affinity(keyed[0], other) >= Affinity.KEYS:
                order = matched(keyed[0], other, are_data[j])[0]
                arrays[j] = arrays[j] if order is None else arrays[j].take(order, axis=k)
            elif other is not None and not (are_data[j] and other.is_numbered):
                if are_data[j]:  # The call only warns that the labels differ.
                    matched(remembered(keyed[0]) or other, other, is_data=True)
                shared = None
        axes.append(remembered(shared))
    return Labelled(np.concatenate(arrays, axis=along), tuple(axes))


def _turned(lead: Labelled, part: Labelled, is_data: bool) -> Labelled:
    if len(part.axes) != len(lead.axes):
        return part
    order = np.argsort(paired(lead, part, is_data, may_grow=False)).tolist()
    return Labelled(part.array.transpose(order), tuple(part.axes[k] for k in order))


def _widened(name: str, part: Labelled, axis: int) -> Labelled:
    """Give a part the axes of length 1 that the function `name` gives it."""
    if name == "stack":
        return _with_new_axis(part, normalize_axis_index(axis, len(part.axes) + 1))
    while len(part.axes) < {"column_stack": 2, "hstack": 1, "vstack": 2}.get(name, 0):
        part = _with_new_axis(part, len(part.axes) if name == "column_stack" else 0)
    return part


def _with_new_axis(part: Labelled, k: int) -> Labelled:
    return Labelled(np.expand_dims(part.array, k), (*part.axes[:k], None, *part.axes[k:]))
