"""Sentences and tables that print as text and show as HTML in a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

NUMBER = "%14.7g"  # Seven digits, a sign and an exponent never take more room.
MOST_LINES = 25  # of a table that was not asked for in full
# These classes keep a notebook from reading dollar signs in names as mathematics.
PLAIN_TEXT = "tex2jax_ignore mathjax_ignore"


class Table:
    """The first lines of a table, or all of them, and how many there are in all."""

    def __init__(
        self, titles: Sequence[str], lines: Sequence[Sequence[str | float | None]], count: int
    ) -> None:
        self.titles, self.count = titles, count
        self.columns: Sequence[Any] = list(zip(*lines, strict=True))

    @classmethod
    def of_columns(cls, titles: Sequence[str], columns: Sequence[Any], count: int) -> Table:
        """Make a long table, each of whose columns is a list of strings or an array of numbers."""
        table = cls(titles, [], count)
        table.columns = columns
        return table

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def as_text(self) -> str:
        """Join blocks of code points, since a string for each cell would outlast the solve."""
        blocks = []
        for title, column in zip(self.titles, self.columns, strict=True):
            blocks += [_block(title, column), np.full((len(self) + 1, 2), ord(" "), np.uint8)]
        blocks[-1] = np.full((len(self) + 1, 1), ord("\n"), np.uint8)
        page = np.concatenate(blocks, axis=1)
        text = str(page.data, "latin-1" if page.itemsize == 1 else "utf-32-le")
        if isinstance(self.columns[-1][0], str) or (page[:, -2] == ord(" ")).any():
            text = "\n".join(map(str.rstrip, text.split("\n")))
        return "\n".join([text[:-1], *self._remainder()])

    def as_html(self) -> str:
        sides = ["left" if isinstance(column[0], str) else "right" for column in self.columns]
        rows = []
        lines = zip(*(map(_cell, column) for column in self.columns), strict=True)
        for k, line in enumerate([self.titles, *lines]):
            tag = "td" if k else "th"
            cells = (
                f'<{tag} style="text-align: {side}">{escape(cell)}</{tag}>'
                for side, cell in zip(sides, line, strict=True)
            )
            rows.append(f"<tr>{''.join(cells)}</tr>")
        notes = "".join(f"<p>{note}</p>" for note in self._remainder())
        return f"<table><thead>{rows[0]}</thead><tbody>{''.join(rows[1:])}</tbody></table>{notes}"

    def _remainder(self) -> list[str]:
        hidden = self.count - len(self)
        return [f"... and {hidden:,} more, which print() shows"] if hidden else []


class Document:
    """`str` gives all of it; `repr` and a notebook shorten long tables."""

    def _parts(self, most_lines: int | None) -> list[str | Table]:
        raise NotImplementedError

    def __str__(self) -> str:
        return self._text(None)

    def __repr__(self) -> str:
        return self._text(MOST_LINES)

    def _repr_html_(self) -> str:
        return self._html(MOST_LINES)

    def to_html(self) -> str:
        """Return all of it as a fragment of HTML."""
        return self._html(None)

    def _shown(self, most_lines: int | None) -> list[str | Table]:
        return [part for part in self._parts(most_lines) if isinstance(part, str) or len(part)]

    def _text(self, most_lines: int | None) -> str:
        parts = self._shown(most_lines)
        return "\n\n".join(part if isinstance(part, str) else part.as_text() for part in parts)

    def _html(self, most_lines: int | None) -> str:
        parts = (
            f"<p>{escape(part)}</p>" if isinstance(part, str) else part.as_html()
            for part in self._shown(most_lines)
        )
        return f'<div class="{PLAIN_TEXT}">{"".join(parts)}</div>'


def _block(title: str, entries: Any) -> Any:
    """Return a title and its entries, padded to one width, as a row of code points each."""
    if not isinstance(entries, np.ndarray):
        is_text = isinstance(entries[0], str)
        is_plain = is_text and "".join(entries).isprintable()
        cells = [title, *(entries if is_plain else map(_cell, entries))]
        layout = f"%{'-' * is_text}{max(map(len, cells))}s"
        return _code_points(layout, cells)
    distinct, places = np.unique(entries + 0.0, return_inverse=True)
    numbers = _code_points(NUMBER, distinct.tolist())
    numbers = numbers[:, (numbers != ord(" ")).any(axis=0).argmax() :]
    width = max(len(title), numbers.shape[1])
    padded = np.pad(numbers, ((0, 0), (width - numbers.shape[1], 0)), constant_values=ord(" "))
    return np.concatenate([_code_points(f"%{width}s", [title]), padded.take(places, axis=0)])


def _code_points(layout: str, cells: list[Any]) -> Any:
    text = layout * len(cells) % tuple(cells)
    encoding, kind = ("ascii", "u1") if text.isascii() else ("utf-32-le", "<u4")
    return np.frombuffer(text.encode(encoding), kind).reshape(len(cells), -1)


def _cell(entry: str | float | None) -> str:
    if isinstance(entry, str):
        return entry if entry.isprintable() else repr(entry)
    return "" if entry is None else (NUMBER % (entry + 0.0)).lstrip()
