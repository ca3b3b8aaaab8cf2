"""A stand-in for fractions that does not grow, for following a larger model pivot by pivot."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, cast

from lpbackend.exact.program import Bound, RationalProgram

DIGITS = 80
CANCELLED_DIGITS = 45  # A sum this many digits smaller than its terms is round-off.

_CONTEXT = Context(prec=DIGITS)


class Rounded(Decimal):
    """A long decimal whose sums cancel to a true zero, so that the simplex needs no tolerance."""

    __slots__ = ()

    def __add__(self, other: Any) -> Rounded:
        total = _CONTEXT.add(self, _decimal(other))
        cancelled = self and total.adjusted() < self.adjusted() - CANCELLED_DIGITS
        return Rounded(total if total and not cancelled else 0)

    def __sub__(self, other: Any) -> Rounded:
        return self + _decimal(other).copy_negate()

    def __rsub__(self, other: Any) -> Rounded:
        return -(self - _decimal(other))

    def __mul__(self, other: Any) -> Rounded:
        return Rounded(_CONTEXT.multiply(self, _decimal(other)))

    def __truediv__(self, other: Any) -> Rounded:
        return Rounded(_CONTEXT.divide(self, _decimal(other)))

    def __rtruediv__(self, other: Any) -> Rounded:
        return Rounded(_CONTEXT.divide(_decimal(other), self))

    def __neg__(self) -> Rounded:
        return Rounded(self.copy_negate())

    def __abs__(self) -> Rounded:
        return Rounded(self.copy_abs())

    __radd__ = __add__
    __rmul__ = __mul__


def _decimal(number: Decimal | Fraction) -> Decimal:
    if isinstance(number, Decimal):
        return number
    return _CONTEXT.divide(number.numerator, number.denominator)


def rounded(program: RationalProgram) -> RationalProgram:
    """Return the program with a `Rounded` in the place of each fraction."""
    return RationalProgram(
        cost=[_round(cost) for cost in program.cost],
        columns=[{row: _round(a) for row, a in column.items()} for column in program.columns],
        row_lower=_round_bounds(program.row_lower),
        row_upper=_round_bounds(program.row_upper),
        lower=_round_bounds(program.lower),
        upper=_round_bounds(program.upper),
        offset=_round(program.offset),
    )


def _round(number: Fraction) -> Fraction:
    return cast(Fraction, Rounded(_decimal(number)))


def _round_bounds(bounds: Iterable[Bound]) -> list[Bound]:
    return [None if bound is None else _round(bound) for bound in bounds]
