"""Add variables that equal an absolute value, a maximum, a minimum or a piecewise function."""

from __future__ import annotations

import math
import reprlib
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.program import INFINITE_BOUND
from lpbackend.core.specials import FunctionKind, Functions
from lpmodel.modelling.arrays.expression_arrays import LinearArray
from lpmodel.modelling.arrays.shaped import axes_of, cells_of
from lpmodel.modelling.arrays.variable_arrays import variable_array
from lpmodel.modelling.expressions.insertion import add_variable
from lpmodel.modelling.expressions.operand import Operand
from lpmodel.modelling.handles import location_of
from lpmodel.modelling.labels.alignment import aligned, stretched
from lpmodel.modelling.labels.axes import Axes, Axis, Labelled
from lpmodel.modelling.labels.data import labelled, numbers_in
from lpmodel.modelling.labels.naming import axis_numbers
from lpmodel.modelling.reals import as_number
from lpmodel.modelling.special.operands import affine, as_array
from lpmodel.modelling.storage.names import NamedArray
from lpmodel.modelling.storage.special_store import put
from lpmodel.modelling.storage.store import Store
from lpmodel.modelling.storage.transactions import atomic


def add_abs(store: Store, given: Any, name: Any) -> Any:
    array = as_array(given)
    return _define(store, "abs", array, axes_of(array), name, None)


def add_extreme(store: Store, kind: FunctionKind, given: Any, name: Any, axis: Any) -> Any:
    """Add the maximum or the minimum of all elements, or along some axes."""
    if isinstance(name, Operand) or as_number(name) is not None:
        raise TypeError(f"add_{kind} takes its expressions in one list: add_{kind}([x, y]).")
    array = as_array(given, ragged=axis is None)
    axes = axes_of(array)
    reduced = range(array.ndim) if axis is None else axis_numbers(axes, axis)
    kept = [k for k in range(array.ndim) if k not in reduced]
    if not math.prod(array.shape[k] for k in reduced):
        raise ModelError(f"add_{kind} needs at least one expression to choose from.")
    ordered = array.transpose(*kept, *reduced) if kept else array
    return _define(store, kind, ordered, tuple(axes[k] for k in kept), name, None)


def add_piecewise(store: Store, given: Any, breakpoints: Any, values: Any, name: Any) -> Any:
    array = as_array(given)
    xs, keys = _points(breakpoints, array, "breakpoints")
    ys, own = _points(values, array, "values")
    if keys is not None and own is not None and keys.has_keys_of(own):
        ys = ys if (order := keys.order_in(own)) is None else ys[:, order]
    if xs.shape != ys.shape or xs.shape[1] < 2:
        raise ModelError(
            "A piecewise function needs a value for each of two or more breakpoints, "
            f"not {ys.shape[1]} for {xs.shape[1]}."
        )
    for k, i in np.argwhere(np.diff(xs) <= 0)[:1]:
        advice = " For a jump, add a binary and add_indicator." * bool(xs[k, i] == xs[k, i + 1])
        raise ModelError(
            f"The breakpoints must increase, but {xs[k, i + 1]:g} follows {xs[k, i]:g}.{advice}"
        )
    if (np.abs(np.diff(ys)) >= INFINITE_BOUND * np.diff(xs)).any():
        raise ModelError("Two breakpoints are so close that the slope between them is infinite.")
    return _define(store, "piecewise", array, axes_of(array), name, (xs, ys))


def _points(given: Any, array: LinearArray, what: str) -> tuple[Any, Axis | None]:
    """Return a row of numbers for each element, and the data's last axis, along which they run."""
    data = labelled(given)
    if data is None or not data.axes:
        raise TypeError(f"The {what} must be a list of numbers, not {reprlib.repr(given)}.")
    *shape, count = data.array.shape
    numbers = numbers_in(data.array).astype(np.float64).reshape(math.prod(shape), count)
    for number in numbers[~(np.abs(numbers) < INFINITE_BOUND)][:1]:
        raise ModelError(f"The {what} must be finite numbers, but one is {number}.")
    rows = Labelled(np.arange(len(numbers)).reshape(shape), data.axes[:-1])
    try:
        chosen = stretched(*aligned(cells_of(array), rows, may_grow=False))[1]
    except ModelError as error:
        raise ModelError(f"The {what} do not fit the array. {error}") from None
    if chosen.shape != array.shape:
        fits = (*array.shape, count)
        raise ModelError(f"The {what} have shape {data.array.shape}, not ({count},) or {fits}.")
    return numbers[chosen.ravel()], data.axes[-1]


@atomic
def _define(
    store: Store, kind: FunctionKind, operands: LinearArray, axes: Axes, name: Any, points: Any
) -> Any:
    """Add a result for each place on the leading `axes` of the operands."""
    shape, arity = operands.shape[: len(axes)], math.prod(operands.shape[len(axes) :])
    expressions, count = affine(store, operands, f"add_{kind}"), math.prod(shape)
    if axes:
        block = NamedArray(name, store.columns.count, shape, axes)
        open_ends = np.full(count, -math.inf), np.full(count, math.inf)
        made: Any = variable_array(store, store.columns.extend(*open_ends, False, block), axes)
    else:
        made = add_variable(store, None, None, False, name)
    serials = np.ravel(location_of(made)[1])
    family = Functions(kind, arity, serials, expressions, *(points or np.empty((2, count, 0))))
    put(store.special().functions, dict.fromkeys(serials.tolist(), family))
    return made
