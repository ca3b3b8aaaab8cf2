"""A JSON text as checked values, each of which knows its place for a message."""

from __future__ import annotations

import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from lpmodel.files.errors import LineError, quoted

KINDS = {dict: "an object", list: "a list", str: "a string", float: "a number"}
GAP = re.compile(r"[\s,:]*")


class Repeated(dict[str, Any]):
    """An object in which `key` came twice, so that one of its values would be lost."""

    key: str


def parse(data: bytearray) -> Node:
    """Return the root of a JSON text, in which every number is a float."""
    try:
        text = data.decode(json.detect_encoding(data)).rstrip("\x1a")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise LineError(line, f"this is not valid {error.encoding}, as JSON must be") from None
    try:
        value = json.loads(text, parse_int=float, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON: {error.msg.removesuffix(' at')} at column {error.colno}"
        if error.pos >= len(text.rstrip()):
            cause = "the JSON ends too soon, so part of the model may be missing"
        raise LineError(min(error.lineno, text.rstrip().count("\n") + 1), cause) from None
    except RecursionError:
        raise LineError(1, "the JSON is nested too deeply to be a model") from None
    return Node(value, None, text)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) == len(pairs):
        return members
    repeated = Repeated(members)
    repeated.key = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return repeated


class Node:
    """A value, with its parent and its key there. The root has the whole text for a key."""

    __slots__ = ("key", "parent", "value")

    def __init__(self, value: Any, parent: Node | None, key: Any) -> None:
        self.value, self.parent, self.key = value, parent, key

    def __contains__(self, key: str) -> bool:
        return key in self.of_type(dict)

    def __getitem__(self, key: str) -> Node:
        if key not in self:
            raise self.error(f"the key {quoted(key)} is missing")
        return Node(self.value[key], self, key)

    def __iter__(self) -> Iterator[Node]:
        return (Node(item, self, k) for k, item in enumerate(self.of_type(list)))

    def text(self) -> str:
        return str(self.of_type(str))

    def name(self) -> str:
        """Return the name of an object, which may have none."""
        return self["name"].text() if self.of_type(dict).get("name") is not None else ""

    def number(self) -> float:
        if not math.isfinite(number := self.of_type(float)):
            raise self.error(f"expected a finite number, not {json.dumps(number)}")
        return float(number)

    def of_type(self, kind: type) -> Any:
        if type(self.value) is kind:
            return self.value
        if kind is dict and isinstance(self.value, Repeated):
            raise self.error(f"the key {quoted(self.value.key)} comes twice")
        found = KINDS[dict] if isinstance(self.value, dict) else KINDS.get(type(self.value))
        if isinstance(self.value, str):
            found = f"the string {quoted(self.value)}"
        raise self.error(f"expected {KINDS[kind]}, not {found or json.dumps(self.value)}")

    def error(self, cause: str) -> LineError:
        """Return an error at this value's line, which is sought only now."""
        root = self
        keys: list[Any] = []
        while root.parent is not None:
            keys.insert(0, root.key)
            root = root.parent
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys)
        line = root.key.count("\n", 0, _offset(root.key, keys)) + 1
        return LineError(line, f"{path[1:]}: {cause}" if keys else cause)


def _offset(text: str, keys: list[Any]) -> int:
    """Return where the value at a path starts, in a text that is valid JSON."""
    decode = json.JSONDecoder(parse_int=float).raw_decode

    def after_gap(position: int) -> int:
        gap = GAP.match(text, position)
        return gap.end() if gap else position

    position = after_gap(0)
    for key in keys:
        position = after_gap(position + 1)
        if isinstance(key, int):
            for _ in range(key):
                position = after_gap(decode(text, position)[1])
            continue
        while (member := decode(text, position))[0] != key:
            position = after_gap(decode(text, after_gap(member[1]))[1])
        position = after_gap(member[1])
    return position
