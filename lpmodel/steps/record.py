"""The whole run of the simplex method, as a sequence, as text and as a page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import overload

from lpbackend.core.errors import FormatError
from lpbackend.core.registry import PRICING_RULES
from lpbackend.core.result import Status
from lpmodel.exact.rational_data import number_text
from lpmodel.files.paths import FilePath, extensions, path_text
from lpmodel.files.sink import write_lines
from lpmodel.steps import page
from lpmodel.steps.form import Form
from lpmodel.steps.step import Step, layout_of, wrapped

LISTED_DEFINITIONS = 60
LISTED_STEPS = 20


@dataclass(eq=False, repr=False)
class Steps(Sequence[Step]):
    """A `Step` for each pivot, and a last one with the final tableau.

    `print` shows every tableau. A notebook shows a page with back and next buttons.

    Attributes:
        status: `optimal`, `infeasible`, `unbounded`, `iteration_limit` or `time_limit`.
        definitions: What each variable that the method added stands for, by name.
    """

    _steps: list[Step]
    status: Status
    definitions: dict[str, str]
    _form: Form
    _pricing: str
    _ray: list[Fraction] | None

    def __len__(self) -> int:
        return len(self._steps)

    @overload
    def __getitem__(self, position: int) -> Step: ...
    @overload
    def __getitem__(self, position: slice) -> list[Step]: ...
    def __getitem__(self, position: int | slice) -> Step | list[Step]:
        return self._steps[position]

    def to_html(self) -> str:
        """Return a complete web page, which needs no other file and no network."""
        return page.document(self._form.model_name, self._repr_html_())

    def write(self, path: FilePath) -> None:
        """Save the web page if the name ends in `.html` or `.htm`, or the text if in `.txt`."""
        name = path_text(path)
        kind, _ = extensions(name)
        if kind not in ("html", "htm", "txt"):
            raise FormatError(f"{name}: steps are written to .html, .htm or .txt files")
        write_lines(name, paragraphs(self) if kind == "txt" else [self.to_html()])

    def _repr_html_(self) -> str:
        outcome = outcome_text(self)
        heading = page.Heading(self._method(), outcome, self._convention(), self._legend())
        return page.fragment(self._form, self._steps, self.status, heading, self._ray)

    def __str__(self) -> str:
        return "\n".join(paragraphs(self))

    def __repr__(self) -> str:
        lines = [f"  {step!r}" for step in self._steps]
        if len(lines) > LISTED_STEPS:
            lines[LISTED_STEPS - 1 : -1] = ["  ..."]
        return "\n".join([f"Steps: {outcome_text(self)}", *lines])

    def _method(self) -> str:
        goal = "minimize" if self._form.sense > 0 else "maximize"
        tableau = "full" if self._form.is_full else "condensed"
        numbers = "exact fractions" if layout_of(self._steps[0]).is_exact else "rounded numbers"
        return f"{goal}, {tableau} tableau, {PRICING_RULES[self._pricing].title}, {numbers}"

    def _convention(self) -> str:
        helpful = "positive" if self._form.sense > 0 else "negative"
        return (
            "A row's variable equals its value less each entry times the nonbasic variable above "
            f"it. So a {helpful} entry in the objective's row marks a column that improves it. "
            "No variable of the tableau may be negative."
        )

    def _legend(self) -> list[tuple[str, str]]:
        legend = list(self.definitions.items())
        if len(legend) > LISTED_DEFINITIONS:
            legend[LISTED_DEFINITIONS:] = [("...", f"and {len(legend) - LISTED_DEFINITIONS} more")]
        return legend


def paragraphs(steps: Steps) -> Iterator[str]:
    legend = [f"  {name} {meaning}" for name, meaning in steps._legend()]
    title = f"{steps._form.model_name}: {steps._method()}"
    yield "\n".join([title, *wrapped(steps._convention()), *legend, ""])
    yield from (f"{step}\n" for step in steps)
    yield f"Result: {outcome_text(steps)}"


def outcome_text(steps: Steps) -> str:
    pivots = len(steps) - 1
    outcome = f"{steps.status} after {pivots} pivot{'s' * (pivots != 1)}"
    if steps.status == Status.OPTIMAL:
        outcome += f", objective {number_text(steps[-1].objective)}"
    return outcome
