"""A tableau as plain text."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping

from lpmodel.exact.rational_data import number_text
from lpmodel.steps.tableau import Number, Tableau

LINE_WIDTH = 96


def wrapped(paragraph: str) -> list[str]:
    return textwrap.wrap(paragraph, LINE_WIDTH, break_long_words=False, break_on_hyphens=False)


def tableau_lines(
    tableau: Tableau, entering: str | None, leaving: str | None, ratios: Mapping[str, Number]
) -> list[str]:
    """Return the tableau with its pivot in brackets, and the ratios beside it."""
    header = [f"{name} " for name in tableau.columns]
    table = [["", "|", *header, "|", "value", "ratio" if ratios else ""]]
    for row, entries, constant in zip(
        tableau.rows, tableau.entries, tableau.constants, strict=True
    ):
        cells = [
            f"[{text}]" if (row, column) == (leaving, entering) else f"{text} "
            for column, text in zip(tableau.columns, map(number_text, entries), strict=True)
        ]
        ratio = number_text(ratios[row]) if row in ratios else ""
        table.append([row, "|", *cells, "|", number_text(constant), ratio])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = [
        " ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:-1], widths[1:-1])])
        + line[-1].rjust(widths[-1] + 2)
        for line in table
    ]
    rule = "-".join("-" * width for width in widths[:-1])
    split = 1 + tableau.basic_count
    return [
        f"  {line}".rstrip() for line in (lines[0], rule, *lines[1:split], rule, *lines[split:])
    ]
