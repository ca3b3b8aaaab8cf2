"""The arguments of special constraints: expressions and variables, alone or gathered in any way."""

from __future__ import annotations

from collections.abc import Iterator, ValuesView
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
from lpmodel.modelling.labels.axes import Labelled
from lpmodel.modelling.reals import as_number
from lpmodel.modelling.storage.coefficients import rounded
from lpmodel.modelling.storage.exact_coefficients import ONE
from lpmodel.modelling.storage.store import Store


def as_array(given: Any, ragged: bool = False) -> LinearArray:
    """Return an expression as an array without axes, and a collection as an array.

    The arrays in a list are broadcast and stacked, or if `ragged`, joined end to end.
    """
    if isinstance(given, LinearArray):
        return given
    if isinstance(given, Linear) or as_number(given) is not None:
        return without_axes(zero() + given)
    items = list(given) if isinstance(given, Iterator | ValuesView) else given
    if not (isinstance(items, list | tuple) and any(isinstance(i, LinearArray) for i in items)):
        return ExpressionArray(items)
    if ragged:
        parts = [as_array(item, ragged) for item in items]
        return ExpressionArray(np.concatenate([part.reshape(part.size) for part in parts]))
    blank = sum(0 * item for item in items if isinstance(item, LinearArray))
    layers = [blank + item for item in items]
    stacked: Any = np.stack(layers)  # This goes by position, so the keys are put back.
    return ExpressionArray(
        with_cells(stacked, cells_of(stacked).array, (None, *axes_of(layers[0])))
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
