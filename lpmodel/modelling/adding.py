"""Add many columns or rows to a model: all of them, or after an error none."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.modelling import errors
from lpmodel.modelling.arrays.constraint_arrays import (
    ConstraintArray,
    bind_array,
    comparisons_of,
    constraint_array,
    unbound_array,
)
from lpmodel.modelling.arrays.shaped import axes_of, fitted_bounds
from lpmodel.modelling.arrays.variable_arrays import VariableArray, fitted_flags, variable_array
from lpmodel.modelling.bounds import LOWER, UPPER
from lpmodel.modelling.expressions.constraints import Constraint, bind, unbound
from lpmodel.modelling.expressions.insertion import add_row, save_row_count
from lpmodel.modelling.expressions.operand import Operand
from lpmodel.modelling.expressions.table import TermTable
from lpmodel.modelling.expressions.tabulating import moved
from lpmodel.modelling.labels.axes import Axes, Axis, Labelled, PositionalAxis, make_axis
from lpmodel.modelling.labels.data import is_pandas
from lpmodel.modelling.reals import moved_bounds
from lpmodel.modelling.storage.exact_coefficients import SERIAL_MASK, require_room
from lpmodel.modelling.storage.names import NamedArray
from lpmodel.modelling.storage.store import Store
from lpmodel.modelling.storage.transactions import atomic


def add_columns(
    store: Store, given: Iterable[Any], name: Any, lower: Any, upper: Any, *flags: Any
) -> VariableArray:
    """Add an array of variables. The `flags` say which are integer, binary and semi-continuous."""
    integer, binary, semi = flags
    shape, axes = zip(*map(make_axis, given), strict=True)
    require_room(store.columns.count + math.prod(shape))  # before any array of that size is made
    target = Labelled(np.broadcast_to(0, shape), axes)
    lower, upper = fitted_bounds(lower, target, LOWER), fitted_bounds(upper, target, UPPER)
    binary = fitted_flags(binary, target, "binary")
    integer = fitted_flags(integer, target, "integer") | binary
    if binary.any():
        lower = np.where(binary & (lower < 0), 0.0, lower)
        upper = np.where(binary & (upper > 1), 1.0, upper)
    semi = None if semi is False else fitted_flags(semi, target, "semicontinuous")
    return _add_block(store, name, target, semi, lower, upper, integer.ravel())


@atomic
def _add_block(store: Store, name: Any, like: Labelled, semi: Any, *fields: Any) -> VariableArray:
    """Add columns with the bounds and integrality in `fields`."""
    block = NamedArray(name, store.columns.count, like.array.shape, like.axes)
    lower, upper, kind = fields
    serials = store.columns.extend(lower, upper, kind, block)
    if semi is not None:
        store.set_semicontinuous(serials[semi], semi[semi])
    return variable_array(store, serials, like.axes)


def add_rows(store: Store, given: Any, name: Any) -> ConstraintArray:
    if isinstance(given, ConstraintArray):
        return _add_one_array(store, given, name)
    # A generator may use the model, so it runs before the edit begins.
    return _add_members(store, _read_once(given), name)


@atomic
def _add_one_array(store: Store, given: ConstraintArray, name: Any) -> ConstraintArray:
    array: ConstraintArray = unbound_array(given)
    save_row_count(store)
    bind_array(array, store, _add_array(store, array, name))
    return array


@atomic
def _add_members(store: Store, given: Labelled, name: Any) -> ConstraintArray:
    first = store.rows.count
    added: list[tuple[Any, Any]] = []
    save_row_count(store)
    serials, axes = _add_collection(store, given, added)
    store.rows.names.add_block(NamedArray(name, first, serials.shape, axes))
    for item, rows in added:
        if type(item) is Constraint:
            bind(item, store, rows)
        else:
            bind_array(item, store, rows)
    return constraint_array(store, serials, axes)


def _read_once(given: Any) -> Labelled:
    """Return the members of a collection in a list, and its keys. Inner ones are read too."""
    is_table = is_pandas(given)
    if isinstance(given, Mapping) or (is_table and given.ndim == 1):
        pairs = list(given.items())
        members, axis = [member for _, member in pairs], Axis(key for key, _ in pairs)
    elif isinstance(given, Iterable) and not isinstance(given, str | Operand) and not is_table:
        members, axis = list(given), None
    else:
        raise errors.not_a_constraint(given)
    return Labelled(list(map(_member, members)), (axis,))


def _member(item: Any) -> Any:
    if isinstance(item, Constraint):
        return unbound(item)
    return unbound_array(item) if isinstance(item, ConstraintArray) else _read_once(item)


def _add_collection(store: Store, given: Labelled, added: list[tuple[Any, Any]]) -> Labelled:
    """Add the members without names. If all have one shape, the collection is a further axis."""
    first = store.rows.count
    axes_by_shape: dict[tuple[int, ...], Axes] = {}
    for k, item in enumerate(given.array):
        try:
            if isinstance(item, Constraint):
                added.append((item, add_row(store, item, None)))
                axes_by_shape[()] = ()
                continue
            if isinstance(item, ConstraintArray):
                serials, axes = _add_array(store, item, None), axes_of(item)
                added.append((item, serials))
            else:
                serials, axes = _add_collection(store, item, added)
        except ModelError as error:
            key = k if given.axes[0] is None else given.axes[0].keys[k]
            raise ModelError(f"At [{key!r}] of the constraints given: {error}") from None
        known = axes_by_shape.setdefault(serials.shape, axes)
        axes_by_shape[serials.shape] = tuple(map(_shared, known, axes))
    serials = np.arange(first, store.rows.count)
    if len(axes_by_shape) > 1:
        return Labelled(serials, (None,))
    shape, axes = axes_by_shape.popitem() if axes_by_shape else ((), ())
    return Labelled(serials.reshape(len(given.array), *shape), given.axes + axes)


def _shared(first: Axis | None, second: Axis | None) -> Axis | None:
    if first is None or second is None or (first is not second and first.keys != second.keys):
        return None
    return second if isinstance(second, PositionalAxis) else first


def _add_array(store: Store, array: ConstraintArray, name: Any) -> Any:
    table, lower, upper, sense = comparisons_of(array)
    block = NamedArray(name, store.rows.count, array.shape, axes_of(array))
    table = moved(array, table, store)
    _require_finite(store, table, block)
    table, exact_constants = table.without_constant_terms(store.scales)
    if store.columns.removed_count:
        store.columns.living(table.symbols & SERIAL_MASK)
    constants = table.constants
    if exact_constants:
        constants = constants.astype(object)
        constants[list(exact_constants)] = list(exact_constants.values())
    if constants.any():
        lower, upper = moved_bounds(lower, constants), moved_bounds(upper, constants)
    serials = store.rows.extend(lower, upper, sense, block)
    store.matrix.entries.extend(table.owners(block.start), table.symbols, table.values)
    return serials


def _require_finite(store: Store, table: TermTable, block: NamedArray) -> None:
    if not (is_finite := np.isfinite(table.values)).all():
        k = is_finite.argmin()
        cell, symbol, value = table.owners()[k], table.symbols.item(k), table.values[k]
    elif not (is_finite := np.isfinite(table.constants)).all():
        cell, symbol, value = is_finite.argmin(), None, table.constants[is_finite.argmin()]
    else:
        return
    raise store.not_finite(symbol, value, f"constraint {block.name or ''}{block.subscript(cell)}")
