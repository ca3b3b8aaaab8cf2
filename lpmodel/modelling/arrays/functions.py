"""`lp.sum`, and the NumPy functions that have a linear meaning."""

from __future__ import annotations

import builtins
import inspect
from collections.abc import Callable, Mapping
from functools import cache, partial
from numbers import Integral
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.modelling import upcalls
from lpmodel.modelling.arrays.expression_arrays import (
    ExpressionArray,
    LinearArray,
    as_linear_array,
    from_table,
    in_one_table,
    without_axes,
)
from lpmodel.modelling.arrays.joining import concatenated
from lpmodel.modelling.arrays.shaped import Shaped, axes_of, cells_of, with_cells
from lpmodel.modelling.arrays.variable_arrays import fitted_flags
from lpmodel.modelling.expressions.constraints import Constraint
from lpmodel.modelling.expressions.scalars import Linear, zero
from lpmodel.modelling.expressions.table import constant_table
from lpmodel.modelling.labels.alignment import broadcast, paired, placed
from lpmodel.modelling.labels.axes import Labelled, is_xarray
from lpmodel.modelling.labels.data import fitted, has_labels, is_pandas, labelled, numbers_in
from lpmodel.modelling.labels.naming import axis_number, axis_numbers
from lpmodel.modelling.labels.rearranging import remembered, traced
from lpmodel.modelling.storage.store import BLANK

# These only pick and place elements, so they can be applied to the cells.
REARRANGING = (
    "broadcast_to", "diagonal", "expand_dims", "flip", "fliplr", "flipud", "moveaxis", "ravel",
    "repeat", "reshape", "roll", "squeeze", "swapaxes", "take", "tile",
)  # fmt: skip
JOINING = ("column_stack", "concatenate", "hstack", "stack", "vstack")
FOR_NUMBERS = {"casting", "dtype", "out"}


def sum(items: Any, axis: int | str | None = None) -> Any:
    """Add up variables, expressions and numbers, in linear time. `lp.sum([])` is an expression.

    Given one array, of any shape, it adds up all the elements, or those along `axis`. The items
    are read once, so a generator that was used before gives zero.
    """
    if isinstance(items, LinearArray):
        return items.sum(axis)
    if axis is not None:
        if not isinstance(axis, Integral | str):
            raise TypeError("lp.sum takes one iterable, as in lp.sum([x, y]), and perhaps an axis.")
        return ExpressionArray(items).sum(axis)
    if isinstance(items, Linear):
        return +items
    if isinstance(items, Mapping):
        raise TypeError("A sum over a dict would add up its keys. Write lp.sum(items.values()).")
    is_table = isinstance(items, np.ndarray) or is_pandas(items) or is_xarray(items)
    return builtins.sum(np.asarray(items).flat if is_table else items, zero())


def numpy_function(function: Callable[..., Any], arguments: Any, keywords: Any) -> Any:
    """Return what a call of a NumPy function means for our arrays."""
    name = function.__name__
    if name not in (*REARRANGING, *JOINING, *_OTHERS):
        if (extreme := name.removeprefix("a")) in ("max", "min"):
            raise TypeError(
                f"np.{name} does not apply to variables or expressions. `model.add_{extreme}(x)` "
                "gives a variable that equals it, and takes axis=. For numbers use s.value(x)."
            )
        known = ", ".join(sorted([*REARRANGING, *JOINING, *_OTHERS]))
        raise TypeError(
            f"np.{name} does not apply to variables, expressions or constraints. For numbers use "
            f"s.value(x). These NumPy functions do apply: {known}."
        )
    signature = _signature(function)
    given = signature.bind(*arguments, **keywords).arguments
    first = given.pop(next(iter(signature.parameters)))
    given = {k: v for k, v in given.items() if v is not signature.parameters[k].default}
    own = _OTHERS.get(name)
    allowed = _signature(own).parameters if own else given.keys() - FOR_NUMBERS
    if unknown := [keyword for keyword in given if keyword not in allowed]:
        raise TypeError(
            f"np.{name} does not take {unknown[0]}= for variables, expressions or constraints. "
            "Leave it out."
        )
    if own:
        return own(first, **given)
    if name in JOINING:
        return _joined(name, list(first), **given)
    return _rearranged(function, first, given)


@cache
def _signature(function: Callable[..., Any]) -> inspect.Signature:
    # Before NumPy 2.4, the functions written in C have no signature.
    return inspect.signature(_SIGNATURES.get(function, function))


def _rearranged(function: Any, array: Shaped, given: dict[str, Any]) -> Any:
    if not isinstance(array, Shaped):
        raise TypeError(f"np.{function.__name__} takes variables only as its first argument.")
    if isinstance(given.get("axis"), str):
        given = given | {"axis": axis_number(axes_of(array), given["axis"])}
    if function is np.moveaxis or function is np.swapaxes:
        # Axis k of this probe has length k, so the shape of the result is the permutation.
        return array.transpose(function(np.empty(range(array.ndim)), **given).shape)
    if function is np.roll:
        cells, axes = cells_of(array)
        return with_cells(array, np.roll(cells, **given), tuple(map(remembered, axes)))
    if function is np.ravel and given.get("order", "C") in ("C", "F"):
        return (array.T if given.get("order") == "F" else array).ravel()
    if function is np.reshape and given.keys() == {"shape"}:
        return array.reshape(given["shape"])
    if function in (np.take, np.repeat) and "axis" not in given:
        array = array.ravel() if array.ndim > 1 else array
    if function is np.repeat and has_labels(given["repeats"]):
        k = given.get("axis", 0)
        line = Labelled(np.empty(array.shape[k]), (axes_of(array)[k],))
        given = given | {"repeats": fitted(given["repeats"], line, "repeats").astype(np.intp)}
    cells, axes = traced(cells_of(array), partial(function, **given))
    return with_cells(array, cells, placed(axes) if len(axes) > array.ndim else axes)


def _joined(name: str, items: list[Any], axis: int | None = 0) -> Any:
    """Join arrays as NumPy's function of that name does, matching the keys of the other axes."""
    arrays = [
        ExpressionArray(item) if has_labels(item) or np.ndim(item) else without_axes(zero() + item)
        for item in items
    ]
    store, table, pieces = in_one_table(arrays)
    parts = [Labelled(piece, axes_of(array)) for piece, array in zip(pieces, arrays, strict=True)]
    are_data = [not isinstance(item, Shaped) for item in items]
    cells, axes = concatenated(name, parts, are_data, axis)
    return from_table(store, table.take(cells), cells.shape, axes)


def _dot(a: Any, b: Any) -> Any:
    if any(not has_labels(side) and np.ndim(side) == 0 for side in (a, b)):
        return a * b
    if not has_labels(b) and np.ndim(b) > 2:
        raise TypeError("np.dot and @ differ beyond two axes. Write what you mean with @.")
    return a @ b if isinstance(a, LinearArray) else b.__rmatmul__(a)


def _differences(
    array: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None
) -> Any:
    """Return each element less the one before it, under the later key."""
    if n < 0:
        raise ModelError(f"np.diff needs n of at least 0, not {n}.")
    array = array if isinstance(array, LinearArray) else ExpressionArray(array)
    if n == 0:
        return array
    axis = axis_number(axes_of(array), axis)
    axes, length, head = axes_of(array), array.shape[axis], (slice(None),) * axis
    if prepend is not None or append is not None:
        before = [] if prepend is None else [_end(array, axis, prepend)]
        after = [] if append is None else [_end(array, axis, append)]
        array = _joined("concatenate", [*before, array.reshape(array.shape), *after], axis)
    for _ in range(n):
        cells, plain = cells_of(array).array, (None,) * array.ndim
        later, earlier = cells[(*head, slice(1, None))], cells[(*head, slice(-1))]
        array = with_cells(array, later, plain) - with_cells(array, earlier, plain)
    keyed, lost = axes[axis], length - array.shape[axis]
    if keyed is not None and lost:
        keyed = keyed.part(keyed.keys[lost:]) if lost > 0 and append is None else None
    return with_cells(array, cells_of(array).array, (*axes[:axis], keyed, *axes[axis + 1 :]))


def _end(array: LinearArray, axis: int, given: Any) -> Any:
    """Return what np.diff puts before or after an array, in its order and without keys."""
    is_slice = has_labels(given) or isinstance(given, Shaped) or np.ndim(given)
    shape, axes = list(array.shape), list(axes_of(array))
    if is_slice and (end := ExpressionArray(given)).ndim == array.ndim:
        places = paired(cells_of(array), cells_of(end), is_data=True, may_grow=False)
        shape[axis], axes[axis] = end.shape[places.index(axis)], axes_of(end)[places.index(axis)]
    else:
        del shape[axis], axes[axis]
    nothing = constant_table(np.zeros(shape), BLANK.scales)
    end = from_table(BLANK, nothing, shape, tuple(axes)) + given
    if isinstance(end, Shaped) and end.shape != tuple(shape):
        raise ModelError(f"np.diff cannot join the shapes {end.shape} and {array.shape}.")
    end = end if isinstance(end, Shaped) else without_axes(end)
    cells = cells_of(end).array
    cells = cells if len(shape) == array.ndim else np.expand_dims(cells, axis)
    return with_cells(end, cells, (None,) * array.ndim)


def _sum(
    array: Any, axis: Any = None, keepdims: bool = False, initial: Any = None, where: Any = None
) -> Any:
    if where is not None:
        array = array * fitted_flags(where, cells_of(array), "where")
    total = array.sum(axis, keepdims=keepdims)
    return total if initial is None else total + initial


def _mean(array: Any, axis: Any = None, keepdims: bool = False, where: Any = None) -> Any:
    flags = fitted_flags(True if where is None else where, cells_of(array), "where")
    axis = axis_numbers(axes_of(array), axis)
    counts = flags.sum(axis, keepdims=keepdims)
    return _sum(array, axis, keepdims, where=None if where is None else flags) / counts


def _where(condition: Any, x: Any = None, y: Any = None) -> Any:
    """Pick `x` where the condition holds, and elsewhere `y`. What is not picked may be NaN."""
    if isinstance(condition, Shaped | Linear | Constraint):
        raise TypeError(
            "The condition of np.where must be data, which is known before the solve. For a "
            "constraint that depends on a binary variable, use add_indicator."
        )
    if x is None or y is None:
        raise TypeError("np.where takes a condition and two choices, such as np.where(mask, x, 0).")
    # The first of our own arrays sets the order of the axes and of their keys.
    is_swapped = isinstance(y, LinearArray) and not isinstance(x, LinearArray)
    first, second = (y, x) if is_swapped else (x, y)
    lead = as_linear_array(first, (), "A choice of np.where")
    other = as_linear_array(second, axes_of(lead), "A choice of np.where")
    store, table, cells = in_one_table([lead, other])
    choices = Labelled(cells[0], axes_of(lead)), Labelled(cells[1], axes_of(other))
    ours, theirs, axes = broadcast(*choices, not isinstance(second, LinearArray))
    mask = labelled(condition, axes)
    if mask is None or not np.isin(numbers := numbers_in(mask.array), (0, 1)).all():
        raise TypeError("The condition of np.where must hold True or False.")
    pairs = Labelled(np.arange(ours.size).reshape(ours.shape), axes)
    places, flags, axes = broadcast(pairs, Labelled(numbers == 1, mask.axes))
    picked = np.where(flags != is_swapped, ours.ravel()[places], theirs.ravel()[places])
    return from_table(store, table.take(picked), picked.shape, axes)


def _trace(array: Any, offset: int = 0, axis1: int = 0, axis2: int = 1) -> Any:
    return np.diagonal(array, offset, axis1, axis2).sum(-1)


def _diag(array: Any, k: int = 0) -> Any:
    if array.ndim != 2:
        raise TypeError("np.diag takes a matrix of variables. For the reverse: np.eye(len(x)) * x.")
    return np.diagonal(array, k)


def _triangle(function: Callable[..., Any], array: Any, k: int = 0) -> Any:
    return _where(function(np.ones(array.shape, dtype=bool), k), array, 0)


_OTHERS: dict[str, Callable[..., Any]] = {
    "cumsum": lambda array, axis=None: array.cumsum(axis),
    "diag": _diag,
    "diff": _differences,
    "dot": _dot,
    "mean": _mean,
    "ndim": lambda array: array.ndim,
    "shape": lambda array: array.shape,
    "size": lambda array, axis=None: array.size if axis is None else array.shape[axis],
    "sum": _sum,
    "trace": _trace,
    "transpose": lambda array, axes=None: array.transpose(axes),
    "tril": partial(_triangle, np.tril),
    "triu": partial(_triangle, np.triu),
    "where": _where,
}
_SIGNATURES: dict[Any, Callable[..., Any]] = {
    np.concatenate: lambda arrays, axis=0, out=None, dtype=None, casting=None: None,
    np.dot: lambda a, b, out=None: None,
    np.where: lambda condition, x=None, y=None: None,
}
upcalls.numpy_function = numpy_function
