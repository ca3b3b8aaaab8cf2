"""`lp.spread`: from nodes to arcs, or from buses to generators. It is the transpose of `sum_by`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.modelling.arrays.frames import pandas_index
from lpmodel.modelling.arrays.indexing import parts_of_keys
from lpmodel.modelling.arrays.shaped import Shaped, axes_of, cells_of, with_cells
from lpmodel.modelling.labels.axes import Axis, Labelled, is_xarray, listed, read_axis
from lpmodel.modelling.labels.data import is_pandas, labelled
from lpmodel.modelling.labels.mappings import is_mapping, read_mapping
from lpmodel.modelling.labels.naming import axis_number, axis_with_keys, keys_by_axis


def spread(values: Any, over: Any, part: Any = None, *, axis: int | str | None = None) -> Any:
    """Return for each arc the value at one of its ends, or for each key that of its group.

    `spread(price, arcs, 0)` has `price[i]` under each key (i, j), and `spread(price, bus_of)` has
    `price[bus_of[g]]` under each key g. The result is matched by label.

    Args:
        values: Variables or expressions, which give an array; pandas or xarray data, which give
            the same; or a dict or an array, which give a dict.
        over: With `part`, tuple keys or an array that has them. Without, a dict or Series.
        part: The part of each key to look up, by number or by name, or a list of parts.
        axis: The axis of `values` to look in, if its name or keys do not tell.
    """
    new_axis, wanted, titles = _lookups(over, part)
    if isinstance(values, Mapping) and axis in (None, 0):
        source: Labelled | None = Labelled(np.empty(len(values)), (Axis(values),))
    else:
        source = cells_of(values) if isinstance(values, Shaped) else labelled(values)
    if source is None or not source.axes:
        raise TypeError(f"spread takes an array, a dict or a table of values, not {values!r}.")
    array, axes = source
    if axis is None:
        axis = axis_with_keys(axes, array.shape, dict.fromkeys(wanted).keys(), titles)
    axis = axis_number(axes, axis)
    position = Axis(keys_by_axis(axes, array.shape)[axis]).position
    if missing := [key for key in dict.fromkeys(wanted) if key not in position]:
        raise ModelError(f"The values to spread are missing {listed(missing)}.")
    places = np.array([position[key] for key in wanted], dtype=np.intp)
    if isinstance(values, Shaped):
        new_axes = (*axes[:axis], new_axis, *axes[axis + 1 :])
        return with_cells(values, array.take(places, axis), new_axes)
    if is_xarray(values):
        return _spread_data_array(values, axis, places, new_axis)
    if is_pandas(values):
        return values.take(places, axis=axis).set_axis(pandas_index(new_axis, 0), axis=axis)
    if axis and (isinstance(values, Mapping) or any(axes)):
        raise ModelError("Nested data is spread along its first axis only. Pass a DataFrame.")
    rows = values if isinstance(values, Mapping) or any(axes) else np.moveaxis(array, axis, 0)
    return {key: rows[old] for key, old in zip(new_axis.keys, wanted, strict=True)}


def _lookups(over: Any, part: Any) -> tuple[Axis, list[Any], tuple[Any, ...]]:
    """Return the new axis, the key to look up for each of its keys, and the name of those."""
    if part is None:
        if not is_mapping(over):
            raise TypeError("spread needs a mapping, or tuple keys and the part of them to use.")
        return read_mapping(over)
    if isinstance(over, Shaped):
        found = [axis for axis in axes_of(over) if axis is not None and axis.width > 1]
        if len(found) != 1:
            raise TypeError("spread needs an array with exactly one axis whose keys are tuples.")
        axis: Axis | None = Axis(found[0].keys, found[0].titles)
    else:
        axis = read_axis(over.index if is_pandas(over) else over)[1]
    parts = parts_of_keys(axis, part, "spread")
    assert axis is not None
    ends = axis.of_parts((tuple(key[k] for k in parts) for key in axis.keys), parts)
    return axis, list(ends.keys), ends.titles


def _spread_data_array(values: Any, axis: int, places: Any, new_axis: Axis) -> Any:
    old, index = values.dims[axis], pandas_index(new_axis, 0)
    picked = values.isel({old: places}).drop_vars(old, errors="ignore")
    coordinates = type(values)(np.zeros(len(index)), coords=[index])
    (new,) = coordinates.dims
    return picked.rename({old: new}).assign_coords(coordinates.coords)
