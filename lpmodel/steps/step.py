"""One tableau and the choice made in it, which print as plain text."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, field
from functools import cached_property

from lpmodel.exact.rational_data import number_text
from lpmodel.steps.tableau import Number, Tableau, TableauLayout

LINE_WIDTH = 96


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """A tableau and its pivot. Numbers are `Fraction`s, or floats for a larger model.

    Attributes:
        number: How many pivots came before.
        phase: 1 while a feasible point is being sought, then 2.
        objective: The model's objective at this tableau's point, feasible or not.
        entering: The name of the variable that enters the basis; None in the last step.
        leaving: The name of the variable that leaves it; None in the last step.
        ratios: How far the entering variable may rise, by the basic variable that would stop it.
        reason: Why these two were chosen, or why the method stops.
    """

    number: int
    phase: int
    objective: Number
    entering: str | None
    leaving: str | None
    ratios: dict[str, Number]
    reason: str
    _layout: TableauLayout = field(kw_only=True)
    _culprit: str | None = field(kw_only=True)  # a row out of bounds, or a column without limit

    @cached_property
    def values(self) -> dict[str, Number]:
        """The model's variables at this tableau's point, by name."""
        return self._layout.values()

    @cached_property
    def tableau(self) -> Tableau:
        """The whole tableau, before the pivot."""
        return self._layout.tableau(self._layout.basic, self._layout.columns)

    def __str__(self) -> str:
        shown = window_of(self)
        title = f"Step {self.number}, phase {self.phase}: objective {number_text(self.objective)}"
        remarks = [*wrapped(self._layout.omission(shown)), *wrapped(self.reason)]
        return "\n".join([title, "", *_tableau_lines(self, shown), "", *remarks])

    def __repr__(self) -> str:
        pivot = f"{self.entering} enters, {self.leaving} leaves" if self.entering else "last"
        return f"<Step {self.number}: objective {number_text(self.objective)}, {pivot}>"


def layout_of(step: Step) -> TableauLayout:
    return step._layout


def culprit_of(step: Step) -> str | None:
    return step._culprit


def window_of(step: Step) -> Tableau:
    """Return the part of the tableau that is shown, which holds the pivot's row and column."""
    return step._layout.window({step.entering, step.leaving, step._culprit})


def wrapped(paragraph: str) -> list[str]:
    return textwrap.wrap(paragraph, LINE_WIDTH, break_long_words=False, break_on_hyphens=False)


def _tableau_lines(step: Step, tableau: Tableau) -> list[str]:
    """Return the tableau with its pivot in brackets, and the ratios beside it."""
    header = [f"{name} " for name in tableau.columns]
    table = [["", "|", *header, "|", "value", "ratio" if step.ratios else ""]]
    rows = zip(tableau.rows, tableau.entries, tableau.constants, strict=True)
    for row, entries, constant in rows:
        cells = [
            f"[{text}]" if (row, column) == (step.leaving, step.entering) else f"{text} "
            for column, text in zip(tableau.columns, map(number_text, entries), strict=True)
        ]
        ratio = number_text(step.ratios[row]) if row in step.ratios else ""
        table.append([row, "|", *cells, "|", number_text(constant), ratio])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = [
        " ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:-1], widths[1:-1])])
        + line[-1].rjust(widths[-1] + 2)
        for line in table
    ]
    rule = "-".join("-" * width for width in widths[:-1])
    split = 1 + tableau.basic_count
    ruled = [lines[0], rule, *lines[1:split], rule, *lines[split:]]
    return [f"  {line}".rstrip() for line in ruled]
