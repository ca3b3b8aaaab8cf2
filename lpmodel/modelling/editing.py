"""Edits that concern several parts of a model, and loading one from arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.triplets import triplets_of
from lpmodel.core.named import NamedProblem
from lpmodel.modelling import errors
from lpmodel.modelling.arrays.constraint_arrays import ConstraintArray
from lpmodel.modelling.arrays.expression_arrays import LinearArray
from lpmodel.modelling.arrays.shaped import Shaped, cells_of
from lpmodel.modelling.arrays.variable_arrays import VariableArray
from lpmodel.modelling.bounds import AT_MOST
from lpmodel.modelling.expressions.constraints import Constraint
from lpmodel.modelling.expressions.insertion import add_variable, checked_terms
from lpmodel.modelling.expressions.operand import Operand
from lpmodel.modelling.expressions.scalars import Expression, Linear, Variable, serial_of, zero
from lpmodel.modelling.handles import location_of, store_of
from lpmodel.modelling.labels.data import fitted
from lpmodel.modelling.reals import Number, as_float, as_number, required_number
from lpmodel.modelling.special.handles import (
    SpecialConstraint,
    SpecialConstraintArray,
    remove_special,
)
from lpmodel.modelling.storage.coefficients import Coefficients
from lpmodel.modelling.storage.exact_data import put_exact_data
from lpmodel.modelling.storage.store import Store
from lpmodel.modelling.storage.transactions import atomic, save_attributes


def serials_of(store: Store, item: Any, kinds: Any, wanted: str) -> Any:
    """Return the serials of a variable, a constraint or an array, which must live in `store`."""
    if not isinstance(item, kinds):
        raise TypeError(f"Expected {wanted}, not {errors.quoted(item)}.")
    group, serials = location_of(item)
    if store_of(item) is not store:
        raise errors.two_models(item, store_of(item).name, store.name)
    if isinstance(item, Shaped):
        return group.living(serials)
    group.require_alive(serials)
    return serials


def column_entries(store: Store, cost: Any, column: Any) -> list[tuple[int | None, Number]]:
    """Return the checked coefficients of a new column by row, with None for the objective."""
    entries: list[tuple[int | None, Number]] = [(None, required_number(cost, "The cost"))]
    if not isinstance(column, Mapping | None):
        raise TypeError("column= takes a dict from constraints, or arrays of them, to numbers.")
    for key, given in (column or {}).items():
        rows = serials_of(store, key, Constraint | ConstraintArray, "a constraint or an array")
        if isinstance(key, Constraint):
            entries.append((rows, required_number(given, "A coefficient")))
        else:
            numbers = fitted(given, cells_of(key), "The column")
            entries += zip(rows[numbers != 0].tolist(), numbers[numbers != 0].tolist(), strict=True)
    for row, number in entries:
        if not math.isfinite(as_float(number)):
            raise ModelError(
                f"The new variable's coefficient in {store.row_title(row)} is {as_float(number)}, "
                "but it must be a finite number."
            )
    return entries


@atomic
def add_column(
    store: Store, entries: list[tuple[int | None, Number]], is_semi: bool, *fields: Any
) -> Variable:
    """Add a variable, with the bounds, integrality and name in `fields`, and its coefficients."""
    variable = add_variable(store, *fields)
    store.set_coefficients([(row, serial_of(variable), number) for row, number in entries])
    if is_semi:
        variable.semicontinuous = True
    return variable


@atomic
def set_objective(store: Store, given: Any, sense: float) -> None:
    terms, constant = checked_terms(single_objective(given), store, store)
    coefficients = Coefficients()
    coefficients.entries.extend(0, *terms.arrays())
    save_attributes(store, "objective", "offset", "sense")
    store.objective, store.offset, store.sense = coefficients, constant, sense


def single_objective(objective: Any) -> Expression:
    if isinstance(objective, LinearArray):
        if objective.size != 1:
            raise TypeError(
                f"An objective is one expression, not an array of shape {objective.shape}. "
                "Add it up with .sum()."
            )
        objective = objective.sum()
    if not isinstance(objective, Linear):
        if (number := as_number(objective)) is None:
            raise TypeError(f"An objective is an expression, not {errors.quoted(objective)}.")
        objective = zero() + number
    expression: Expression = +objective
    return expression


def remove(store: Store, items: Iterable[Any]) -> None:
    kinds = Variable | VariableArray | Constraint | ConstraintArray
    columns: list[Any] = []
    rows: list[Any] = []
    special: list[Any] = []
    for item in _members(items):
        if isinstance(item, SpecialConstraint | SpecialConstraintArray):
            special.append(item)
            continue
        serials = serials_of(store, item, kinds, "a variable, a constraint or an array of them")
        (columns if isinstance(item, Operand) else rows).append(np.ravel(serials))
    _remove_serials(store, columns, rows, special)


@atomic
def _remove_serials(store: Store, columns: list[Any], rows: list[Any], special: list[Any]) -> None:
    if special:
        remove_special(store, special)
    for group, pieces in ((store.columns, columns), (store.rows, rows)):
        if pieces:
            group.remove(np.unique(np.concatenate(pieces)))
    if columns and store.specials is not None:
        store.specials.require_binaries(store.columns, store.rows)


def _members(items: Iterable[Any]) -> Iterator[Any]:
    for item in items:
        if isinstance(item, Iterable) and not isinstance(item, Shaped | str):
            yield from _members(item.values() if isinstance(item, Mapping) else item)
        else:
            yield item


def load(store: Store, named: NamedProblem) -> None:
    """Fill an empty store, without making an object for each column or row."""
    program = named.program
    integer = False if program.integer is None else program.integer
    store.columns.adopt(program.lower, program.upper, integer, named.column_names)
    store.rows.adopt(program.row_lower, program.row_upper, AT_MOST, named.row_names)
    matrix = program.matrix.to_sparse()
    store.matrix.entries.extend(*triplets_of(matrix))
    store.matrix.is_by_row = False
    store.keep_matrix(matrix)
    used = np.flatnonzero(program.cost)
    store.objective.entries.extend(0, used, program.sense * program.cost[used])
    store.sense, store.offset = program.sense, program.sense * program.offset + 0.0
    store.objective_name = named.objective_name
    if program.specials is not None:
        store.special().adopt(program.specials, named.set_names, store.rows)
    if named.exact is not None:
        put_exact_data(store, named.exact)
