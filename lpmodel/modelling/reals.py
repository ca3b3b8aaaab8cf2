"""Single numbers as the model keeps them: a float, or a Fraction that must stay exact."""

from __future__ import annotations

import math
import reprlib
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, TypeAlias

import numpy as np

from lpbackend.core.program import INFINITE_BOUND

Number: TypeAlias = float | Fraction
LARGEST_EXACT_INTEGER = 2**53  # floats hold every integer up to here


def as_number(value: Any) -> Number | None:
    """Return a real number of any library as a float or a Fraction, and None for all else."""
    if isinstance(value, float | np.floating | np.bool_):
        return float(value)
    if isinstance(value, int | np.integer):
        return float(value) if abs(int(value)) <= LARGEST_EXACT_INTEGER else Fraction(int(value))
    if isinstance(value, Rational):  # Fraction, and SymPy's Rational and Integer
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal):
        return Fraction(value) if value.is_finite() else float(value)
    if isinstance(value, np.ndarray):
        return as_number(value.item()) if value.ndim == 0 else None
    is_symbolic_number = getattr(value, "is_extended_real", False) is True and value.is_number
    return float(value) if isinstance(value, Real) or is_symbolic_number else None


def required_number(value: Any, what: str) -> Number:
    number = as_number(value)
    if number is None:
        raise TypeError(f"{what} must be a number, not {reprlib.repr(value)}.")
    return number


def checked_flag(value: Any, what: str) -> bool:
    if not isinstance(value, int | np.integer | np.bool_) or value not in (0, 1):
        raise TypeError(f"{what} must be True or False, not {reprlib.repr(value)}.")
    return bool(value)


def as_divisor(value: Any) -> Number | None:
    """Like `as_number`, but an integer is a Fraction, so that x / 7 stays exact."""
    return Fraction(int(value)) if isinstance(value, Integral) else as_number(value)


def as_float(number: Number) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def as_fraction(number: Number) -> Fraction:
    """Return the exact meaning of a finite number: for a float, its shortest decimal."""
    return number if isinstance(number, Fraction) else Fraction(Decimal(repr(float(number))))


def moved_bounds(bounds: Any, constants: Any) -> Any:
    """Apply `moved_bound` to two arrays."""
    if bounds.dtype == object or constants.dtype == object:
        return np.array(list(map(moved_bound, bounds.tolist(), constants.tolist())), dtype=object)
    return np.where(np.abs(bounds) < INFINITE_BOUND, bounds - constants, bounds)


def moved_bound(bound: Number, constant: Number) -> Number:
    """Return what a bound on `terms + constant` asks of the terms alone."""
    if not -INFINITE_BOUND < bound < INFINITE_BOUND:
        return bound
    if isinstance(bound, float) and isinstance(constant, float):
        return bound - constant
    return as_fraction(bound) - as_fraction(constant)
