"""A model as it would be written on paper, in text and LaTeX."""

from __future__ import annotations

import math

import numpy as np

from lpmodel.display.listings import counted, shortened, text_table
from lpmodel.modelling.bounds import AT_MOST
from lpmodel.modelling.formulas import LATEX, TEXT, Notation, relation, row_formula, sum_formula
from lpmodel.modelling.special.formulas import special_lines, special_serials
from lpmodel.modelling.storage.store import Store

MOST_ROWS = 20
MOST_COLUMNS = 20


def headline(store: Store) -> str:
    columns, rows = store.columns, store.rows
    integers = np.count_nonzero(columns.layout.select(columns.kind))
    variables = counted(columns.layout.size, "variable")
    variables += f" ({integers:,} integer)" if integers else ""
    constraints = counted(rows.layout.size + len(special_serials(store)), "constraint")
    return f"Model {store.name!r}: {variables}, {constraints}"


def as_text(store: Store) -> str:
    lines = [headline(store), _sense(store), f"  {_objective(store, TEXT)}"]
    if rows := _rows(store, TEXT):
        lines += ["subject to", *text_table([(name and f"{name}:", text) for name, text in rows])]
    if columns := _columns(store, TEXT):
        lines += ["with", *(f"  {', '.join(filter(None, parts))}" for parts in columns)]
    return "\n".join(lines)


def as_latex(store: Store) -> str:
    lines = [rf"\text{{{_sense(store)}}} \quad & {_objective(store, LATEX)}"]
    rows = [f"& {text}" + f" && ({name})" * bool(name) for name, text in _rows(store, LATEX)]
    columns = [
        f"& {text}" + rf" && \text{{{kind}}}" * bool(kind) for text, kind in _columns(store, LATEX)
    ]
    for title, section in (("subject to", rows), ("with", columns)):
        if section:
            lines += [rf"\text{{{title}}} \quad {section[0]}", *section[1:]]
    return "$$\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}$$"


def _sense(store: Store) -> str:
    return "minimize" if store.sense > 0 else "maximize"


def _objective(store: Store, notation: Notation) -> str:
    _, symbols, values = store.objective.settled(store.columns)
    return sum_formula(store, symbols, values, store.offset, notation)


def _rows(store: Store, notation: Notation) -> list[tuple[str, str]]:
    rows = []
    for i in shortened(store.rows.layout.size, MOST_ROWS):
        if i is None:
            rows.append(("", notation.dots))
        else:
            serial = store.rows.layout.serial(i)
            name = notation.name(store.rows.names.name(serial))
            rows.append((name, row_formula(store, serial, notation)))
    return rows + special_lines(store, notation, MOST_ROWS)


def _columns(store: Store, notation: Notation) -> list[tuple[str, str]]:
    """Return the bounds of each variable shown, and a word on its kind."""
    columns = []
    for j in shortened(store.columns.layout.size, MOST_COLUMNS):
        if j is None:
            columns.append((notation.dots, ""))
            continue
        serial = store.columns.layout.serial(j)
        name = notation.name(store.columns.names.name(serial))
        lower, upper, is_integer = store.columns.exact_bounds_and_kind(serial)
        if is_integer and (lower, upper) == (0, 1):
            columns.append((name, "binary"))
        elif (lower, upper) == (-math.inf, math.inf):
            columns.append((name, "free integer" if is_integer else "free"))
        else:
            bounds = relation(name, lower, upper, AT_MOST, notation)
            kind = "integer" * is_integer
            if store.specials and store.specials.semicontinuous.get(serial):
                kind = "semi-integer" if is_integer else "semi-continuous"
            columns.append((bounds, kind))
    return columns
