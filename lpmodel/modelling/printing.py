"""A model as it would be written on paper, in text and LaTeX."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from lpmodel.display.listings import counted, shortened, text_table
from lpmodel.modelling.bounds import AT_MOST
from lpmodel.modelling.formulas import LATEX, TEXT, Notation, formula, relation, row

if TYPE_CHECKING:
    from lpmodel.api.model import Model

MOST_ROWS = 20
MOST_COLUMNS = 20


def headline(model: Model) -> str:
    columns, rows = model._store.columns, model._store.rows
    integers = np.count_nonzero(columns.layout.select(columns.kind))
    variables = counted(columns.layout.size, "variable") + f" ({integers:,} integer)" * bool(
        integers
    )
    return f"Model {model.name!r}: {variables}, {counted(rows.layout.size, 'constraint')}"


def as_text(model: Model) -> str:
    lines = [headline(model), model.sense, f"  {formula(model.objective, TEXT)}"]
    if rows := _rows(model, TEXT):
        lines += ["subject to", *text_table([(name and f"{name}:", text) for name, text in rows])]
    if columns := _columns(model, TEXT):
        lines += ["with", *(f"  {', '.join(filter(None, parts))}" for parts in columns)]
    return "\n".join(lines)


def as_latex(model: Model) -> str:
    lines = [rf"\text{{{model.sense}}} \quad & {formula(model.objective, LATEX)}"]
    rows = [f"& {text}" + f" && ({name})" * bool(name) for name, text in _rows(model, LATEX)]
    columns = [
        f"& {text}" + rf" && \text{{{kind}}}" * bool(kind) for text, kind in _columns(model, LATEX)
    ]
    for title, section in (("subject to", rows), ("with", columns)):
        if section:
            lines += [rf"\text{{{title}}} \quad {section[0]}", *section[1:]]
    return "$$\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}$$"


def _rows(model: Model, notation: Notation) -> list[tuple[str, str]]:
    rows = []
    for i in shortened(model._store.rows.layout.size, MOST_ROWS):
        if i is None:
            rows.append(("", notation.dots))
        else:
            constraint = model._constraint_at(i)
            rows.append((notation.name(constraint.name), row(constraint, notation)))
    return rows


def _columns(model: Model, notation: Notation) -> list[tuple[str, str]]:
    """Return the bounds of each variable shown, and a word on its kind."""
    columns = []
    for j in shortened(model._store.columns.layout.size, MOST_COLUMNS):
        if j is None:
            columns.append((notation.dots, ""))
            continue
        variable = model._variable_at(j)
        name = notation.name(variable.name)
        lower, upper, is_integer = model._store.columns.exact_bounds_and_kind(variable._serial)
        if is_integer and (lower, upper) == (0, 1):
            columns.append((name, "binary"))
        elif (lower, upper) == (-math.inf, math.inf):
            columns.append((name, "free integer" if is_integer else "free"))
        else:
            columns.append(
                (relation(name, lower, upper, AT_MOST, notation), "integer" * is_integer)
            )
    return columns
