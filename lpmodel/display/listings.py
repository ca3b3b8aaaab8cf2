"""Short lists, in text and HTML."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

from lpmodel.display.documents import PLAIN_TEXT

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
    return f'<table class="{PLAIN_TEXT}">{body}</table>'
