"""Expressions and constraints as one line of text or LaTeX."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from lpmodel.modelling.bounds import AT_LEAST
from lpmodel.modelling.reals import Number, as_float
from lpmodel.modelling.storage.coefficients import rounded_sum
from lpmodel.modelling.storage.exact_coefficients import SCALE_SHIFT, SERIAL_MASK
from lpmodel.modelling.storage.store import Store

MOST_TERMS = 10
LATEX_WIDTH = 60  # These many characters of a sum, with its label, fit a notebook's column.
LONGEST_LATEX_NAME = 24  # for a stem, and again for its keys
LONGEST_DENOMINATOR = 10**6  # beyond this, a decimal reads better than a fraction
MARKUP = re.compile(r"\\[a-z]+|[\\{}]")  # It takes no room on the screen.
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
    """How names, numbers and signs are written."""

    name: Callable[[str], str]
    number: Callable[[Number], str]
    times: str
    dots: str
    at_most: str
    at_least: str
    equal: str
    implies: str
    by: str  # It stands between the lengths of two axes.
    width: float = math.inf  # A sum or a list of more characters loses its middle.


def plain_name(name: str) -> str:
    return name if name.isprintable() else repr(name)


def latex_name(name: str) -> str:
    """Return a name that stays a name in mathematics, with an array's keys as a subscript."""
    stem, _, keys = plain_name(name).partition("[")
    if stem and keys.endswith("]"):
        return f"{_upright(stem)}_{{{_upright(keys[:-1])}}}"
    return _upright(plain_name(name))


def _upright(text: str) -> str:
    if len(text) > LONGEST_LATEX_NAME:
        half = LONGEST_LATEX_NAME // 2 - 1
        text = f"{text[:half]}..{text[-half:]}"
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


TEXT = Notation(plain_name, _plain_number, " ", "...", "<=", ">=", "==", "->", "x")
LATEX = Notation(
    latex_name,
    _latex_number,
    r"\,",
    r"\cdots",
    r"\le",
    r"\ge",
    "=",
    r"\Rightarrow",
    r"\times",
    LATEX_WIDTH,
)


def row_formula(store: Store, serial: int, notation: Notation) -> str:
    """Write a row of a model, without its name."""
    body = sum_formula(store, *store.row_terms(serial), 0.0, notation)
    lower, upper, sense = store.rows.exact_bounds_and_kind(serial)
    text = relation(body, lower, upper, sense, notation)
    if condition := store.condition(serial):
        binary = notation.name(store.columns.names.name(condition[0]))
        return f"{binary} {notation.equal} {condition[1]} {notation.implies} {text}"
    return text


def relation(body: str, lower: Number, upper: Number, sense: int, notation: Notation) -> str:
    low, high = notation.number(lower), notation.number(upper)
    if lower == upper or low == high == "nan":
        return f"{body} {notation.equal} {high}"
    if upper == math.inf and (lower != -math.inf or sense == AT_LEAST):
        return f"{body} {notation.at_least} {low}"
    left = "" if lower == -math.inf else f"{low} {notation.at_most} "
    return f"{left}{body} {notation.at_most} {high}"


def abridged(count: int, write: Callable[[int], str], dots: str, notation: Notation) -> list[str]:
    """Write all the items, or as many of the first as fit, and the last."""
    shown = range(count) if count <= MOST_TERMS else [*range(MOST_TERMS - 2), count - 1]
    pieces = [write(k) for k in shown]
    widths = [len(MARKUP.sub("", piece)) + 1 for piece in pieces]
    while len(pieces) > 2 and sum(widths) > notation.width:
        del pieces[-2], widths[-2]
    return pieces if len(pieces) == count else [*pieces[:-1], dots, pieces[-1]]


def sum_formula(store: Store, symbols: Any, factors: Any, constant: Any, notation: Notation) -> str:
    """Write a sum of terms with distinct symbols, leaving out the middle of a long one."""
    symbols, factors = symbols[factors != 0], factors[factors != 0]
    serials, values, constant = rounded_sum(symbols, factors, constant, store.scales)
    count, names = len(serials), store.columns.names

    def term(k: int) -> str:
        own = symbols & SERIAL_MASK == serials[k]
        is_scaled = (symbols[own] >> SCALE_SHIFT).any()
        value: Any = store.scales.total(symbols[own], factors[own]) if is_scaled else values[k]
        factor = "" if abs(value) == 1 else notation.number(abs(value)) + notation.times
        name = notation.name(names.name(serials[k]))
        return f"{'-' if value < 0 else '+'} {factor}{name}"

    pieces = abridged(count, term, f"+ {notation.dots}", notation)
    if constant != 0 or not pieces:
        pieces.append(f"{'-' if constant < 0 else '+'} {notation.number(abs(constant))}")
    return ("-" if pieces[0][0] == "-" else "") + " ".join(pieces)[2:]
