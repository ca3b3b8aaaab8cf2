"""Errors and warnings for code that looks as if it had a meaning, with what to write instead."""

from __future__ import annotations

import sys
import warnings
from functools import singledispatch
from types import FrameType
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError

LONGEST_QUOTE = 80
LIBRARIES = ("lpmodel", "numpy", "pandas", "xarray")


class NotFoundError(ModelError, KeyError):
    """A name or a key is not there."""

    __str__ = Exception.__str__  # KeyError would put the sentence in quotes


def package_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", "")).partition(".")[0]


def warn(message: str) -> None:
    """Warn at the user's line, however many library calls lie between."""
    frame, level = sys._getframe(), 1
    while frame.f_back and package_of(frame) in LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def is_called_by(library: str) -> bool:
    """Say whether the call into lpmodel came straight from a library, not from the user's code."""
    if library not in sys.modules:
        return False
    frame = sys._getframe()
    while frame.f_back and package_of(frame) == "lpmodel":
        frame = frame.f_back
    return package_of(frame) == library


@singledispatch
def quoted(item: Any) -> str:
    """Return the start of what `item` prints, in backticks."""
    text = " ".join(str(item).split())
    return f"`{text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + '...'}`"


def not_linear(left: Any, operator: str, right: Any) -> TypeError:
    return TypeError(
        f"{quoted(left)} {operator} {quoted(right)} is not linear. Variables can be added, "
        "and multiplied or divided by numbers."
    )


def no_truth(constraint: Any) -> TypeError:
    return TypeError(
        f"The constraint {quoted(constraint)} is neither true nor false.\n"
        "For `1 <= x <= 2`, write `x.between(1, 2)` or give the variable lower= and upper=. "
        "For `c1 and c2` or `x == y == z`, add two constraints.\n"
        "To test a result, compare numbers: `s.value(x) <= 1`.\n"
        "To look for a variable, keep the variables in a set or dict, not in a list.\n"
        "To compare a NumPy array of objects, such as `A @ [x, y]`, wrap it in lp.ExpressionArray."
    )


def no_number(item: Any) -> TypeError:
    return TypeError(
        f"{quoted(item)} has no value of its own. Solve with `s = model.optimize()`, "
        "then read `s.value(x)`."
    )


def strict_inequality(item: Any) -> TypeError:
    return TypeError(
        f"{quoted(item)} cannot be compared by < or >. Use <= or >=; for integers, move the "
        "bound by one.\nmax(), min() and sorted() also compare this way. For `max(x, y)`, write "
        "`model.add_max([x, y])`, and likewise add_min. If it is only minimised, that is a "
        "variable t with `t >= x` and `t >= y`. For a result, use `s.value(x)`."
    )


def zero_divisor(item: Any) -> ZeroDivisionError:
    return ZeroDivisionError(f"{quoted(item)} is divided by zero.")


def two_models(item: Any, home: str, other: str) -> ModelError:
    which = f"to {home!r}, not to this one, {other!r}"
    if home == other:
        which = f"two different models are both named {home!r}"
        which += ", as when a notebook cell is run again"
    return ModelError(
        f"{quoted(item)} belongs to another model: {which}. "
        "A copy of a model is another model; look its parts up with variable() and constraint()."
    )


def not_added(constraint: Any) -> ModelError:
    return ModelError(
        f"The constraint {quoted(constraint)} is not in a model. Add it first, and keep what "
        "add_constraint or add_constraints returns."
    )


def would_lose_condition(constraint: Any) -> ModelError:
    return ModelError(
        f"{quoted(constraint)} is an indicator constraint, and a copy of its row would always "
        "hold. add_indicator has added it already."
    )


def added_meanwhile(constraint: Any) -> ModelError:
    return ModelError(f"Another thread has just added the constraint {quoted(constraint)}.")


def not_a_constraint(item: Any) -> TypeError:
    if isinstance(item, bool) or getattr(item, "dtype", None) == np.bool_:
        return TypeError(
            f"Expected a constraint, not {quoted(item)}: the comparison held no variable. "
            "Python's sum([]) is the number 0; lp.sum([]) is an expression, and keeps the row."
        )
    return TypeError(
        f"Expected a constraint such as `x + y <= 1`, not the {type(item).__name__} {quoted(item)}."
    )
