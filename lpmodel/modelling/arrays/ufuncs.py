"""NumPy's ufuncs on arrays of expressions: an operator applies, and any other names what does."""

from __future__ import annotations

from typing import Any

# The method that does the work if our array is on the left, and that if it is on the right.
OPERATORS = {
    "add": ("__add__", "__radd__"),
    "subtract": ("__sub__", "__rsub__"),
    "multiply": ("__mul__", "__rmul__"),
    "divide": ("__truediv__", "__rtruediv__"),
    "power": ("__pow__", "__rpow__"),
    "matmul": ("__matmul__", "__rmatmul__"),
    "less_equal": ("__le__", "__ge__"),
    "greater_equal": ("__ge__", "__le__"),
    "equal": ("__eq__", "__eq__"),
    "less": ("__lt__", "__gt__"),
    "greater": ("__gt__", "__lt__"),
    "not_equal": ("__ne__", "__ne__"),
    "negative": ("__neg__",),
    "positive": ("__pos__",),
}
ADVICE = {
    **dict.fromkeys(("absolute", "fabs"), "`model.add_abs(x)` gives variables that equal it."),
    **dict.fromkeys(("maximum", "fmax"), "Write `model.add_max([x, y], axis=0)`."),
    **dict.fromkeys(("minimum", "fmin"), "Write `model.add_min([x, y], axis=0)`."),
}
ANY_CURVE = "`model.add_piecewise(x, breakpoints, values)` follows a curve through given points."


class UfuncHook:
    """An `__array_ufunc__` for NumPy itself, which reads it from the class.

    Masked arrays and other libraries read it from the instance. There it is None, which makes
    their operators give way to ours, as for a single expression.
    """

    def __get__(self, instance: Any, owner: type) -> Any:
        return _apply if instance is None else None


def _apply(array: Any, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
    name = ufunc.__name__ if method == "__call__" else f"{ufunc.__name__}.{method}"
    if name not in OPERATORS:
        raise TypeError(
            f"np.{name} does not apply to variables or expressions. {ADVICE.get(name, ANY_CURVE)} "
            "For numbers use s.value(x)."
        )
    if keywords:
        raise TypeError(
            f"np.{name} takes no {min(keywords)}= with variables or expressions. A NumPy array "
            "cannot hold them: for `a += x`, write `a = a + x`."
        )
    if inputs[0] is array:
        return getattr(array, OPERATORS[name][0])(*inputs[1:])
    return getattr(array, OPERATORS[name][1])(inputs[0])
