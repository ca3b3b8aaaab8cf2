"""The steps as HTML. Without scripts, as on a site that shows notebooks, all are shown at once."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from html import escape
from importlib.resources import files
from typing import NamedTuple

from lpbackend.core.result import Status
from lpmodel.display.documents import PLAIN_TEXT
from lpmodel.exact.rational_data import number_text
from lpmodel.steps.drawing import figure
from lpmodel.steps.form import Form
from lpmodel.steps.step import Step, culprit_of, layout_of, window_of
from lpmodel.steps.tableau import SHOWN_COLUMNS, SHOWN_ROWS, Number, Tableau

PAGE_CELLS = 120_000  # This many cells, over all tableaus, make a page of a few megabytes.
PAGE_STEPS = 600
PAGE_WORK = 5_000_000  # each column shown costs a solve, of about as many products as nonzeros
LISTED_VALUES = 12


class Heading(NamedTuple):
    method: str
    outcome: str
    convention: str
    legend: list[tuple[str, str]]


def document(title: str, body: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en" class="lp-page">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}: simplex steps</title>\n</head>\n"
        f"<body>\n{body}\n</body>\n</html>"
    )


def fragment(
    form: Form, steps: list[Step], status: Status, heading: Heading, ray: list[Fraction] | None
) -> str:
    shown = _within_budget(steps)
    omitted = ""
    if len(shown) < len(steps):
        omitted = f'<p class="lp-note">Steps {len(shown) - 1} to {len(steps) - 2} are left out.</p>'
    panels = "\n".join(_panel(step, status) for step in shown)
    drawing = figure(form, shown, ray) if len(form.column_names) == 2 else ""
    legend = "".join(f"<li>{_name(name)} {escape(text)}</li>" for name, text in heading.legend)
    return f"""<div class="lp-steps {PLAIN_TEXT}" tabindex="0">
<style>{_asset("page.css")}</style>
<div class="lp-head">
<div><div class="lp-title">{escape(form.model_name)}</div>
<div class="lp-note">{escape(heading.method)}</div></div>
<div class="lp-badge lp-{status}">{escape(heading.outcome)}</div>
</div>
<div class="lp-controls" hidden>
<button type="button" class="lp-back">Back</button>
<button type="button" class="lp-next">Next</button>
<input type="range" min="0" max="{len(shown) - 1}" value="0" aria-label="Step">
<span class="lp-count" aria-live="polite"></span>
</div>{omitted}
<div class="lp-body"><div class="lp-panels">
{panels}
</div>{drawing}</div>
<details class="lp-legend"><summary>How to read the tableau</summary>
<p>{escape(heading.convention)}</p><ul>{legend}</ul></details>
<script type="module">{_asset("page.js")}</script>
</div>"""


def _asset(name: str) -> str:
    return files("lpmodel.steps").joinpath(name).read_text(encoding="utf-8")


def _within_budget(steps: list[Step]) -> list[Step]:
    layout = layout_of(steps[0])
    rows, columns = min(len(layout.basic), SHOWN_ROWS), min(len(layout.columns), SHOWN_COLUMNS)
    cells = (rows + 2) * (columns + 2)
    work = 1 + columns * sum(map(len, layout.form.program.columns))
    return [*steps[:-1][: min(PAGE_CELLS // cells, PAGE_WORK // work, PAGE_STEPS)], steps[-1]]


def _panel(step: Step, status: Status) -> str:
    tableau = window_of(step)
    facts = [("phase", str(step.phase), ""), ("objective", _number(step.objective), "")]
    if step.entering is not None and step.leaving is not None:
        facts.append(("enters", _name(step.entering), "lp-in"))
        facts.append(("leaves", _name(step.leaving), "lp-out"))
    else:
        facts.append(("result", status.replace("_", " "), f"lp-{status}"))
    chips = "".join(
        f'<div class="lp-fact {kind}"><span>{label}</span> <b>{value}</b></div>'
        for label, value, kind in [("step", str(step.number), ""), *facts]
    )
    omission = layout_of(step).omission(tableau)
    return (
        f'<div class="lp-panel" data-step="{step.number}"><div class="lp-facts">{chips}</div>'
        f'<div class="lp-scroll">{_table(step, tableau)}</div>'
        + (f'<p class="lp-note">{omission}</p>' if omission else "")
        + f'<p class="lp-reason">{escape(step.reason)}</p>{_point(step)}</div>'
    )


def _point(step: Step) -> str:
    values = list(step.values.items())
    if len(values) > LISTED_VALUES:
        values = [(name, value) for name, value in values if value]
    terms = [f"{_name(name)} = {_number(value)}" for name, value in values[:LISTED_VALUES]]
    if len(terms) < len(step.values):
        terms.append("…" if len(terms) < len(values) else "all else 0" if terms else "the origin")
    return f'<p class="lp-note">At {", ".join(terms)}</p>' if terms else ""


def _table(step: Step, tableau: Tableau) -> str:
    marks = {culprit_of(step): "lp-culprit", step.entering: "lp-in"}
    # In the full tableau a basic variable heads a column too; it is its row that is marked.
    kinds = ["" if name in tableau.rows else marks.get(name, "") for name in tableau.columns]
    head = _cells("th", zip(map(_name, tableau.columns), kinds, strict=True))
    head += _cells("th", [("value", "lp-value"), ("ratio" if step.ratios else "", "lp-ratio")])
    rows = [_row(step, tableau, position, kinds) for position in range(len(tableau.rows))]
    return (
        f"<table><thead><tr><th></th>{head}</tr></thead>"
        f"<tbody>{''.join(rows[: tableau.basic_count])}</tbody>"
        f"<tfoot>{''.join(rows[tableau.basic_count :])}</tfoot></table>"
    )


def _row(step: Step, tableau: Tableau, position: int, kinds: Sequence[str]) -> str:
    name = tableau.rows[position]
    cells = []
    for entry, kind in zip(tableau.entries[position], kinds, strict=True):
        is_pivot = name == step.leaving and kind == "lp-in"
        cells.append((_number(entry), "lp-pivot" if is_pivot else kind or "lp-zero" * (not entry)))
    value_kind = "lp-value lp-culprit" if name == culprit_of(step) else "lp-value"
    cells.append((_number(tableau.constants[position]), value_kind))
    cells.append((_number(step.ratios[name]) if name in step.ratios else "", "lp-ratio"))
    opening = '<tr class="lp-out">' if name == step.leaving else "<tr>"
    return f"{opening}<th>{_name(name)}</th>{_cells('td', cells)}</tr>"


def _cells(tag: str, cells: Iterable[tuple[str, str]]) -> str:
    return "".join(
        f'<{tag} class="{kind}">{text}</{tag}>' if kind else f"<{tag}>{text}</{tag}>"
        for text, kind in cells
    )


def _name(name: str) -> str:
    return f"<var>{escape(name)}</var>"


def _number(number: Number) -> str:
    return number_text(number).replace("-", "−").replace("~", "≈")
