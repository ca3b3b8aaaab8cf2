"""A model as the lines of an MPS file."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf

import numpy as np

from lpbackend.core.program import INFINITE_BOUND
from lpmodel.core.named import NamedProblem
from lpmodel.files import portability
from lpmodel.files.formats.mps.reader import NOT_LINEAR, SECTIONS
from lpmodel.files.spelling import NO_BOUND, NameRule, fixed_number_text, number_text

# HiGHS misreads a set that has the name of a row or a column. None of those begins like this.
RHS_SET, RANGE_SET, BOUND_SET, MARKER = "lpm_rhs", "lpm_rng", "lpm_bnd", "lpm_mark"
PEERS_WORDS = (
    "marker max min maximize minimize sets gencons pwlobj pwlnam pwlcon delayedrows modelcuts + -"
)
KEYWORDS = frozenset([*map(str.lower, SECTIONS + NOT_LINEAR), *PEERS_WORDS.split()])
FREE_NAMES = NameRule(re.compile(r"(?![$*'])[!-~]{1,100}"), re.compile("[^!-~]"), KEYWORDS)
FIXED_NAMES = NameRule(re.compile(r"(?![$*'])[!-~]{1,8}"), re.compile("[^!-~]"), KEYWORDS)


def mps_lines(
    named: NamedProblem, warn: Callable[[str], None], fixed: bool = False, objsense: bool = False
) -> Iterator[str]:
    writer = MpsWriter(named, fixed, objsense)
    yield from writer.lines()
    if writer.rounded:
        warn(f"{writer.rounded} of the numbers had to be rounded to the 12 characters of fixed MPS")


class MpsWriter:
    """After `lines` has run, `rounded` counts the numbers that did not fit a fixed field."""

    def __init__(self, named: NamedProblem, fixed: bool, objsense: bool) -> None:
        self.fixed = fixed
        self.rounded = 0
        self.export = export = portability.ExportModel.of(named)
        rule = FIXED_NAMES if fixed else FREE_NAMES
        if export.specials.sets:
            rule = replace(rule, keywords=KEYWORDS | {"s1", "s2"})
        row_namer = portability.replace_names(export, rule, has_model_name=True)
        portability.round_integer_bounds(export)
        if not objsense:
            portability.negate_maximum(export)
        portability.move_constant_to_column(export)
        inexact = np.array([form is None for form in self._row_forms()], dtype=np.bool_)
        portability.split_ranges(export, inexact, row_namer)

    def lines(self) -> Iterator[str]:
        names, forms = self.export.names, self._row_forms()
        rows = [(name, *form) for name, form in zip(names["row"], forms, strict=True) if form]
        yield from self.export.note_lines("*")
        # Without the last word, CBC cuts short lines by column.
        title = names["model"][0]
        yield f"NAME          {title}" if self.fixed else f"NAME {title} FREE"
        if self.export.problem.maximize:
            yield from ("OBJSENSE", "    MAX")
        yield "ROWS"
        yield self._record("N", names["objective"][0])
        yield from (self._record(kind, name) for name, kind, _, _ in rows)
        yield "COLUMNS"
        yield from self._columns()
        yield "RHS"  # CBC needs the header even with nothing under it.
        yield from (self._record("", RHS_SET, name, rhs) for name, _, rhs, _ in rows if rhs)
        if ranges := [self._record("", RANGE_SET, name, size) for name, _, _, size in rows if size]:
            yield from ("RANGES", *ranges)
        if bounds := list(self._bounds()):
            yield from ("BOUNDS", *bounds)
        yield from self._special_sections()
        yield "ENDATA"

    def _special_sections(self) -> Iterator[str]:
        columns, sets = self.export.names["column"], self.export.specials.sets
        yield from ["SOS"] * bool(sets)
        for name, (kind, members, weights) in zip(self.export.names["set"], sets, strict=True):
            yield self._record(f"S{kind}", name)
            for j, weight in zip(members.tolist(), weights.tolist(), strict=True):
                # Readers tell a member from the head of a set by its empty first field.
                yield "   " * (not self.fixed) + self._record("", columns[j], "", weight)
        conditions = self.export.conditions()
        yield from ["INDICATORS"] * bool(conditions)
        for i, (j, active) in conditions.items():
            yield self._record("IF", self.export.names["row"][i], columns[j], float(active))

    def _row_forms(self) -> list[tuple[str, float, float] | None]:
        p = self.export.problem
        forms = list(map(self._row_form, p.row_lower.tolist(), p.row_upper.tolist()))
        for i in self.export.conditions():  # An indicator constraint is no N row, and has no range.
            if (form := forms[i]) and form[0] == "N":
                forms[i] = "G", -NO_BOUND, 0.0
            elif form and form[2]:
                forms[i] = None
        return forms

    def _row_form(self, lower: float, upper: float) -> tuple[str, float, float] | None:
        """Return the type, right-hand side and range that give exactly these bounds, if any do."""
        if lower == upper:
            return "E", lower, 0.0
        if upper == inf:
            return ("N", 0.0, 0.0) if lower == -inf else ("G", lower, 0.0)
        if lower == -inf:
            return "L", upper, 0.0
        width = float(fixed_number_text(upper - lower)) if self.fixed else upper - lower
        if 0 < width < INFINITE_BOUND and lower + width == upper:
            return "G", lower, width
        if 0 < width < INFINITE_BOUND and upper - width == lower:
            return "L", upper, width
        return None

    def _columns(self) -> Iterator[str]:
        p, names = self.export.problem, self.export.names
        A, rows, in_markers = p.A.tocsc(), names["row"], False
        starts = A.indptr.tolist()
        columns = zip(names["column"], p.c.tolist(), p.integer.tolist(), strict=True)
        for j, (name, cost, is_integer) in enumerate(columns):
            if is_integer != in_markers:
                yield self._marker("'INTORG'" if is_integer else "'INTEND'")
                in_markers = is_integer
            span = slice(starts[j], starts[j + 1])
            if cost or span.start == span.stop:
                yield self._record("", name, names["objective"][0], cost)
            for i, value in zip(A.indices[span].tolist(), A.data[span].tolist(), strict=True):
                yield self._record("", name, rows[i], value)
        if in_markers:
            yield self._marker("'INTEND'")

    def _marker(self, word: str) -> str:
        return self._record("", MARKER, "'MARKER'").ljust(38 if self.fixed else 0) + " " + word

    def _bounds(self) -> Iterator[str]:
        p, is_semi = self.export.problem, self.export.is_semicontinuous()
        for j in np.flatnonzero(p.integer | is_semi | (p.lower != 0) | (p.upper != inf)).tolist():
            records = _semicontinuous_records if is_semi[j] else _bound_records
            for kind, value in records(p.lower.item(j), p.upper.item(j), p.integer.item(j)):
                yield self._record(kind, BOUND_SET, self.export.names["column"][j], value)

    def _record(self, kind: str, first: str, second: str = "", value: float | None = None) -> str:
        if not self.fixed:
            text = "" if value is None else number_text(value)
            return " " + f"{kind} {first} {second} {text}".strip()
        text = "" if value is None else fixed_number_text(value)
        self.rounded += value is not None and float(text) != value
        return f" {kind:<2} {first:<8}  {second:<8}  {text:>12}".rstrip()


def _semicontinuous_records(
    lower: float, upper: float, is_integer: bool
) -> list[tuple[str, float | None]]:
    first = ("MI", None) if lower == -inf else ("LO", lower)
    # HiGHS lets SC overrule the integer markers.
    return [first, ("SI" if is_integer else "SC", min(upper, NO_BOUND))]


def _bound_records(lower: float, upper: float, is_integer: bool) -> list[tuple[str, float | None]]:
    if is_integer and (lower, upper) == (0, 1):
        return [("BV", None)]
    if lower == upper:
        return [("FX", lower)]
    if (lower, upper) == (-inf, inf):
        return [("FR", None)]
    # Solvers differ on the defaults of an integer column, and of one with a negative upper bound.
    records: list[tuple[str, float | None]] = []
    if lower != 0 or is_integer or upper < 0:
        records.append(("MI", None) if lower == -inf else ("LO", lower))
    if upper != inf or is_integer:
        records.append(("PL", None) if upper == inf else ("UP", upper))
    return records
