"""Add many columns or rows to a model: all of them, or after an error none."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.modelling import errors
from lpmodel.modelling.arrays.constraint_arrays import ConstraintArray, constraint_array
from lpmodel.modelling.arrays.shaped import fitted_bounds
from lpmodel.modelling.arrays.variable_arrays import VariableArray, fitted_flags, variable_array
from lpmodel.modelling.bounds import LOWER, UPPER
from lpmodel.modelling.expressions.constraints import Constraint, add_row, save_row_count
from lpmodel.modelling.expressions.scalars import Operand
from lpmodel.modelling.expressions.table import TermTable
from lpmodel.modelling.expressions.tabulating import moved
from lpmodel.modelling.expressions.terms import counts_up
from lpmodel.modelling.labels.axes import Axes, Axis, Labelled, PositionalAxis, make_axis
from lpmodel.modelling.labels.data import is_pandas
from lpmodel.modelling.reals import moved_bounds
from lpmodel.modelling.storage.exact_coefficients import SERIAL_MASK, require_room
from lpmodel.modelling.storage.names import NamedArray
from lpmodel.modelling.storage.store import Store
from lpmodel.modelling.storage.transactions import atomic, save_attributes


def add_columns(
    store: Store, given: Iterable[Any], name: Any, lower: Any, upper: Any, integer: Any, binary: Any
) -> VariableArray:
    shape, axes = zip(*map(make_axis, given), strict=True)
    require_room(store.columns.count + math.prod(shape))  # before any array of that size is made
    target = Labelled(np.broadcast_to(0, shape), axes)
    lower, upper = fitted_bounds(lower, target, LOWER), fitted_bounds(upper, target, UPPER)
    binary = fitted_flags(binary, target, "binary")
    integer = fitted_flags(integer, target, "integer") | binary
    if binary.any():
        lower = np.where(binary & (lower < 0), 0.0, lower)
        upper = np.where(binary & (upper > 1), 1.0, upper)
    return _add_block(store, name, shape, axes, lower, upper, integer.ravel())


@atomic
def _add_block(
    store: Store, name: Any, shape: tuple[int, ...], axes: Axes, lower: Any, upper: Any, kind: Any
) -> VariableArray:
    block = NamedArray(name, store.columns.count, shape, axes)
    return variable_array(store, store.columns.extend(lower, upper, kind, block), axes)


def add_rows(store: Store, given: Any, name: Any) -> ConstraintArray:
    if isinstance(given, ConstraintArray):
        return _add_one_array(store, given, name)
    # A generator may use the model, so it runs before the edit begins.
    return _add_members(store, _read_once(given), name)


@atomic
def _add_one_array(store: Store, given: ConstraintArray, name: Any) -> ConstraintArray:
    array = given._unbound()
    save_row_count(store)
    _bind(array, store, _add_array(store, array, name))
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
            item._bind(store, rows)
        else:
            _bind(item, store, rows)
    return constraint_array(store, serials, axes)


def _bind(array: ConstraintArray, store: Store, serials: Any) -> None:
    save_attributes(array, "_store", "_cells", "_comparisons")
    array._bind(store, serials)


def _read_once(given: Any) -> Labelled:
    """Return the members of a collection in a list, and its keys. Inner ones are read too."""
    if isinstance(given, Mapping) or (is_pandas(given) and given.ndim == 1):
        pairs = list(given.items())
        members, axis = [member for _, member in pairs], Axis(key for key, _ in pairs)
    elif (
        isinstance(given, Iterable)
        and not isinstance(given, str | Operand)
        and not is_pandas(given)
    ):
        members, axis = list(given), None
    else:
        raise errors.not_a_constraint(given)
    ours = Constraint, ConstraintArray
    return Labelled(
        [item._unbound() if isinstance(item, ours) else _read_once(item) for item in members],
        (axis,),
    )


def _add_collection(store: Store, given: Labelled, added: list[tuple[Any, Any]]) -> Labelled:
    """Add the members without names. If all have one shape, the collection is a further axis."""
    first = store.rows.count
    outlines: dict[tuple[int, ...], Axes] = {}
    for k, item in enumerate(given.array):
        try:
            if isinstance(item, Constraint):
                added.append((item, add_row(store, item, None)))
                outlines[()] = ()
                continue
            if isinstance(item, ConstraintArray):
                serials, axes = _add_array(store, item, None), item._axes
                added.append((item, serials))
            else:
                serials, axes = _add_collection(store, item, added)
        except ModelError as error:
            key = k if given.axes[0] is None else given.axes[0].keys[k]
            raise ModelError(f"At [{key!r}] of the constraints given: {error}") from None
        known = outlines.setdefault(serials.shape, axes)
        outlines[serials.shape] = tuple(map(_shared, known, axes))
    serials = np.arange(first, store.rows.count)
    if len(outlines) > 1:
        return Labelled(serials, (None,))
    shape, axes = outlines.popitem() if outlines else ((), ())
    return Labelled(serials.reshape(len(given.array), *shape), given.axes + axes)


def _shared(first: Axis | None, second: Axis | None) -> Axis | None:
    is_same = first is second or (
        first is not None and second is not None and first.keys == second.keys
    )
    if not is_same:
        return None
    return second if isinstance(second, PositionalAxis) else first


def _add_array(store: Store, array: ConstraintArray, name: Any) -> Any:
    if array._comparisons is None:
        raise errors.added_meanwhile(array)
    table, lower, upper, sense = array._comparisons
    block = NamedArray(name, store.rows.count, array.shape, array._axes)
    cells = np.require(array._cells.ravel(), requirements="W")
    if len(cells) != table.size or not counts_up(cells):
        table, lower, upper = table.take(cells), lower[cells], upper[cells]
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
