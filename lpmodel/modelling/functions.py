"""`lp.sum`, and the NumPy functions that have a linear meaning."""

from __future__ import annotations

import builtins
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from lpbackend.errors import ModelError
from lpmodel.modelling.arrays import ExpressionArray, LinearArray, from_table, without_axes
from lpmodel.modelling.axes import Axis
from lpmodel.modelling.data import is_pandas
from lpmodel.modelling.scalars import Linear, zero
from lpmodel.modelling.shaped import Shaped
from lpmodel.modelling.store import BLANK
from lpmodel.modelling.table import joined
from lpmodel.modelling.tabulating import moved

# These only pick and place elements, so they can be applied to the cells.
REARRANGING = (
    "broadcast_to", "diagonal", "expand_dims", "flip", "moveaxis", "ravel", "repeat", "reshape",
    "roll", "squeeze", "swapaxes", "take", "tile",
)  # fmt: skip
JOINING = ("column_stack", "concatenate", "hstack", "stack", "vstack")


def sum(items: Any, axis: int | None = None) -> Any:
    """Add up variables, expressions and numbers, in linear time. `lp.sum([])` is an expression.

    Given one array, of any shape, it adds up all the elements, or those along `axis`. The items
    are read once, so a generator that was used before gives zero.
    """
    if isinstance(items, LinearArray):
        return items.sum(axis)
    if axis is not None:
        if not isinstance(axis, Integral):
            raise TypeError("lp.sum takes one iterable, as in lp.sum([x, y]), and perhaps an axis.")
        return ExpressionArray(items).sum(axis)
    if isinstance(items, Linear):
        return +items
    if isinstance(items, Mapping):
        raise TypeError("A sum over a dict would add up its keys. Write lp.sum(items.values()).")
    is_table = isinstance(items, np.ndarray) or is_pandas(items)
    return builtins.sum(np.asarray(items).flat if is_table else items, zero())


def numpy_function(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return what a NumPy function means for our arrays."""
    name = function.__name__
    if name in REARRANGING:
        return partial(_rearranged, function)
    if name in JOINING:
        return partial(_joined, function)
    if name not in _OTHERS:
        known = ", ".join(sorted([*REARRANGING, *JOINING, *_OTHERS]))
        raise TypeError(
            f"np.{name} does not apply to variables, expressions or constraints. For numbers use "
            f"s.value(x). These NumPy functions do apply: {known}."
        )
    return _OTHERS[name]


def _rearranged(function: Any, array: Shaped, *arguments: Any, **keywords: Any) -> Any:
    if function is np.moveaxis or function is np.swapaxes:
        lengths = function(np.empty(range(array.ndim)), *arguments, **keywords).shape
        return array.transpose(lengths)  # each axis was given its own number as its length
    cells = function(array._cells, *arguments, **keywords)
    return array._item(cells, (None,) * np.ndim(cells))


def _joined(function: Any, items: Iterable[Any], *arguments: Any, **keywords: Any) -> Any:
    """Join by position. Keys would be lost, so they must not be needed to line the parts up."""
    arrays = [
        without_axes(zero() + item) if np.ndim(item) == 0 else ExpressionArray(item)
        for item in items
    ]
    for k in range(max(array.ndim for array in arrays)):
        axes = [axis for array in arrays if k < array.ndim and (axis := array._axes[k]) is not None]
        if any(axis.keys != axes[0].keys and set(axis.keys) == set(axes[0].keys) for axis in axes):
            raise ModelError(
                f"np.{function.__name__} goes by position, but the keys differ in order."
            )
    store = next((array._store for array in arrays if not array._store.is_blank), BLANK)
    table = joined([moved(array, array._table(), store) for array in arrays])
    pieces = np.split(np.arange(table.size), np.cumsum([array.size for array in arrays])[:-1])
    shaped = [piece.reshape(array.shape) for piece, array in zip(pieces, arrays, strict=True)]
    cells = function(shaped, *arguments, **keywords)
    return from_table(store, table.take(cells), cells.shape, (None,) * cells.ndim)


def _dot(left: Any, right: Any) -> Any:
    if np.ndim(left) == 0 or np.ndim(right) == 0:
        return left * right
    if np.ndim(right) > 2:
        raise TypeError("np.dot and @ differ beyond two axes. Write what you mean with @.")
    return left @ right if isinstance(left, LinearArray) else right.__rmatmul__(left)


def _differences(array: LinearArray, n: int = 1, axis: int = -1) -> Any:
    """Return each element less the one before it, under the later key."""
    for _ in range(n):
        axis = normalize_axis_index(axis, array.ndim)
        keyed = array._axes[axis]
        later = None if keyed is None else Axis(keyed.keys[1:], keyed.titles)
        axes = (*array._axes[:axis], later, *array._axes[axis + 1 :])
        head = (slice(None),) * axis
        after, before = array._cells[(*head, slice(1, None))], array._cells[(*head, slice(-1))]
        array = array._like(after, axes) - array._like(before, axes)
    return array


_OTHERS: dict[str, Callable[..., Any]] = {
    "cumsum": lambda array, axis=None: array.cumsum(axis),
    "diff": _differences,
    "dot": _dot,
    "mean": lambda array, axis=None: array.mean(axis),
    "ndim": lambda array: array.ndim,
    "shape": lambda array: array.shape,
    "size": lambda array: array.size,
    "sum": lambda array, axis=None, keepdims=False: array.sum(axis, keepdims=keepdims),
    "trace": lambda array, offset=0: np.diagonal(array, offset).sum(-1),
    "transpose": lambda array, axes=None: array.transpose(axes),
}
