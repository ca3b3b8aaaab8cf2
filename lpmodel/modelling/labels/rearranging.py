"""What is left of the keys when an array is rearranged by position."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from lpmodel.modelling.errors import warn
from lpmodel.modelling.labels.axes import Axes, Axis, Labelled, Origin, PositionalAxis, listed


class FlatAxis(PositionalAxis):
    """Several axes as one. Its keys, one for each element, are made only when they are needed."""

    def __init__(self, axes: Axes, shape: tuple[int, ...]) -> None:
        self._axes, self._shape = axes, shape
        self.origin, self._groups = Origin.GATHERED, {}

    def __reduce__(self) -> tuple[Any, ...]:
        return FlatAxis, (self._axes, self._shape)

    def __len__(self) -> int:
        return math.prod(self._shape)

    @cached_property
    def keys(self) -> tuple[Any, ...]:  # type: ignore[override]
        sides = [
            [key if axis.width > 1 else (key,) for key in axis.keys]
            if axis is not None
            else [(k,) for k in range(length)]
            for axis, length in zip(self._axes, self._shape, strict=True)
        ]
        return tuple(sum(parts, ()) for parts in itertools.product(*sides))

    @cached_property
    def titles(self) -> tuple[Any, ...]:  # type: ignore[override]
        return sum(((None,) if axis is None else axis.names for axis in self._axes), ())


def flattened(source: Labelled) -> Axis | None:
    if source.axes.count(None) == len(source.axes):
        return None
    if len(source.axes) == 1:
        return remembered(source.axes[0], Origin.GATHERED)
    return FlatAxis(source.axes, source.array.shape)


def remembered(axis: Axis | None, origin: Origin = Origin.KEPT) -> Axis | None:
    """Return an axis that goes by position, but still knows the keys of `axis`."""
    if axis is None or (isinstance(axis, PositionalAxis) and origin is Origin.KEPT):
        return axis
    return PositionalAxis(axis.keys, axis.titles, origin).marked(is_placed=axis.is_placed)


def picked(axis: Axis, places: Any) -> Axis | None:
    """Return what is left of an axis when its elements are taken at `places`."""
    if len(places) == len(axis) and (np.sort(places) == np.arange(len(axis))).all():
        # x + np.flip(x) pairs different elements, so the keys cannot follow them.
        is_in_order = (np.diff(places) > 0).all()
        return remembered(axis, Origin.KEPT if is_in_order else Origin.PERMUTED)
    is_permuted = isinstance(axis, PositionalAxis) and axis.origin is Origin.PERMUTED
    origin = Origin.PERMUTED if is_permuted else Origin.GATHERED
    return PositionalAxis([axis.keys[k] for k in places.tolist()], axis.titles, origin)


def chained(axes: Sequence[Axis | None]) -> Axis | None:
    """Return the axis along which arrays are joined."""
    parts = [axis for axis in axes if axis is not None]
    if len(parts) < len(axes):
        return None
    parts = [axis.with_levels_of(parts[0]) for axis in parts]
    keys = [key for axis in parts for key in axis.keys]
    whole = parts[0].whole
    if whole is not None and all(axis.whole is whole for axis in parts):
        return picked(whole, np.array([whole.position[key] for key in keys], dtype=np.intp))
    return PositionalAxis(keys, parts[0].titles, Origin.GATHERED)


def traced(source: Labelled, rearrange: Callable[[Any], Any]) -> Labelled:
    """Apply a function that only picks and places elements, and see where each keyed axis goes."""
    cells = rearrange(source.array)
    found: list[list[Axis | None]] = [[] for _ in range(np.ndim(cells))]
    for k, axis in enumerate(source.axes):
        if axis is None or np.ndim(cells) == 0 or cells.size == 0:
            continue
        line = np.arange(len(axis)).reshape(-1, *[1] * (len(source.axes) - k - 1))
        places = rearrange(np.broadcast_to(line, source.array.shape))
        along = [j for j in range(places.ndim) if np.diff(places, axis=j).any()]
        if len(along) == 1:
            index = tuple(slice(None) if j == along[0] else 0 for j in range(places.ndim))
            found[along[0]].append(picked(axis, places[index]))
    return Labelled(cells, tuple(map(_agreed, found)))


def _agreed(axes: list[Axis | None]) -> Axis | None:
    """Return the keys of a diagonal, or of any other axis that some axes have turned into."""
    keyed = [axis for axis in axes if axis is not None]
    if len({axis.keys for axis in keyed}) == 1:
        return keyed[0]
    is_square = len(keyed) == 2 and keyed[0].has_keys_of(keyed[1])
    if is_square and len(keyed[0]) == len(keyed[0].key_set):
        warn(
            f"A diagonal goes by position, but its axes have the keys {listed(keyed[0].keys)} in "
            "different orders. To pair equal keys, take the diagonal of x[keys, keys]."
        )
    return None
