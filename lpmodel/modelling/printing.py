"""A model as it would be written on paper, in text and LaTeX. A large one lists its families."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lpmodel.display.listings import counted
from lpmodel.modelling.bounds import AT_MOST
from lpmodel.modelling.families import Family, families
from lpmodel.modelling.formulas import LATEX, TEXT, Notation, relation, row_formula, sum_formula
from lpmodel.modelling.special.formulas import definition_formula, set_formula, special_serials
from lpmodel.modelling.storage.store import Store

# The most lines for the constraints, and again for the variables.
MOST_TEXT_LINES = 20
MOST_LATEX_LINES = 12
FAMILY_WIDTH = 50  # It is that of a sum which stands beside a name and a size.


class Line(NamedTuple):
    """A constraint, a variable, or a family of either. What does not apply is empty."""

    label: str
    size: str
    formula: str
    kind: str = ""


def headline(store: Store) -> str:
    columns, rows = store.columns, store.rows
    integers = np.count_nonzero(columns.layout.select(columns.kind))
    variables = counted(columns.layout.size, "variable")
    variables += f" ({integers:,} integer)" if integers else ""
    constraints = counted(rows.layout.size + sum(map(len, special_serials(store))), "constraint")
    return f"Model {store.name!r}: {variables}, {constraints}"


def as_text(store: Store) -> str:
    is_large = store.columns.layout.size > MOST_TEXT_LINES
    objective = _objective(store, TEXT._replace(width=2 * FAMILY_WIDTH) if is_large else TEXT)
    lines = [headline(store), _sense(store), f"  {objective}"]
    for title, section in _sections(store, TEXT, MOST_TEXT_LINES):
        labels = [label and f"{label}:" for label, *_ in section]
        label_width, size_width = max(map(len, labels)), max(len(line.size) for line in section)
        lines.append(title + " (the first of each family)" * bool(label_width and size_width))
        for label, (_, size, *rest) in zip(labels, section, strict=True):
            cells = label.ljust(label_width), size.rjust(size_width), ", ".join(filter(None, rest))
            lines.append("  ".join(["", *filter(None, cells)]).rstrip())
    return "\n".join(lines)


def as_latex(store: Store) -> str:
    lines = [rf"\text{{{_sense(store)}}} \quad & {_objective(store, LATEX)}"]
    for title, section in _sections(store, LATEX, MOST_LATEX_LINES):
        for k, (label, size, formula, kind) in enumerate(section):
            note = r"\ ".join(filter(None, [label and f"({label})", kind and rf"\text{{{kind}}}"]))
            size = size.replace(",", "{,}")
            cells = " && ".join([formula, note, size][: 3 if size else 2 if note else 1])
            lines.append(rf"\text{{{title}}} \quad " * (k == 0) + f"& {cells}")
    return "$$\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}$$"


def _sense(store: Store) -> str:
    return "minimize" if store.sense > 0 else "maximize"


def _objective(store: Store, notation: Notation) -> str:
    _, symbols, values = store.objective.settled(store.columns)
    return sum_formula(store, symbols, values, store.offset, notation)


def _sections(store: Store, notation: Notation, most: int) -> list[tuple[str, list[Line]]]:
    rows, columns = _constraints(store, notation, most), _variables(store, notation, most)
    return [(title, lines) for title, lines in (("subject to", rows), ("with", columns)) if lines]


def _constraints(store: Store, notation: Notation, most: int) -> list[Line]:
    """Return a line for each constraint, or else for each family with its first member."""
    sets, results = special_serials(store)
    parts: list[tuple[Any, Any, Callable[[Store, int, Notation], str]]] = [
        (store.rows.names, store.rows.layout.serials, row_formula),
        (store.specials and store.specials.sets.names, sets, set_formula),
        (store.columns.names, results, definition_formula),
    ]
    is_large = sum(len(serials) for _, serials, _ in parts) > most
    notation = notation._replace(width=FAMILY_WIDTH) if is_large else notation

    def line(write: Callable[[Store, int, Notation], str], family: Family) -> Line:
        is_named_in_formula = write is definition_formula and len(family.serials) == 1
        label = "" if is_named_in_formula else notation.name(family.name)
        size = _size(family, notation) if is_large else ""
        return Line(label, size, write(store, int(family.serials[0]), notation))

    found = [
        (family, partial(line, write))
        for names, serials, write in parts
        for family in families(names, serials, most, each_alone=not is_large)
    ]
    return _largest(found, notation, most)


def _variables(store: Store, notation: Notation, most: int) -> list[Line]:
    serials = store.columns.layout.serials
    is_large = len(serials) > most

    def line(family: Family) -> Line:
        size = _size(family, notation) if is_large else ""
        return Line("", size, *_domain(store, family, notation))

    found = families(store.columns.names, serials, most, each_alone=not is_large)
    return _largest([(family, line) for family in found], notation, most)


def _largest(
    found: Sequence[tuple[Family, Callable[[Family], Line]]], notation: Notation, most: int
) -> list[Line]:
    """Write the families in their order. If they are too many, the smallest share a last line."""
    sizes = np.array([len(family.serials) for family, _ in found], dtype=np.intp)
    kept = np.sort(np.argsort(-sizes, kind="stable")[: most - (len(found) > most)])
    lines = [write(family) for family, write in (found[k] for k in kept)]
    if hidden := len(found) - len(kept):
        size = f"{sizes.sum() - sizes[kept].sum():,}"
        lines.append(Line("", size, notation.dots, f"in {hidden:,} more families"))
    return lines


def _size(family: Family, notation: Notation) -> str:
    total = f"{len(family.serials):,}"
    if len(family.shape) < 2:
        return total
    return f" {notation.by} ".join(f"{length:,}" for length in family.shape) + f" = {total}"


def _domain(store: Store, family: Family, notation: Notation) -> tuple[str, str]:
    """Return bounds that all the members keep, and some words on their kind."""
    columns, serials, name = store.columns, family.serials, notation.name(family.name)
    lowers, uppers, is_integer = (a[serials] for a in (columns.lower, columns.upper, columns.kind))
    lower = columns.exact_bounds_and_kind(int(serials[lowers.argmin()]))[0]
    upper = columns.exact_bounds_and_kind(int(serials[uppers.argmax()]))[1]
    semi = store.specials.semicontinuous if store.specials else {}
    semi_count = sum(bool(semi.get(serial)) for serial in serials.tolist()) if semi else 0
    count, integers = len(serials), int(np.count_nonzero(is_integer))
    words = [f"{integers:,} integer"] if 0 < integers < count else []
    words += [f"{semi_count:,} semi-continuous"] if 0 < semi_count < count else []
    is_free = (lower, upper) == (-math.inf, math.inf)
    if (lowers != lowers[0]).any() or (uppers != uppers[0]).any():
        words.append("some bounded" if is_free else "some bounds tighter")
    if integers == count and (lower, upper) == (0, 1):
        return name, ", ".join(["binary", *words])
    if is_free:
        return name, ", ".join(["free integer" if integers == count else "free", *words])
    if semi_count == count:
        words.insert(0, "semi-integer" if integers == count else "semi-continuous")
    elif integers == count:
        words.insert(0, "integer")
    return relation(name, lower, upper, AT_MOST, notation), ", ".join(words)
