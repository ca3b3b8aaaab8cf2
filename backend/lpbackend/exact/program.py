"""A linear program whose numbers are fractions."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeAlias, cast

import numpy as np

from lpbackend.core.program import Program

Vector: TypeAlias = dict[int, Fraction]  # the nonzero entries only
Bound: TypeAlias = Fraction | None  # None is no bound

ZERO = Fraction(0)
ONE = Fraction(1)


@dataclass(slots=True)
class RationalProgram:
    """Minimise cost·x + offset with row_lower <= A x <= row_upper and lower <= x <= upper."""

    cost: list[Fraction]
    columns: list[Vector]
    row_lower: list[Bound]
    row_upper: list[Bound]
    lower: list[Bound]
    upper: list[Bound]
    offset: Fraction = ZERO

    def map(self, convert: Callable[[Any], Fraction]) -> RationalProgram:
        """Return the program with each of its numbers converted. An infinite bound becomes None."""
        row_lower, row_upper, lower, upper = (
            [None if bound in (None, math.inf, -math.inf) else convert(bound) for bound in bounds]
            for bounds in (self.row_lower, self.row_upper, self.lower, self.upper)
        )
        cost, offset = list(map(convert, self.cost)), convert(self.offset)
        columns = [{row: convert(a) for row, a in column.items()} for column in self.columns]
        return RationalProgram(cost, columns, row_lower, row_upper, lower, upper, offset)


@lru_cache(maxsize=4096)
def shortest_decimal(number: float) -> Fraction:
    """Return the number as it prints: 0.1 is 1/10, and not the binary fraction nearest to it."""
    return Fraction(Decimal(repr(float(number))))


def to_rational(program: Program) -> RationalProgram:
    """Return the program with every float read as its shortest decimal."""
    matrix = program.matrix.to_sparse()
    rows = np.asarray(matrix.index).tolist()
    entries, start = np.asarray(matrix.value).tolist(), np.asarray(matrix.start).tolist()
    columns = [dict(zip(rows[a:b], entries[a:b], strict=True)) for a, b in pairwise(start)]
    lower, upper, row_lower, row_upper = (bounds.tolist() for bounds in program.bounds())
    cost, offset = program.cost.tolist(), cast(Fraction, program.offset)
    in_floats = RationalProgram(cost, columns, row_lower, row_upper, lower, upper, offset)
    return in_floats.map(shortest_decimal)


def over_one_denominator(numbers: Collection[Fraction]) -> tuple[list[int], int]:
    """Return numerators and their common denominator. Unlike fractions, they add without a GCD."""
    denominator = math.lcm(*{number.denominator for number in numbers})
    return [n.numerator * (denominator // n.denominator) for n in numbers], denominator


def add_multiple(target: Vector, factor: Fraction, source: Vector) -> None:
    """Add factor · source to the target, and drop what cancels. The factor is not zero."""
    for key, entry in source.items():
        if key not in target:
            target[key] = factor * entry
        elif total := target[key] + factor * entry:
            target[key] = total
        else:
            del target[key]


def dot(first: Vector, second: Vector) -> Fraction:
    """Return the inner product. The entries may also be of a type that stands in for fractions."""
    pairs = [(first[key], second[key]) for key in first.keys() & second.keys()]
    if len(pairs) > 1 and all(type(a) is type(b) is Fraction for a, b in pairs):
        return _sum_of_products(pairs)
    products = (a * b for a, b in pairs)
    return sum(products, next(products, ZERO))


def _sum_of_products(pairs: list[tuple[Fraction, Fraction]]) -> Fraction:
    # The terms' denominators are nearly alike, so their common multiple is quickly found. What is
    # slow is to reduce a sum to lowest terms: do that once.
    numerator, denominator = 0, 1
    for a, b in pairs:
        below = a.denominator * b.denominator
        shared = math.gcd(denominator, below)
        numerator *= below // shared
        numerator += a.numerator * b.numerator * (denominator // shared)
        denominator *= below // shared
    return Fraction(numerator, denominator)
