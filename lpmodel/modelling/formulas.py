"""Expressions and constraints as one line of text or LaTeX."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from lpmodel.modelling.bounds import AT_LEAST
from lpmodel.modelling.expressions.constraints import Constraint
from lpmodel.modelling.expressions.scalars import Expression
from lpmodel.modelling.reals import Number, as_float
from lpmodel.modelling.storage.exact_coefficients import SCALE_SHIFT, SERIAL_MASK

MOST_TERMS = 10
LONGEST_DENOMINATOR = 10**6  # beyond this, a decimal reads better than a fraction
LATEX_ESCAPES = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\backslash{}",
    "^": r"\hat{}",
    "~": r"\sim{}",
    "<": r"\lt{}",
    ">": r"\gt{}",
    "`": "'",
    " ": "\\ ",
}


class Notation(NamedTuple):
    name: Callable[[str], str]
    number: Callable[[Number], str]
    times: str
    dots: str
    at_most: str
    at_least: str
    equal: str


def plain_name(name: str) -> str:
    return name if name.isprintable() else repr(name)


def latex_name(name: str) -> str:
    """Return a name that stays a name in mathematics, with an array's keys as a subscript."""
    stem, _, keys = plain_name(name).partition("[")
    if stem and keys.endswith("]"):
        return f"{_upright(stem)}_{{{_upright(keys[:-1])}}}"
    return _upright(plain_name(name))


def _upright(text: str) -> str:
    escaped = "".join(LATEX_ESCAPES.get(character, character) for character in text)
    return escaped if len(text) == 1 and text.isalnum() else rf"\mathrm{{{escaped}}}"


def _plain_number(number: Number) -> str:
    if isinstance(number, Fraction) and 1 < number.denominator <= LONGEST_DENOMINATOR:
        return str(number)
    return f"{as_float(number) + 0.0:.10g}"


def _latex_number(number: Number) -> str:
    text = _plain_number(number)
    sign, size = ("-", text[1:]) if text.startswith("-") else ("", text)
    if "/" in size:
        return sign + r"\frac{{{}}}{{{}}}".format(*size.split("/"))
    digits, _, exponent = text.partition("e")
    return rf"{digits} \cdot 10^{{{int(exponent)}}}" if exponent else text.replace("inf", r"\infty")


TEXT = Notation(plain_name, _plain_number, " ", "...", "<=", ">=", "==")
LATEX = Notation(latex_name, _latex_number, r"\,", r"\cdots", r"\le", r"\ge", "=")


def formula(item: Any, notation: Notation) -> str:
    """Write a variable, an expression or a constraint."""
    if not isinstance(item, Constraint):
        return _sum(item._expression(), notation)
    if item._body is not None:
        return relation(_sum(item._body, notation), item._lower, item._upper, item._sense, notation)
    label = notation.name(item.name)
    if not item._store.rows.alive[item._serial]:
        return f"{label} (removed)"
    return f"{label}: {row(item, notation)}"


def row(constraint: Constraint, notation: Notation) -> str:
    """Write a constraint of a model, without its name."""
    lower, upper, sense = constraint._store.rows.exact_bounds_and_kind(constraint._serial)
    return relation(_sum(constraint.expression, notation), lower, upper, sense, notation)


def relation(body: str, lower: Number, upper: Number, sense: int, notation: Notation) -> str:
    low, high = notation.number(lower), notation.number(upper)
    if lower == upper or low == high == "nan":
        return f"{body} {notation.equal} {high}"
    if upper == math.inf and (lower != -math.inf or sense == AT_LEAST):
        return f"{body} {notation.at_least} {low}"
    left = "" if lower == -math.inf else f"{low} {notation.at_most} "
    return f"{left}{body} {notation.at_most} {high}"


def _sum(expression: Expression, notation: Notation) -> str:
    serials, values, constant = expression._rounded()
    count, names = len(serials), expression._store.columns.names
    shown = range(count) if count <= MOST_TERMS else [*range(MOST_TERMS - 2), count - 1]
    symbols, factors = expression._arrays()
    pieces = []
    for k in shown:
        if k == count - 1 and count > MOST_TERMS:
            pieces.append(f"+ {notation.dots}")
        own = symbols & SERIAL_MASK == serials[k]
        is_scaled = (symbols[own] >> SCALE_SHIFT).any()
        value = (
            expression._store.scales.total(symbols[own], factors[own]) if is_scaled else values[k]
        )
        factor = "" if abs(value) == 1 else notation.number(abs(value)) + notation.times
        pieces.append(
            f"{'-' if value < 0 else '+'} {factor}{notation.name(names.name(serials[k]))}"
        )
    if constant != 0 or not pieces:
        pieces.append(f"{'-' if constant < 0 else '+'} {notation.number(abs(constant))}")
    return ("-" if pieces[0][0] == "-" else "") + " ".join(pieces)[2:]
