"""Which axis an argument means: one given by number or by name, or the one that has some keys."""

from __future__ import annotations

from collections.abc import Sequence, Set
from typing import Any

from numpy.lib.array_utils import normalize_axis_index, normalize_axis_tuple

from lpbackend.core.errors import ModelError
from lpmodel.modelling.labels.axes import Axes, listed


def axis_number(axes: Axes, given: Any) -> int:
    """Return the number of an axis that is given by number or by name."""
    if not isinstance(given, str):
        return normalize_axis_index(given, len(axes))
    number, level = axis_and_level(axes, given)
    if level is not None:
        raise ModelError(
            f"{given!r} names one part of the tuple keys of axis {number}, but a whole axis is "
            f"needed here. Write axis={number}, or give the variables an axis for each part."
        )
    return number


def axis_numbers(axes: Axes, given: Any) -> tuple[int, ...]:
    """Like `axis_number`, for one axis or several. None means all."""
    if given is None:
        return tuple(range(len(axes)))
    numbers = [axis_number(axes, k) if isinstance(k, str) else k for k in one_or_several(given)]
    return normalize_axis_tuple(numbers, len(axes))


def one_or_several(given: Any) -> list[Any]:
    try:
        return [given] if isinstance(given, str) else list(given)
    except TypeError:
        return [given]


def single_axis(axes: Axes, given: Any, method: str) -> int:
    """Like `axis_number`, but the only axis need not be given."""
    if given is None and len(axes) > 1:
        raise TypeError(f"The array has {len(axes)} axes, so {method} needs axis=.")
    return axis_number(axes, 0 if given is None else given)


def axis_and_level(axes: Axes, name: str) -> tuple[int, int | None]:
    """Return the axis that has a name and, if that names a part of its tuple keys, the part."""
    titles = [() if axis is None else axis.titles for axis in axes]
    found = [(k, j) for k, own in enumerate(titles) for j, title in enumerate(own) if title == name]
    if len(found) > 1:
        raise ModelError(f"Several axes are named {name!r}. Give the axis by its number.")
    if not found:
        known = [title for own in titles for title in own if title is not None]
        advice = f"The names are {listed(known)}." if known else "None has a name."
        raise ModelError(
            f"No axis is named {name!r}. {advice} An axis takes the name of the pandas Index that "
            "it was made from, as in pd.Index(keys, name=...)."
        )
    number, level = found[0]
    return number, level if len(titles[number]) > 1 else None


def keys_by_axis(axes: Axes, shape: Sequence[int]) -> list[Sequence[Any]]:
    """Return the keys of each axis, or else its positions."""
    return [range(n) if axis is None else axis.keys for axis, n in zip(axes, shape, strict=True)]


def axis_with_keys(axes: Axes, shape: Sequence[int], keys: Set[Any], titles: Sequence[Any]) -> int:
    """Return the axis that a mapping is about: the one with its name, or else with its keys."""
    every, own = range(len(axes)), keys_by_axis(axes, shape)
    names = [set() if axis is None else set(axis.titles) - {None} for axis in axes]
    for candidates in (
        every,
        [k for k in every if not names[k].isdisjoint(titles)],
        [k for k in every if not keys.isdisjoint(own[k])],
        [k for k in every if keys == set(own[k])],
    ):
        if len(candidates) == 1:
            return candidates[0]
    raise ModelError(
        f"The keys {listed(list(keys))} do not single out one axis of the array. Say which is "
        "meant with axis=."
    )
