"""The user's data, from lists, dicts, NumPy, SciPy, pandas, xarray or torch, as labelled arrays."""

from __future__ import annotations

import math
import reprlib
import sys
from collections.abc import Mapping, ValuesView
from fractions import Fraction
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.core.inputs.dense import is_tensor, tensor_values
from lpmodel.core.inputs.matrix import is_scipy_sparse
from lpmodel.modelling.errors import warn
from lpmodel.modelling.labels.alignment import aligned, best_pairings, broadcast, stretched
from lpmodel.modelling.labels.axes import (
    Axes,
    Axis,
    Labelled,
    Origin,
    PositionalAxis,
    is_xarray,
    listed,
)
from lpmodel.modelling.labels.unstacking import unstacked
from lpmodel.modelling.reals import LARGEST_EXACT_INTEGER, as_number


class KeyedNumbers(np.ndarray[Any, Any]):
    """Numbers that remember the axes of the array from which they were read."""

    _remembered_axes: Axes | None = None


def is_pandas(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def has_labels(value: Any) -> bool:
    """Say whether data has labels: its own, or those of the rows that it lists."""
    while isinstance(value, list | tuple) and value:
        value = value[0]
    return isinstance(value, Mapping) or is_pandas(value) or is_xarray(value)


def labelled(value: Any, beside: Axes = (), entries: Any = None) -> Labelled | None:
    """Return data as an array with axes, or None if it is not data. The entries are not checked.

    `beside` holds the axes of the array that the data is to meet. An array of `entries` stands in
    for the data's own.
    """
    if type(value) is np.ndarray:
        return Labelled(value, (None,) * value.ndim)
    if is_pandas(value):
        data = _from_pandas(value)
    elif is_xarray(value):
        data = _from_xarray(value, beside)
    elif isinstance(value, Mapping):
        data = _from_mapping(value)
    elif has_labels(value):
        data = _from_rows(value, None)
    else:
        warn_if_misplaced(value, beside)
        array = _plain_array(value)
        return None if array is None else Labelled(array, (None,) * array.ndim)
    return unstacked(data if entries is None else Labelled(entries, data.axes), beside)


def warn_if_misplaced(value: Any, beside: Axes) -> None:
    """Warn if bounds or costs that were read from one array go to another's keys out of turn."""
    axes = value._remembered_axes if isinstance(value, KeyedNumbers) else None
    if not axes or len(axes) > len(beside):
        return
    outline = np.broadcast_to(0, [1 if axis is None else len(axis) for axis in beside])
    places = best_pairings(Labelled(outline, beside), Labelled(value, axes))[0]
    for k, (axis, place) in enumerate(zip(axes, places, strict=True), len(beside) - len(axes)):
        other = beside[place]
        if axis is None or other is None or not axis.has_keys_of(other):
            continue
        if place != k or axis.keys != other.keys:
            warn(
                f"Numbers that were read under the keys {listed(axis.keys)} go by position, but "
                "here those keys lie in another order or on another axis. To match by key, "
                "write dict(zip(x.axes[0], x.upper)); to go by position, np.asarray(x.upper)."
            )
            return


def numbers_in(array: Any, missing: float | None = None) -> Any:
    """Return a float array, or an object array of floats and Fractions if there is a Fraction.

    None becomes `missing`, if that is given. The result may share memory with `array`.
    """
    kind = array.dtype.kind
    largest = max(int(array.max()), -int(array.min())) if kind in "iu" and array.size else 0
    if kind in "biuf" and largest <= LARGEST_EXACT_INTEGER:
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
        array = stretched(*aligned(target, numbers, may_grow=False))[1]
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
    if is_scipy_sparse(value):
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


def _from_xarray(table: Any, beside: Axes) -> Labelled:
    axes: list[Axis | None] = []
    for name, length in table.sizes.items():
        if name in table.indexes:
            index = table.indexes[name]
            titles = index.names if index.nlevels > 1 else [name]
            axes.append(PositionalAxis(index.tolist(), titles, Origin.COORDINATES))
        else:  # a dimension without coordinates runs along the axis of its name, in its order
            named = (axis for axis in beside if axis is not None and axis.titles == (name,))
            axes.append(next((axis for axis in named if len(axis) == length), None))
    return Labelled(table.to_numpy(), tuple(axes))


def _from_mapping(mapping: Mapping[Any, Any]) -> Labelled:
    # Keys that are positions go in their order, which is how they meet an axis without keys.
    is_numbered = all(k in mapping for k in range(len(mapping)))
    axis = Axis(sorted(mapping) if is_numbered else mapping)
    return _from_rows([mapping[key] for key in axis.keys], axis)


def _from_rows(values: Any, axis: Axis | None) -> Labelled:
    """Stack the values of a dict or the items of a list, matching the labels that they have."""
    kinds = set(map(type, values))
    if kinds <= {int, float} or not any(map(has_labels, values)):
        array = _plain_array(values)
        return Labelled(array, (axis,) + (None,) * (array.ndim - 1))
    rows = [row for value in values if (row := labelled(value)) is not None]
    if len(rows) < len(values) or len({len(row.axes) for row in rows}) > 1:
        raise ModelError(f"{reprlib.repr(values)} is not a rectangular array.")
    first = next(row for row, value in zip(rows, values, strict=True) if has_labels(value))
    if not any(isinstance(value, Mapping) for value in values):
        # Rows from pandas need not share their labels, and then go by position.
        axes = [None if a is None else PositionalAxis(a.keys, a.titles) for a in first.axes]
        first = Labelled(first.array, tuple(axes))
    arrays = [broadcast(first, row)[1] for row in rows]
    return Labelled(np.stack(arrays), (axis, *first.axes))
