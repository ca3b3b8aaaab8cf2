"""Sentences and tables that print as text and show as HTML in a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from operator import call

MOST_LINES = 25  # of a table that was not asked for in full
# These classes keep a notebook from reading dollar signs in names as mathematics.
PLAIN_TEXT = "tex2jax_ignore mathjax_ignore"


@dataclass(frozen=True)
class Table:
    """The first lines of a table, or all of them, and how many there are in all."""

    titles: Sequence[str]
    lines: Sequence[Sequence[str | float | None]]
    count: int

    def as_text(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        pads = [str.ljust if is_text else str.rjust for is_text in self._text_columns()]
        lines = ("  ".join(map(call, pads, line, widths)).rstrip() for line in cells)
        return "\n".join([*lines, *self._remainder()])

    def as_html(self) -> str:
        sides = ["left" if is_text else "right" for is_text in self._text_columns()]
        rows = []
        for k, line in enumerate(self._cells()):
            tag = "td" if k else "th"
            cells = (
                f'<{tag} style="text-align: {side}">{escape(cell)}</{tag}>'
                for side, cell in zip(sides, line, strict=True)
            )
            rows.append(f"<tr>{''.join(cells)}</tr>")
        notes = "".join(f"<p>{note}</p>" for note in self._remainder())
        return f"<table><thead>{rows[0]}</thead><tbody>{''.join(rows[1:])}</tbody></table>{notes}"

    def _cells(self) -> list[list[str]]:
        return [list(self.titles), *([_cell(entry) for entry in line] for line in self.lines)]

    def _text_columns(self) -> list[bool]:
        return [isinstance(entry, str) for entry in self.lines[0]]

    def _remainder(self) -> list[str]:
        hidden = self.count - len(self.lines)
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
        return [part for part in self._parts(most_lines) if isinstance(part, str) or part.lines]

    def _text(self, most_lines: int | None) -> str:
        parts = self._shown(most_lines)
        return "\n\n".join(part if isinstance(part, str) else part.as_text() for part in parts)

    def _html(self, most_lines: int | None) -> str:
        parts = (
            f"<p>{escape(part)}</p>" if isinstance(part, str) else part.as_html()
            for part in self._shown(most_lines)
        )
        return f'<div class="{PLAIN_TEXT}">{"".join(parts)}</div>'


def _cell(entry: str | float | None) -> str:
    if entry is None:
        return ""
    return entry if isinstance(entry, str) else f"{entry + 0.0:.7g}"
