"""One tableau and the choice made in it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from lpmodel.exact.rational_data import number_text
from lpmodel.steps.tableau import Number, Tableau, TableauLayout
from lpmodel.steps.text import tableau_lines, wrapped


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
        return "\n".join(
            [
                f"Step {self.number}, phase {self.phase}: objective {number_text(self.objective)}",
                "",
                *tableau_lines(shown, self.entering, self.leaving, self.ratios),
                "",
                *wrapped(self._layout.omission(shown)),
                *wrapped(self.reason),
            ]
        )

    def __repr__(self) -> str:
        pivot = (
            "last" if self.entering is None else f"{self.entering} enters, {self.leaving} leaves"
        )
        return f"<Step {self.number}: objective {number_text(self.objective)}, {pivot}>"


def layout_of(step: Step) -> TableauLayout:
    return step._layout


def culprit_of(step: Step) -> str | None:
    return step._culprit


def window_of(step: Step) -> Tableau:
    """Return the part of the tableau that is shown, which holds the pivot's row and column."""
    return step._layout.window({step.entering, step.leaving, step._culprit})
