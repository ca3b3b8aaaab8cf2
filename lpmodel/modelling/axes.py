"""Axes with keys, and how two labelled arrays are lined up."""

from __future__ import annotations

import reprlib
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Set
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lpbackend.errors import ModelError
from lpmodel.modelling.refusals import NotFoundError

_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 60  # the default would cut the day out of a date
MOST_KEYS_SHOWN = 5


class Axis:
    """Distinct keys in a fixed order. `titles` names the parts of a key, as pandas does."""

    def __init__(self, keys: Iterable[Hashable], titles: Iterable[Hashable] = ()) -> None:
        self.keys: tuple[Any, ...] = tuple(keys)
        self.titles = tuple(titles)
        self._groups: dict[tuple[int, ...], dict[tuple[Any, ...], list[int]]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Axis, (self.keys, self.titles)

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def position(self) -> dict[Any, int]:
        try:
            position = {key: k for k, key in enumerate(self.keys)}
        except TypeError as error:
            raise TypeError(f"Keys must be hashable, such as strings or tuples: {error}.") from None
        if len(position) < len(self.keys):
            repeated = [key for key, count in Counter(self.keys).items() if count > 1]
            raise ModelError(f"An axis has duplicate keys: {listed(repeated)}.")
        return position

    @cached_property
    def width(self) -> int:
        """The number of parts of a key: 1 unless all keys are tuples of one length."""
        widths = {len(key) if isinstance(key, tuple) else 1 for key in self.keys}
        return max(widths.pop(), 1) if len(widths) == 1 else 1

    @cached_property
    def labels(self) -> list[str]:
        """The keys as they appear in names: distinct, also when joined by commas."""
        labels = [_label(key) for key in self.keys]
        is_ragged = len({len(key) if isinstance(key, tuple) else 1 for key in self.keys}) > 1
        if is_ragged or len(set(labels)) < len(labels):
            labels = [repr(key) for key in self.keys]
        if len(set(labels)) < len(labels):
            labels = [f"{label}#{k}" for k, label in enumerate(labels)]
        return labels

    def find(self, key: Any) -> int:
        if key not in self.position:
            raise NotFoundError(
                f"{key!r} is not a key of this axis, which has {listed(self.keys)}. "
                "On a keyed axis an index is a key, never a position."
            )
        return self.position[key]

    def groups(self, parts: tuple[int, ...]) -> dict[tuple[Any, ...], list[int]]:
        """Return the positions of the keys, grouped by some parts of the key."""
        if parts not in self._groups:
            groups: dict[tuple[Any, ...], list[int]] = {}
            for k, key in enumerate(self.keys):
                groups.setdefault(tuple(key[part] for part in parts), []).append(k)
            self._groups[parts] = groups
        return self._groups[parts]

    def of_parts(self, keys: Iterable[tuple[Any, ...]], parts: tuple[int, ...]) -> Axis:
        """Return an axis whose keys hold only some parts of ours."""
        titles = [self.titles[part] for part in parts] if len(self.titles) == self.width else []
        return Axis((key[0] if len(parts) == 1 else key for key in keys), titles)

    def order_in(self, other: Axis) -> Any:
        """Return where `other` has each of our keys, or None if it has them in our order."""
        if other is self or (other.keys == self.keys and len(other.position) == len(self)):
            return None
        theirs = other.position
        if theirs.keys() != self.position.keys():
            missing = [key for key in self.keys if key not in theirs]
            extra = [key for key in other.keys if key not in self.position]
            differences = [f"missing {listed(missing)}"] if missing else []
            differences += [f"extra {listed(extra)}"] if extra else []
            raise ModelError(
                f"The labels of two operands differ: {'; '.join(differences)}. Axes are lined up "
                "from the last, as in NumPy, and then matched by key. To go by position, "
                "drop the keys with .reshape(shape)."
            )
        return np.array([theirs[key] for key in self.keys], dtype=np.intp)


Axes: TypeAlias = tuple[Axis | None, ...]  # None for an axis that goes by position


class Labelled(NamedTuple):
    array: Any
    axes: Axes


def make_axis(given: Any) -> tuple[int, Axis | None]:
    """Return the length and the keys of an axis given as an int or an iterable."""
    if isinstance(given, Integral) and not isinstance(given, bool):
        if int(given) < 0:
            raise ModelError(f"An axis cannot have the negative length {given}.")
        return int(given), None
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise TypeError(
            f"An axis is a whole number or an iterable of keys, not {given!r}. "
            "For one key write a list of it, and for a name write name=."
        )
    if isinstance(given, np.ndarray) and given.dtype.kind not in "mM":  # dates would become ints
        keys = [tuple(key) if isinstance(key, list) else key for key in given.tolist()]
    else:
        keys = _in_repeatable_order(given) if isinstance(given, set | frozenset) else list(given)
    if not keys and isinstance(given, Iterator):
        raise ModelError(
            "An axis is an empty iterator, perhaps a generator that was used before. "
            "Pass a list instead; it may be empty."
        )
    axis = Axis(keys, getattr(given, "names", ()))
    return len(axis.position), axis


def broadcast(first: Labelled, second: Labelled) -> tuple[Any, Any, Axes]:
    """Return both arrays in their common shape, and its axes. Keys keep the order of `first`."""
    left, right = first.array, second.array
    axes: list[Axis | None] = []
    for back in range(-max(left.ndim, right.ndim), 0):
        ours = first.axes[back] if -back <= left.ndim else None
        theirs = second.axes[back] if -back <= right.ndim else None
        if ours is not None and theirs is not None:
            order = ours.order_in(theirs)
            right = right if order is None else right.take(order, axis=back)
        axes.append(theirs if ours is None else ours)
    if left.shape != right.shape:
        try:
            shape = np.broadcast_shapes(left.shape, right.shape)
        except ValueError:
            raise ModelError(
                f"The shapes {left.shape} and {right.shape} cannot be broadcast together."
            ) from None
        left, right = np.broadcast_to(left, shape), np.broadcast_to(right, shape)
    stretched = [
        axis is not None and len(axis) != n for axis, n in zip(axes, left.shape, strict=True)
    ]
    return (
        left,
        right,
        tuple(None if lost else axis for axis, lost in zip(axes, stretched, strict=True)),
    )


def listed(keys: Any) -> str:
    text = ", ".join(_SHORT.repr(key) for key in keys[:MOST_KEYS_SHOWN]) or "no keys"
    rest = len(keys) - MOST_KEYS_SHOWN
    return f"{text} and {rest:,} more" if rest > 0 else text


def _in_repeatable_order(keys: Set[Any]) -> list[Any]:
    by_text = sorted(keys, key=repr)
    try:
        return sorted(by_text)
    except TypeError:
        return by_text


def _label(key: Any) -> str:
    if isinstance(key, tuple):
        return ",".join(_label(str(part) if isinstance(part, tuple) else part) for part in key)
    text = str(key)
    return text if set(text).isdisjoint(",[]'\"") else repr(text)
