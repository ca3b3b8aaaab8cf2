"""Convert between single expressions and tables of them."""

from __future__ import annotations

from typing import Any

import numpy as np

from lpmodel.modelling import errors
from lpmodel.modelling.expressions.scalars import (
    Expression,
    Linear,
    Variable,
    from_arrays,
    number_in,
    serial_of,
    terms_of,
)
from lpmodel.modelling.expressions.table import VARIABLES, TermTable, constant_table
from lpmodel.modelling.handles import store_of
from lpmodel.modelling.reals import required_number
from lpmodel.modelling.storage.store import BLANK, Store


def expression_in(table: TermTable, cell: int, store: Store) -> Expression:
    span = slice(table.start[cell], table.start[cell + 1])
    return from_arrays(store, table.symbols[span], table.values[span], table.constants[cell])


def tabulated(items: Any) -> tuple[Store, TermTable]:
    """Return the home and the table of a NumPy array of variables, expressions and numbers."""
    items = items.ravel().tolist()
    homes = (store_of(item) for item in items if isinstance(item, Linear))
    store = next((home for home in homes if not home.is_blank), BLANK)
    if all(isinstance(item, Variable) and store_of(item) is store for item in items):
        return store, VARIABLES.take([serial_of(item) for item in items])
    nothing = from_arrays(store, np.empty(0, dtype=np.int64), np.empty(0), 0.0)
    expressions = [
        nothing + (item if isinstance(item, Linear) else required_number(item, "An element"))
        for item in items
    ]
    symbols, values, constants = zip(*map(terms_of, expressions), strict=True)
    start = np.cumsum([0, *map(len, values)])
    terms = np.concatenate(symbols), np.concatenate(values)
    return store, TermTable(start, *terms, np.array(constants))


def moved(array: Any, table: TermTable, store: Store) -> TermTable:
    """Return an array's table for use in `store`, which only an array of numbers may change to."""
    home = store_of(array)
    if home is store:
        return table
    if not home.is_blank:
        raise errors.two_models(array, home.name, store.name)
    numbers = [number_in(expression_in(table, cell, home)) for cell in range(table.size)]
    return constant_table(np.array(numbers, dtype=object), store.scales)
