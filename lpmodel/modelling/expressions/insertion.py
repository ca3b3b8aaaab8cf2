"""Add one column or one row to a model. This is compiled, because models are written in loops."""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.libc.math import isfinite

from lpmodel.modelling.expressions.scalars import terms_of
from lpmodel.modelling.handles import store_of
from lpmodel.modelling.reals import moved_bound
from lpmodel.modelling.storage.coefficients import rounded_sum
from lpmodel.modelling.storage.exact_coefficients import ONE, SERIAL_MASK

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpmodel.modelling.expressions.constraints import Constraint, bind, comparison_of, unbound
    from lpmodel.modelling.expressions.scalars import (
        Expression,
        Variable,
        constant_of,
        make_variable,
        terms_for,
    )
    from lpmodel.modelling.expressions.terms import Symbol, TermList
    from lpmodel.modelling.storage.buffers import Entries, RowsOrColumns
    from lpmodel.modelling.storage.transactions import begin, commit, log_undo, roll_back

_ONE: Symbol = cython.declare(cython.longlong, ONE)
_SERIAL_MASK: Symbol = cython.declare(cython.longlong, SERIAL_MASK)


def add_variable(store: Any, lower: Any, upper: Any, is_integer: Flag, name: Any) -> Variable:
    """Add a column and return its variable. This is `atomic`, written out for speed."""
    columns: RowsOrColumns = store.columns
    savepoint: Index = begin(columns.identity)
    try:
        columns.save_count()
        made: Variable = make_variable(store, columns.append(lower, upper, is_integer, name))
    except BaseException:
        roll_back(savepoint)
        raise
    commit()
    return made


def add_constraint(store: Any, wanted: Constraint, name: Any) -> Constraint:
    """Make a row of a comparison and return it. This is `atomic`, written out for speed."""
    savepoint: Index = begin(store.identity)
    try:
        wanted = unbound(wanted)
        save_row_count(store)
        bind(wanted, store, add_row(store, wanted, name))
    except BaseException:
        roll_back(savepoint)
        raise
    commit()
    return wanted


def save_row_count(store: Any) -> None:
    """Have the rows that are added from now on taken back, terms and all, if the edit fails."""
    rows: RowsOrColumns = store.rows
    log_undo((_truncate_rows, store, rows.count))


def _truncate_rows(store: Any, count: Index) -> None:
    rows: RowsOrColumns = store.rows
    entries: Entries = store.matrix.entries
    entries.truncate(count)
    rows.truncate(count)


def add_row(store: Any, wanted: Constraint, name: Any) -> Index:
    """Make a row of a comparison, and return its serial. The edit must have saved the count."""
    body, lower, upper, sense = comparison_of(wanted)
    terms: TermList
    terms, constant = checked_terms(body, store, name)
    if constant != 0.0:
        lower, upper = moved_bound(lower, constant), moved_bound(upper, constant)
    rows: RowsOrColumns = store.rows
    entries: Entries = store.matrix.entries
    serial: Index = rows.append(lower, upper, sense, name)
    entries.append_row(serial, terms)
    return serial


def checked_terms(expression: Expression, store: Any, place: Any) -> tuple[Any, ...]:
    """Return the merged terms on variables and the constant, fit to enter the model.

    `place` is the name of a new row, perhaps None, or the store itself for its objective.
    """
    columns: RowsOrColumns = store.columns
    terms: TermList = terms_for(expression, store)
    constant: float = constant_of(expression)
    has_exact_constant: Flag = False
    for k in range(terms.count):
        if not isfinite(terms.values[k]):
            raise store.not_finite(terms.symbols[k], terms.values[k], _described(place))
        if terms.symbols[k] & _SERIAL_MASK == _ONE:
            terms.values[k], has_exact_constant = 0.0, True
        elif columns.removed_count:
            columns.require_alive(terms.symbols[k] & _SERIAL_MASK)
    if not isfinite(constant):
        raise store.not_finite(None, constant, _described(place))
    if has_exact_constant:
        terms.merge(0)
        return terms, rounded_sum(*terms_of(expression), store_of(expression).scales)[2]
    return terms, constant


def _described(place: Any) -> str:
    if place is None:
        return "a new constraint"
    return f"constraint {place!r}" if isinstance(place, str) else "the objective"
