"""The user's data, from lists, dicts, NumPy, SciPy, pandas or torch, as labelled arrays."""

from __future__ import annotations

import math
import reprlib
import sys
from collections.abc import Mapping, ValuesView
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from lpbackend.errors import ModelError
from lpmodel.inputs.dense import is_tensor, tensor_values
from lpmodel.modelling.axes import Axes, Axis, Labelled, broadcast
from lpmodel.modelling.reals import LARGEST_WHOLE, as_number


def is_sparse(value: Any) -> bool:
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value)


def is_pandas(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def labelled(value: Any, beside: Axes = ()) -> Labelled | None:
    """Return data as an array with axes, or None if it is not data. The entries are not checked.

    `beside` holds the axes of the array that the data is to meet, lined up from the last.
    """
    if is_pandas(value):
        data = _from_pandas(value)
    elif isinstance(value, Mapping):
        data = _from_mapping(value)
    else:
        array = _plain_array(value)
        return None if array is None else Labelled(array, (None,) * array.ndim)
    return _without_numbering(_unstacked(data, beside), beside)


def numbers_in(array: Any, missing: float | None = None) -> Any:
    """Return a float array, or an object array of floats and Fractions if there is a Fraction.

    None becomes `missing`, if that is given. The result may share memory with `array`.
    """
    kind = array.dtype.kind
    is_huge = (
        kind in "iu" and array.size and max(int(array.max()), -int(array.min())) > LARGEST_WHOLE
    )
    if kind in "biuf" and not is_huge:
        return array.astype(np.float64, copy=False)
    numbers = np.empty(array.size, dtype=object)
    for k, entry in enumerate(array.flat):
        numbers[k] = missing if entry is None else as_number(entry)
        if numbers[k] is None:
            raise TypeError(f"Expected a real number, not {reprlib.repr(entry)}.")
    is_exact = any(isinstance(number, Fraction) for number in numbers)
    return (numbers if is_exact else numbers.astype(np.float64)).reshape(array.shape)


def fitted(value: Any, target: Labelled, what: str, missing: float | None = None) -> Any:
    """Return one number for each cell of `target`, in its shape."""
    data = labelled(missing if value is None else value, target.axes)
    if data is None:
        raise TypeError(f"{what} must hold numbers, not {reprlib.repr(value)}.")
    numbers = Labelled(numbers_in(data.array, missing), data.axes)
    try:
        array = broadcast(target, numbers)[1]
    except ModelError as error:
        raise ModelError(f"{what} does not fit the array. {error}") from None
    if array.shape != target.array.shape:
        raise ModelError(f"{what} has shape {data.array.shape}, not {target.array.shape}.")
    return array


def _plain_array(value: Any) -> Any:
    if is_tensor(value):
        if value.requires_grad:
            raise TypeError(
                "A model cannot keep the gradient of a tensor. Pass tensor.detach(), "
                "or use lp.solve_batch, which is differentiable."
            )
        return tensor_values("given", value.to_dense())
    if isinstance(value, np.ndarray):
        if np.any(getattr(value, "mask", False)):
            raise ModelError("The array has masked entries. Give them values with .filled().")
        return np.asarray(value)
    if is_sparse(value):
        return value.toarray()
    if isinstance(value, ValuesView):
        value = list(value)
    if (number := as_number(value)) is not None:
        return np.array(value if type(value) is int else number)
    if isinstance(value, list | tuple | range) or hasattr(value, "__array__"):
        try:
            return np.asarray(value)
        except ValueError:
            raise ModelError(f"{reprlib.repr(value)} is not a rectangular array.") from None
    return None


def _from_pandas(table: Any) -> Labelled:
    array = table.to_numpy()
    if array.dtype == object:
        array = np.where(table.isna().to_numpy(), math.nan, array)
    return Labelled(array, tuple(Axis(index.tolist(), index.names) for index in table.axes))


def _without_numbering(data: Labelled, beside: Axes) -> Labelled:
    """Drop integer labels that meet an axis of positions: `[0]` must not change its meaning."""
    axes = list(data.axes)
    for back in range(-min(len(axes), len(beside)), 0):
        axis = axes[back]
        if beside[back] is None and axis and all(isinstance(key, Integral) for key in axis.keys):
            axes[back] = None
    return Labelled(data.array, tuple(axes))


def _from_mapping(mapping: Mapping[Any, Any]) -> Labelled:
    # Keys that are positions go in their order, which is how they meet an axis without keys.
    is_numbered = all(k in mapping for k in range(len(mapping)))
    axis = Axis(sorted(mapping) if is_numbered else mapping)
    values = [mapping[key] for key in axis.keys]
    if values and all(isinstance(value, Mapping) for value in values):
        rows = [_from_mapping(value) for value in values]
        arrays = [broadcast(rows[0], row)[1] for row in rows]
        return Labelled(np.stack(arrays), (axis, *rows[0].axes))
    array = _plain_array(values)
    return Labelled(array, (axis,) + (None,) * (array.ndim - 1))


def _unstacked(data: Labelled, beside: Axes) -> Labelled:
    """Spread a flat table with keys such as (plant, market) over the axes that they stand for."""
    flat = data.axes[0]
    if len(data.axes) != 1 or flat is None or len(beside) < 2 or flat.width == 1:
        return data
    count = width = 0
    while count < len(beside) and width < flat.width:
        count += 1
        axis = beside[-count]
        width += 1 if axis is None else axis.width
    if count == 1 or width != flat.width:
        return data
    axes, keys, first = [], [()], 0
    for ours in beside[-count:]:
        last = first + (1 if ours is None else ours.width)
        parts = tuple(range(first, last))
        found = list(flat.groups(parts))
        if ours is None and set(found) == {(k,) for k in range(len(found))}:
            found.sort()
        axes.append(flat.of_parts(found, parts))
        keys = [key + part for key in keys for part in found]
        first = last
    order = Axis(keys).order_in(flat)
    array = data.array if order is None else data.array[order]
    return Labelled(array.reshape([len(axis) for axis in axes]), tuple(axes))
