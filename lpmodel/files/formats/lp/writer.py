"""A model as the lines of a CPLEX LP file."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from math import inf

import numpy as np

from lpmodel.core.named import NamedProblem
from lpmodel.files import portability
from lpmodel.files.formats.lp.keywords import KEYWORDS
from lpmodel.files.spelling import NameRule, number_text

LINE_WIDTH = 100  # One long term may pass this, and still stays within the format's 255.
NAMES = NameRule(
    pattern=re.compile(r"(?a)[A-Za-z_][\w.,()#]{0,99}"),
    forbidden=re.compile(r"(?a)[^\w.,()#]"),
    keywords=frozenset(
        [*KEYWORDS, "free", "inf", "infinity", "nan", "int", "s.t", "subject", "such"]
    ),
    brackets="()",
)


def lp_lines(named: NamedProblem, warn: Callable[[str], None]) -> Iterator[str]:
    export = portability.ExportModel.of(named)
    p, columns = export.problem, export.names["column"]
    rule = replace(NAMES, keywords=NAMES.keywords | {"s1", "s2"}) if export.specials.sets else NAMES
    row_namer = portability.replace_names(export, rule, has_model_name=False)
    portability.round_integer_bounds(export)
    portability.move_constant_to_column(export)
    is_ranged = (p.row_lower > -inf) & (p.row_upper < inf) & (p.row_lower != p.row_upper)
    portability.split_ranges(export, is_ranged, row_namer)
    portability.add_fillers(export)

    yield from export.note_lines("\\")
    yield "Maximize" if p.maximize else "Minimize"
    # Every column is listed, since a reader numbers them as it meets them.
    yield from _wrapped(f" {export.names['objective'][0]}:", map(_term, p.c.tolist(), columns))
    yield "Subject To"
    yield from _rows(export)
    binary = p.integer & (p.lower == 0) & (p.upper == 1)
    bounded = np.flatnonzero((p.integer | (p.lower != 0) | (p.upper != inf)) & ~binary).tolist()
    sections = {
        "Bounds": [_bound(columns[j], p.lower.item(j), p.upper.item(j)) for j in bounded],
        "Generals": [" " + columns[j] for j in np.flatnonzero(p.integer & ~binary).tolist()],
        "Binaries": [" " + columns[j] for j in np.flatnonzero(binary).tolist()],
        "Semi-Continuous": [" " + columns[j] for j in export.specials.semicontinuous.tolist()],
        "SOS": list(_sets(export)),
    }
    for header, lines in sections.items():
        if lines:
            yield from (header, *lines)
    yield "End"


def _rows(export: portability.ExportModel) -> Iterator[str]:
    p, columns = export.problem, export.names["column"]
    starts, conditions = p.A.indptr.tolist(), export.conditions()
    for i, name in enumerate(export.names["row"]):
        span = slice(starts[i], starts[i + 1])
        entries = zip(p.A.data[span].tolist(), p.A.indices[span].tolist(), strict=True)
        terms = [_term(value, columns[j]) for value, j in entries] or [_term(0.0, columns[0])]
        terms[-1] += _right_side(p.row_lower.item(i), p.row_upper.item(i))
        if i in conditions:
            terms.insert(0, f" {columns[conditions[i][0]]} = {conditions[i][1]} ->")
        yield from _wrapped(f" {name}:", terms)


def _sets(export: portability.ExportModel) -> Iterator[str]:
    columns, sets = export.names["column"], export.specials.sets
    for name, (kind, members, weights) in zip(export.names["set"], sets, strict=True):
        pairs = zip(members.tolist(), weights.tolist(), strict=True)
        terms = (f" {columns[j]}:{number_text(weight)}" for j, weight in pairs)
        yield from _wrapped(f" {name}: S{kind}::", terms)


def _term(coefficient: float, name: str) -> str:
    return f" {'-' if coefficient < 0 else '+'} {number_text(abs(coefficient))} {name}"


def _right_side(lower: float, upper: float) -> str:
    if upper < inf:
        return f" {'=' if lower == upper else '<='} {number_text(upper)}"
    return " >= -1e30" if lower == -inf else f" >= {number_text(lower)}"


def _wrapped(line: str, terms: Iterable[str]) -> Iterator[str]:
    for term in terms:
        if len(line) + len(term) > LINE_WIDTH:
            yield line
            line = "  "
        line += term
    yield line


def _bound(name: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f" {name} = {number_text(lower)}"
    if (lower, upper) == (-inf, inf):
        return f" {name} free"
    return f" {number_text(lower)} <= {name} <= {'+inf' if upper == inf else number_text(upper)}"
