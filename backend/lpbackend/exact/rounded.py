"""A stand-in for fractions that does not grow, for following a larger model pivot by pivot."""

from __future__ import annotations

from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, cast

from lpbackend.exact.program import RationalProgram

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
    return program.map(lambda number: cast(Fraction, Rounded(_decimal(number))))
