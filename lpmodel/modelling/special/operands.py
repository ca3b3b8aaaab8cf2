"""The arguments of special constraints: expressions and variables, alone or gathered in any way."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, ValuesView
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from lpbackend.core.specials import Affine
from lpmodel.modelling import errors
from lpmodel.modelling.arrays.expression_arrays import (
    ExpressionArray,
    LinearArray,
    table_of,
    without_axes,
)
from lpmodel.modelling.arrays.shaped import axes_of, cells_of, with_cells
from lpmodel.modelling.expressions.scalars import Linear, zero
from lpmodel.modelling.expressions.tabulating import moved
from lpmodel.modelling.labels.axes import Axis, Labelled
from lpmodel.modelling.reals import as_number
from lpmodel.modelling.storage.coefficients import rounded
from lpmodel.modelling.storage.exact_coefficients import ONE
from lpmodel.modelling.storage.store import Store


def as_array(given: Any, ragged: bool = False) -> LinearArray:
    """Return an expression as an array without axes, and a collection as an array.

    The arrays in a list or dict are broadcast and stacked, or if `ragged`, joined end to end.
    """
    if isinstance(given, LinearArray):
        return given
    if isinstance(given, Linear) or as_number(given) is not None:
        return without_axes(zero() + given)
    collection = list(given) if isinstance(given, Iterator | ValuesView) else given
    items = list(collection.values()) if isinstance(collection, dict) else collection
    if not (isinstance(items, list | tuple) and any(map(_is_array, items))):
        return ExpressionArray(collection)
    if ragged:
        parts = [as_array(item, ragged) for item in items]
        return ExpressionArray(np.concatenate([part.reshape(part.size) for part in parts]))
    return _stacked(items, Axis(collection) if isinstance(collection, dict) else None)


def _is_array(item: Any) -> bool:
    return isinstance(item, LinearArray) or getattr(item, "ndim", 0) > 0


def _stacked(items: Sequence[Any], new_axis: Axis | None) -> LinearArray:
    """Broadcast as a sum does, in which our own arrays come first to set the order of the keys."""
    ours_first = sorted(items, key=lambda item: not isinstance(item, LinearArray))
    total: Any = reduce(add, ours_first, zero())
    blank: Any = np.where(False, total, 0)  # 0 * total would turn an infinity into NaN.
    stacked: Any = np.stack([blank + item for item in items])  # This alone would lose the keys.
    return ExpressionArray(
        with_cells(stacked, cells_of(stacked).array, (new_axis, *axes_of(blank)))
    )


def affine(store: Store, array: LinearArray, place: str) -> Affine:
    """Return the elements of an array in floats, on the serials of columns in `store`."""
    table = moved(array, table_of(array), store)
    for k in np.flatnonzero(~np.isfinite(table.values))[:1]:
        raise store.not_finite(table.symbols.item(k), table.values[k], place)
    owners, serials, values = rounded(table.owners(), table.symbols, table.values, store.scales)
    is_constant, constants = serials == ONE, table.constants.copy()
    constants[owners[is_constant]] += values[is_constant]
    for k in np.flatnonzero(~np.isfinite(constants))[:1]:
        raise store.not_finite(None, constants[k], place)
    kept = ~is_constant & (values != 0)
    return Affine.of(owners[kept], store.columns.living(serials[kept]), values[kept], constants)


def variables_in(store: Store, given: Any, wanted: str, advice: str) -> Labelled:
    """Return the serials of a variable or a collection of them, in its shape and with its keys."""
    array = as_array(given)
    start, serials, values, constants = affine(store, array, wanted)
    if (np.diff(start) != 1).any() or (values != 1).any() or constants.any():
        raise TypeError(f"Expected variables as {wanted}, not {errors.quoted(given)}. {advice}")
    return Labelled(serials.reshape(array.shape), axes_of(array))
