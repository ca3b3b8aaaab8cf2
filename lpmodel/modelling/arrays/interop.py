"""Make pandas and xarray leave an operator to us when one of our operands is on its right.

pandas honours `__pandas_priority__` for every operator but `@`, and xarray has no such hook, so
those methods are wrapped. For any other operand they do as before. Neither library is imported.
"""

from __future__ import annotations

import functools
import sys
import traceback
from collections.abc import Callable
from types import FrameType
from typing import Any

import numpy as np

from lpmodel.modelling.expressions.scalars import Operand
from lpmodel.modelling.labels.alignment import aligned, stretched
from lpmodel.modelling.labels.axes import Axis, Labelled

OPERATORS = (
    ("pandas", "Series", "__matmul__"),
    ("pandas", "DataFrame", "__matmul__"),
    ("xarray", "DataArray", "__matmul__"),
    ("xarray", "DataArray", "_binary_op"),
    ("xarray", "DataArray", "__array_ufunc__"),
)


def claim_operators() -> bool:
    """Wrap the operators of the libraries that the user has imported. Say if any was new."""
    is_new = False
    for library, kind, name in OPERATORS:
        owner = getattr(sys.modules.get(library), kind, None)
        method = getattr(owner, name, None)
        if method is not None and not hasattr(method, "_defers_to_lpmodel"):
            setattr(owner, name, _deferring(method, takes_readings=name != "__matmul__"))
            is_new = True
    return is_new


def require_claimed() -> None:
    """Refuse an operator that xarray began before it was wrapped: it has stripped the labels."""
    if "xarray" not in sys.modules or not claim_operators():
        return
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if frame.f_code.co_name == "_binary_op" and _library_of(frame) == "xarray":
            raise _imported_late("xarray")


def as_numpy(array: Any, caller: FrameType) -> Any:
    """Return what pandas gets when it converts one of our arrays, or None for others."""
    library, function = _library_of(caller), caller.f_code.co_name
    if library == "pandas" and function == "dot":
        if claim_operators():
            raise _imported_late(library)
        raise TypeError("pandas does not hand .dot over. Write `data @ x` or `np.dot(data, x)`.")
    if library != "pandas" or function == "construct_1d_object_array_from_listlike":
        return None
    index = caller.f_locals.get("index")
    if function != "sanitize_array" or array.ndim != 1 or index is None:
        raise TypeError(
            "pandas cannot hold an array of variables, expressions or constraints in this way. "
            'For a column write `frame["x"] = x`, and for a Series `pd.Series(dict(x.items()))`.'
        )
    rows = Labelled(np.empty(len(index)), (Axis(index.tolist(), index.names),))
    if rows.axes[0] and rows.axes[0].is_numbered and not _has_integer_keys(array._axes[0]):
        cells = array._cells
    else:
        cells = stretched(*aligned(rows, array._labelled(), is_data=False, may_grow=False))[1]
    return np.fromiter(map(array._element, cells.tolist()), dtype=object, count=len(cells))


def _library_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", "")).partition(".")[0]


def _imported_late(library: str) -> TypeError:
    return TypeError(
        f"{library} was imported after the variables were made, so it did not hand this operator "
        "over. Import it first, or put the variables on the left, as in `x * data` or `x @ data`."
    )


def _has_integer_keys(axis: Axis | None) -> bool:
    return axis is not None and axis.has_integer_keys


def _deferring(method: Callable[..., Any], takes_readings: bool) -> Callable[..., Any]:
    @functools.wraps(method)
    def operator(self: Any, *arguments: Any, **keywords: Any) -> Any:
        for other in arguments:
            is_reading = isinstance(other, np.ndarray) and getattr(other, "_remembered_axes", None)
            if isinstance(other, Operand) or (takes_readings and is_reading):
                return NotImplemented
        return method(self, *arguments, **keywords)

    vars(operator)["_defers_to_lpmodel"] = True
    return operator
