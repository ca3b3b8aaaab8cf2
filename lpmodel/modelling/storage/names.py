"""The names of a model's variables, or of its constraints. An array stores one for all."""

from __future__ import annotations

import copy
import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.suggestions import suggest
from lpmodel.modelling.errors import NotFoundError
from lpmodel.modelling.labels.axes import Axes
from lpmodel.modelling.storage.transactions import locked, save_attributes, save_items

MOST_NAMES_SEARCHED = 2000  # for a suggestion, which compares with each


class NamedArray:
    """An array of consecutive serials, whose elements are named like ship[lyon,paris]."""

    def __init__(self, name: str | None, start: int, shape: tuple[int, ...], axes: Axes) -> None:
        self.name = name
        self.start = start
        self.shape = shape
        self.axes = axes
        self.size = math.prod(shape)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self).copy()  # another thread may fill a cache while this is being pickled

    def serials(self) -> Any:
        return np.arange(self.start, self.start + self.size).reshape(self.shape)

    def subscript(self, offset: int) -> str:
        place = zip(self.axes, np.unravel_index(offset, self.shape), strict=True)
        return f"[{','.join(str(k) if axis is None else axis.labels[k] for axis, k in place)}]"

    def subscripts(self, stem: str = "") -> list[str]:
        sides = zip(self.axes, self.shape, strict=True)
        texts = [f"{stem}["]
        for k, (axis, size) in enumerate(sides, 1):
            end = "]" if k == len(self.shape) else ","
            labels = [f"{label}{end}" for label in (range(size) if axis is None else axis.labels)]
            texts = [head + label for head in texts for label in labels]
        return texts if self.shape else [f"{stem}[]"]

    @cached_property
    def serial_of(self) -> dict[str, int]:
        return {text: serial for serial, text in enumerate(self.subscripts(), self.start)}


class Names:
    """For each serial a name, its `NamedArray`, or None. What a serial holds never changes.

    What has no name is called by its serial, as in x3, with underscores added while a given
    name stands in the way.
    """

    def __init__(self, noun: str, prefix: str) -> None:
        self.noun = noun
        self.prefix = prefix
        self.labels: list[str | NamedArray | None] = []
        self._retired: dict[str, int] = {}  # the first serial of each name given up by removal
        self._stems: dict[str, list[str]] = {}  # single names like v[0], which an array v may hit
        self._stems_known = 0
        self._living: dict[str, int] = {}  # the elements that each named array has left

    @locked
    def __getstate__(self) -> dict[str, Any]:
        """Return a copy, which later edits do not reach. The stems are found again on demand."""
        parts = vars(self) | {"_stems": {}, "_stems_known": 0}
        return {name: copy.copy(part) for name, part in parts.items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_living" not in state:  # older pickles keep the counts in the blocks
            owners = state.get("owner", {}).values()
            blocks = [owner for owner in owners if isinstance(owner, NamedArray)]
            self._living = {str(block.name): vars(block)["living_count"] for block in blocks}

    @cached_property
    def owner(self) -> dict[str, int | NamedArray]:
        """The given names in use. Reading a file does not pay for this."""
        return {name: k for k, name in enumerate(self.labels) if isinstance(name, str)}

    def add_block(self, block: NamedArray) -> None:
        """Name the serials from `block.start` on, which are new or were added without names."""
        if block.name is not None:
            block.name = self.checked(block.name)
            for name in self._single_names_under(block.name, block.start):
                if name in self.owner and name[len(block.name) :] in block.serial_of:
                    raise self._duplicate(name)
            save_items(self.owner, [block.name])
            save_items(self._living, [block.name])
            self.owner[block.name], self._living[block.name] = block, block.size
        is_plain = block.name is None and all(axis is None for axis in block.axes)
        self.labels[block.start :] = [None if is_plain else block] * block.size
        if self._stems_known == block.start:
            save_attributes(self, "_stems_known")
            self._stems_known = len(self.labels)

    def release(self, serials: list[int]) -> None:
        """Free the names of removed serials for other uses."""
        freed = []
        for label, count in Counter(map(self.labels.__getitem__, serials)).items():
            if isinstance(label, NamedArray) and label.name is not None:
                save_items(self._living, [label.name])
                self._living[label.name] -= count
                if not self._living[label.name]:
                    freed.append(label.name)
            elif isinstance(label, str):
                freed.append(label)
        if freed:
            save_items(self.owner, freed)
            save_items(self._retired, freed)
        for name in freed:
            self._retired.setdefault(name, _first_serial(self.owner.pop(name)))

    @locked
    def array(self, name: str) -> NamedArray | None:
        """Return the array that has this name, if there is one."""
        found = self.owner.get(name)
        return found if isinstance(found, NamedArray) else None

    @locked
    def find(self, name: str) -> int | NamedArray:
        """Return the serial or the whole array that has this name."""
        if not isinstance(name, str):
            raise TypeError(f"A {self.noun} is looked up by its name, not by {name!r}.")
        found = self.owner.get(name, self._element(name))
        found = self._generated(name) if found is None else found
        if found is None:
            near: Iterable[str] = itertools.islice(self.owner, MOST_NAMES_SEARCHED)
            if self._element(unspaced := name.replace(", ", ",")) is not None:
                near = [unspaced]
            advice = suggest(name, near)
            raise NotFoundError(f"The model has no {self.noun} named {name!r}.{advice}")
        return found

    @locked
    def name(self, serial: int, count: int | None = None) -> str:
        """Return a name as it was when `count` serials had been given out, or as it is now."""
        label = self.labels[serial]
        if isinstance(label, NamedArray):
            return self._block_name(label, count) + label.subscript(serial - label.start)
        return self._unused(serial, count) if label is None else label

    @locked
    def all_names(self, count: int) -> list[str]:
        given: list[Any] = self.labels[:count]
        if isinstance(next(iter(given), None), str) and set(map(type, given)) == {str}:
            return given  # A model from a file has nothing to spell out.
        names: list[str] = []
        while len(names) < count:
            label = self.labels[len(names)]
            if isinstance(label, NamedArray):
                names += label.subscripts(self._block_name(label, count))
            else:
                names.append(self._unused(len(names), count) if label is None else label)
        return names

    def _block_name(self, block: NamedArray, count: int | None) -> str:
        if block.name is not None:
            return block.name
        name = self._unused(block.start, count)
        while any(self._is_given(hit, count) for hit in self._single_names_under(name)):
            name = self._unused(block.start, count, name + "_")
        return name

    def _unused(self, serial: int, count: int | None, name: str = "") -> str:
        name = name or f"{self.prefix}{serial}"
        while self._is_given(name, count):
            name += "_"
        return name

    def _is_given(self, name: str, count: int | None) -> bool:
        first = self._retired.get(name, self.owner.get(name))
        return first is not None and (count is None or _first_serial(first) < count)

    def _single_names_under(self, stem: str, end: int | None = None) -> list[str]:
        end = len(self.labels) if end is None else end
        for label in self.labels[self._stems_known : end]:
            if isinstance(label, str) and label.endswith("]"):
                self._stems.setdefault(label.partition("[")[0], []).append(label)
        save_attributes(self, "_stems_known")
        self._stems_known = max(end, self._stems_known)
        candidates = self._stems.get(stem.partition("[")[0], ())
        return [name for name in candidates if name.startswith(stem)]

    def _element(self, name: str) -> int | None:
        bracket = name.find("[")
        while bracket >= 0:
            block = self.owner.get(name[:bracket])
            if isinstance(block, NamedArray) and name[bracket:] in block.serial_of:
                return block.serial_of[name[bracket:]]
            bracket = name.find("[", bracket + 1)
        return None

    def _generated(self, name: str) -> int | None:
        match = re.fullmatch(rf"{self.prefix}([0-9]{{1,10}})_*(\[.*\])?", name, re.DOTALL)
        if match is None or (serial := int(match[1])) >= len(self.labels):
            return None
        if isinstance(block := self.labels[serial], NamedArray):
            serial = block.serial_of.get(match[2], serial)
        return serial if self.name(serial) == name else None

    def checked(self, name: Any) -> str:
        """Return a name that is fit to be given, and not yet in use."""
        if not isinstance(name, str):
            raise TypeError(f"The name of a {self.noun} must be a string, not {name!r}.")
        if not name:
            raise ModelError(f"The name of a {self.noun} cannot be empty. None gives it a number.")
        if name in self.owner or self._element(name) is not None:
            raise self._duplicate(name)
        return str(name)

    def _duplicate(self, name: str) -> ModelError:
        return ModelError(f"Duplicate name: the model already has a {self.noun} named {name!r}.")


class FrozenNames(Sequence[str]):
    """The names of the serials that lived at one moment, made on demand."""

    def __init__(self, names: Names, count: int, living: Any) -> None:
        self._names = names
        self._count = count
        self._serials: Any = range(count) if living is None else living

    @cached_property
    def _all(self) -> list[str]:
        names = self._names.all_names(self._count)
        return names if len(self) == self._count else [names[k] for k in self._serials.tolist()]

    def __len__(self) -> int:
        return len(self._serials)

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    def __getitem__(self, position: int | slice) -> Any:
        if isinstance(position, slice) or "_all" in vars(self):
            return self._all[position]
        return self._names.name(int(self._serials[position]), self._count)


def _first_serial(owner: int | NamedArray) -> int:
    return owner.start if isinstance(owner, NamedArray) else owner
