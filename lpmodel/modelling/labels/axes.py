"""Axes with keys, and axes that go by position but remember the keys that they had."""

from __future__ import annotations

import reprlib
import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Set
from enum import Enum
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.modelling.errors import NotFoundError, warn

_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 60  # the default would cut the day out of a date
MOST_KEYS_SHOWN = 5


class Axis:
    """Distinct keys in a fixed order. `titles` names the parts of a key, as pandas does."""

    is_placed = False  # the user put it where it is, as in x[:, None] or x.T
    is_borrowed = False  # an axis of positions took these keys from data, in the data's order
    whole: Axis | None = None  # the axis that these keys were selected from

    def __init__(self, keys: Iterable[Hashable], titles: Iterable[Hashable] = ()) -> None:
        self.keys: tuple[Any, ...] = tuple(keys)
        self.titles = tuple(titles)
        self._groups: dict[tuple[int, ...], dict[tuple[Any, ...], list[int]]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        marks = {name: True for name in ("is_placed", "is_borrowed") if getattr(self, name)}
        return Axis, (self.keys, self.titles), marks or None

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
    def key_set(self) -> frozenset[Any]:
        return frozenset(self.keys)

    @cached_property
    def has_integer_keys(self) -> bool:
        return bool(self.keys) and all(isinstance(key, int | np.integer) for key in self.keys)

    @cached_property
    def is_range(self) -> bool:
        """Whether the keys are consecutive integers, in some order."""
        is_distinct = self.has_integer_keys and len(self.key_set) == len(self)
        return is_distinct and int(max(self.keys)) - int(min(self.keys)) == len(self) - 1

    @property
    def is_numbered(self) -> bool:
        """Whether the keys are 0, 1, 2, ... in some order, and so could be positions."""
        return self.is_range and 0 in self.key_set and -1 not in self.key_set

    @property
    def names(self) -> tuple[Any, ...]:
        """One title for each part of a key, None where there is none."""
        return self.titles if len(self.titles) == self.width else (None,) * self.width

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

    def marked(self, **marks: Any) -> Self:
        """Return a copy with some attributes changed. It shares what is already worked out."""
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), **marks)
        return copy

    def part(self, keys: Iterable[Any]) -> Axis:
        """Return an axis of some of our keys."""
        marks = {"is_placed": self.is_placed, "is_borrowed": self.is_borrowed}
        whole = self if self.whole is None else self.whole
        return Axis(keys, self.titles).marked(whole=whole, **marks)

    def has_keys_of(self, other: Axis) -> bool:
        return self.keys is other.keys or self.keys == other.keys or self.key_set == other.key_set

    def with_levels_of(self, other: Axis) -> Axis:
        """Return this axis with the parts of its keys in the order that `other` has them in."""
        if self.keys is other.keys or self.width == 1 or self.width != other.width:
            return self
        parts = self._parts_by_name(other) or self._parts_by_value(other)
        if parts is None or parts == tuple(range(self.width)):
            return self
        return self.of_parts((tuple(key[k] for k in parts) for key in self.keys), parts)

    def _parts_by_name(self, other: Axis) -> tuple[int, ...] | None:
        ours, theirs = self.names, other.names
        shared = [t for t in ours if t is not None and ours.count(t) == theirs.count(t) == 1]
        rest = (k for k, title in enumerate(ours) if title not in shared)
        parts = (ours.index(title) if title in shared else next(rest) for title in theirs)
        return tuple(parts) if shared else None

    def _parts_by_value(self, other: Axis) -> tuple[int, ...] | None:
        if self.has_keys_of(other):
            return None
        ours = list(map(frozenset, zip(*self.keys, strict=True)))
        theirs = list(map(frozenset, zip(*other.keys, strict=True)))
        # Parts that share a value, such as the ends of arcs, cannot be told apart.
        is_plain = sum(map(len, ours)) == len(frozenset().union(*ours)) and set(ours) == set(theirs)
        return tuple(map(ours.index, theirs)) if is_plain else None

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
                f"The labels of two operands differ: {'; '.join(differences)}. Axes are paired by "
                "name or by their keys, or else from the last, as in NumPy. To go by position, "
                "drop the keys with .reshape(shape)."
            )
        return np.array([theirs[key] for key in self.keys], dtype=np.intp)


class Origin(Enum):
    """How a `PositionalAxis` came by its keys."""

    KEPT = "kept"  # each key is at its old place, as after np.roll or np.stack
    PERMUTED = "permuted"  # the keys stayed while the elements moved, as after np.flip
    GATHERED = "gathered"  # the keys went with their elements, as after ravel or np.concatenate
    COORDINATES = "coordinates"  # they are the coordinates of an xarray object


class PositionalAxis(Axis):
    """An axis that is indexed and named by position, but meets labels by key. Keys may repeat."""

    def __init__(
        self,
        keys: Iterable[Hashable],
        titles: Iterable[Hashable] = (),
        origin: Origin = Origin.KEPT,
    ) -> None:
        super().__init__(keys, titles)
        self.origin = origin

    def __reduce__(self) -> tuple[Any, ...]:
        return PositionalAxis, (self.keys, self.titles, self.origin), super().__reduce__()[2]

    @cached_property
    def labels(self) -> list[str]:
        return list(map(str, range(len(self))))

    def part(self, keys: Iterable[Any]) -> Axis:
        return PositionalAxis(keys, self.titles, self.origin)


Axes: TypeAlias = tuple[Axis | None, ...]  # None for an axis that goes by position


class Labelled(NamedTuple):
    array: Any
    axes: Axes


def visible(axis: Axis | None) -> Axis | None:
    """Return an axis as the user indexes it: None if that is by position."""
    return None if isinstance(axis, PositionalAxis) else axis


def is_xarray(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("xarray"), "DataArray", ()))


def make_axis(given: Any) -> tuple[int, Axis | None]:
    """Return the length and the keys of an argument of `add_variables`."""
    if isinstance(given, tuple) and given and all(_is_integer(key) for key in given):
        numbers = listed([int(key) for key in given])
        warn(
            f"A tuple is one axis, here with the keys {numbers}, and not a shape. For a shape "
            "write add_variables(*shape), and for keys pass a list."
        )
    return read_axis(given)


def read_axis(given: Any) -> tuple[int, Axis | None]:
    """Return the length and the keys of an axis given as an int or an iterable."""
    if is_xarray(given) and given.ndim == 1:
        given = given.to_index()
    if _is_integer(given):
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


def listed(keys: Any) -> str:
    text = ", ".join(_SHORT.repr(key) for key in keys[:MOST_KEYS_SHOWN]) or "no keys"
    rest = len(keys) - MOST_KEYS_SHOWN
    return f"{text} and {rest:,} more" if rest > 0 else text


def _is_integer(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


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
