"""The families of a model's variables or constraints: its arrays, and names with a common stem."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from lpmodel.modelling.storage.names import NamedArray, Names

Label = str | NamedArray | None
UP_TO_AN_INDEX = re.compile(r"[^\d\[(]*")  # cap_ of cap_3, and ship of ship[lyon,paris]
FIRST_WORD = re.compile(r"[^\W\d_]*")  # ship of ship_lyon_paris


class Family(NamedTuple):
    """A name such as ship[plant,market] or cap_*, the members, and their shape if it is whole."""

    name: str
    serials: Any
    shape: tuple[int, ...] = ()


def families(names: Names, serials: Any, most: int, each_alone: bool) -> list[Family]:
    """Group some serials, as finely as leaves at most `most` families if any grouping does."""
    if each_alone or not len(serials):
        return [Family(names.name(serial), np.array([serial])) for serial in serials.tolist()]
    labels = list(map(names.labels.__getitem__, serials.tolist()))
    distinct = dict.fromkeys(labels)
    groupings: tuple[Callable[[Label], object], ...] = (
        lambda label: label if isinstance(label, NamedArray) else _stem(label, UP_TO_AN_INDEX),
        lambda label: _stem(label, UP_TO_AN_INDEX),
        lambda label: _stem(label, FIRST_WORD),
    )
    for key_of in groupings:
        groups: dict[object, list[Label]] = {}
        for label in distinct:
            groups.setdefault(key_of(label), []).append(label)
        if len(groups) <= most:
            break
    number_of = {label: k for k, group in enumerate(groups.values()) for label in group}
    numbers = np.fromiter(map(number_of.__getitem__, labels), np.intp, len(labels))
    members = np.split(serials[numbers.argsort(kind="stable")], np.cumsum(np.bincount(numbers)))
    return [_family(names, *pair) for pair in zip(groups.values(), members, strict=False)]


def _given_name(label: Label) -> str | None:
    return label.name if isinstance(label, NamedArray) else label


def _stem(label: Label, pattern: re.Pattern[str]) -> str | None:
    name = _given_name(label)
    match = None if name is None else pattern.match(name)
    return None if match is None else match[0]


def _family(names: Names, labels: list[Label], serials: Any) -> Family:
    first = names.name(int(serials[0]))
    if len(serials) == 1:
        return Family(first, serials)
    if len(labels) == 1 and isinstance(block := labels[0], NamedArray):
        stem = block.name or first.partition("[")[0]
        titles = [("*",) if axis is None else axis.names for axis in block.axes]
        index = ",".join("*" if title is None else str(title) for own in titles for title in own)
        return Family(f"{stem}[{index}]", serials, block.shape * (block.size == len(serials)))
    given = [_given_name(label) or names.prefix for label in labels]
    shared = takewhile(lambda pair: pair[0] == pair[1], zip(min(given), max(given), strict=False))
    stem = "".join(letter for letter, _ in shared).rstrip("0123456789")
    head, bracket, _ = stem.partition("[")
    return Family(f"{head}[*]" if bracket else f"{stem}*", serials)
