"""The check of bounds, one at a time and by the array."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.program import INFINITE_BOUND
from lpmodel.modelling.reals import Number, as_number

LOWER, UPPER = 0, 1
OPEN_END = (-math.inf, math.inf)
SIDE_NAME = ("lower", "upper")
# How a row was written. It says which side is the right-hand side once both are infinite.
AT_MOST, AT_LEAST, EQUAL = 0, 1, 2


def checked_bound(value: Any, side: int, owner: str) -> Number:
    """Return a bound as a float or Fraction, infinite if it is None or of size 1e20 or more."""
    number = OPEN_END[side] if value is None else as_number(value)
    subject = f"The {SIDE_NAME[side]} bound of {owner}"
    if number is None:
        raise TypeError(
            f"{subject} must be a number, not {reprlib.repr(value)}. "
            "A limit that holds variables is a constraint."
        )
    if -INFINITE_BOUND < number < INFINITE_BOUND:
        return number
    if number != number:
        raise ModelError(f"{subject} is NaN. For no bound, give None or an infinity.")
    if (number > 0) != (side == UPPER):
        raise ModelError(f"{subject} is {-OPEN_END[side]}, which no value can meet.")
    return OPEN_END[side]


def checked_bounds(
    numbers: Any, side: int, owner: Callable[[int], str]
) -> tuple[Any, dict[int, Fraction]]:
    """Return flat floats, and the Fractions among the bounds by position."""
    exact = {}
    if numbers.dtype == object:
        numbers = [
            n if abs(n) < INFINITE_BOUND else checked_bound(n, side, owner(k))
            for k, n in enumerate(numbers.flat)
        ]
        exact = {k: number for k, number in enumerate(numbers) if isinstance(number, Fraction)}
    floats = np.asarray(numbers, dtype=np.float64).reshape(-1)
    is_high, is_low = floats >= INFINITE_BOUND, floats <= -INFINITE_BOUND
    is_open, is_valid = (is_high, ~is_low) if side == UPPER else (is_low, ~is_high)
    is_valid &= ~np.isnan(floats)
    if not is_valid.all():
        first = int(is_valid.argmin())
        checked_bound(floats[first], side, owner(first))
    needs_rounding = (is_open & ~np.isinf(floats)).any()
    return np.where(is_open, OPEN_END[side], floats) if needs_rounding else floats, exact


def right_hand_sides(lower: Any, upper: Any, sense: Any) -> tuple[Any, Any, Any]:
    """Say of one row or of many whether the rhs is the lower bound, the upper, or unclear."""
    is_free = (lower == -math.inf) & (upper == math.inf)
    is_lower = (lower > -math.inf) | (is_free & (sense == AT_LEAST))
    is_upper = (upper < math.inf) | (is_free & (sense != AT_LEAST))
    return is_lower, is_upper, is_lower & is_upper & (lower != upper)


def two_sided(name: str) -> ModelError:
    return ModelError(f"Constraint {name!r} has two sides, so no single rhs. Use .lower or .upper.")
