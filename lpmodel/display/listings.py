"""Arrays as lists of their elements, in text and HTML."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any

import numpy as np

MOST_LINES = 12
LAST_LINES = 2


def shortened(count: int, most: int = MOST_LINES) -> list[int | None]:
    """Return the positions to show, with None in the place of those left out."""
    if count <= most:
        return list(range(count))
    return [*range(most - LAST_LINES), None, *range(count - LAST_LINES, count)]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def text_table(rows: Sequence[tuple[str, str]]) -> list[str]:
    width = max((len(label) for label, _ in rows), default=0)
    return [f"  {label:<{width}}  {text}".rstrip() for label, text in rows]


def html_table(titles: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    head = "".join(f"<th>{escape(title)}</th>" for title in titles)
    lines = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows)
    body = "".join(f"<tr>{line}</tr>" for line in (head, *lines))
    # The classes keep a notebook from reading dollar signs in names as mathematics.
    return f'<table class="tex2jax_ignore mathjax_ignore">{body}</table>'


def array_text(array: Any, element_at: Callable[[Any], Any]) -> str:
    return "\n".join([f"{_title(array)}:", *text_table(_elements(array, element_at))])


def array_html(array: Any, element_at: Callable[[Any], Any]) -> str:
    return html_table(["", _title(array)], _elements(array, element_at))


def _title(array: Any) -> str:
    return f"{type(array).__name__} of shape {array.shape}"


def _elements(array: Any, element_at: Callable[[Any], Any]) -> list[tuple[str, str]]:
    rows = []
    for offset in shortened(array.size):
        if offset is None:
            rows.append(("...", ""))
            continue
        place = np.unravel_index(offset, array.shape)
        keys = (k if axis is None else axis[k] for axis, k in zip(array.axes, place, strict=True))
        rows.append((f"[{', '.join(map(str, keys))}]", str(element_at(place))))
    return rows
