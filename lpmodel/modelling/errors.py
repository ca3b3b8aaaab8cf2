"""The errors for lines that look as if they had a meaning, each with what to write instead."""

from __future__ import annotations

from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError

LONGEST_QUOTE = 80


class NotFoundError(ModelError, KeyError):
    """A name or a key is not there."""

    __str__ = Exception.__str__  # KeyError would put the sentence in quotes


def quoted(item: Any) -> str:
    """Return the start of what `item` prints, in backticks; for an array, its first element."""
    if hasattr(item, "_element") and item.size:
        return f"{quoted(item._element(item._cells.item(0)))[:-1]}, ...`"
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


def no_absolute_value(item: Any) -> TypeError:
    return TypeError(
        f"The absolute value of {quoted(item)} is not linear. To minimise or limit it, add a "
        "variable t with `t >= x` and `t >= -x`. For a result, write `abs(s.value(x))`."
    )


def strict_inequality(item: Any) -> TypeError:
    return TypeError(
        f"{quoted(item)} cannot be compared by < or >. Use <= or >=; for integers, move the "
        "bound by one.\nmax(), min() and sorted() also compare this way. For `max(x, y)`, add a "
        "variable t with `t >= x` and `t >= y`; for min, with `t <= x` and `t <= y`. "
        "For a result, use `s.value(x)`."
    )


def not_equal(item: Any) -> TypeError:
    return TypeError(
        f"{quoted(item)} != ... is not a linear constraint: it needs a binary variable that "
        "chooses between below and above."
    )


def zero_divisor(item: Any) -> ZeroDivisionError:
    return ZeroDivisionError(f"{quoted(item)} is divided by zero.")


def bad_range(end: Any) -> TypeError:
    return TypeError(
        f"between() takes numbers, not {quoted(end)}. For ends that hold variables, "
        "write two constraints."
    )


def two_models(item: Any, home: str, other: str) -> ModelError:
    which = f"to {home!r}, not to this one, {other!r}"
    if home == other:
        which = (
            f"two different models are both named {home!r}, as when a notebook cell is run again"
        )
    return ModelError(
        f"{quoted(item)} belongs to another model: {which}. "
        "A copy of a model is another model; look its parts up with variable() and constraint()."
    )


def not_added(constraint: Any) -> ModelError:
    return ModelError(
        f"The constraint {quoted(constraint)} is not in a model. Add it first, and keep what "
        "add_constraint or add_constraints returns."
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
