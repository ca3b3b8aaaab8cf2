"""The constraints that the function `lazy` returns, as rows of the model being solved."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.program import INFINITE_BOUND
from lpbackend.core.triplets import summed_by_row
from lpbackend.core.types import Reals
from lpmodel.core.snapshot import Snapshot
from lpmodel.modelling import errors
from lpmodel.modelling.arrays.constraint_arrays import (
    ConstraintArray,
    comparisons_of,
    unbound_array,
)
from lpmodel.modelling.arrays.variable_arrays import variable_array
from lpmodel.modelling.expressions.constraints import Constraint, comparison_of, unbound
from lpmodel.modelling.expressions.operand import Operand
from lpmodel.modelling.expressions.table import TermTable
from lpmodel.modelling.expressions.tabulating import tabulated
from lpmodel.modelling.handles import store_of
from lpmodel.modelling.labels.data import is_pandas
from lpmodel.modelling.storage.exact_coefficients import ONE, SERIAL_MASK
from lpmodel.modelling.storage.store import Store

Block = tuple[SparseMatrix, Reals, Reals]  # a matrix stored by row, and its sides


def blocks_of(snapshot: Snapshot, returned: Any) -> Iterator[Block]:
    """Convert None, a constraint, an array of them, or any collection of those."""
    single = []
    for item in _members(returned):
        if isinstance(item, Constraint):
            single.append(comparison_of(unbound(item)))
        else:
            table, lower, upper, _ = comparisons_of(unbound_array(item))
            yield _block(snapshot, store_of(item), table, lower, upper)
    if single:
        bodies, lower, upper, _ = zip(*single, strict=True)
        store, table = tabulated(np.array(bodies, dtype=object))
        yield _block(snapshot, store, table, lower, upper)


def _members(given: Any) -> Iterator[Constraint | ConstraintArray]:
    if isinstance(given, Constraint | ConstraintArray):
        yield given
    elif isinstance(given, Iterable) and not isinstance(given, str | bytes | Operand):
        members = np.asarray(given).ravel() if is_pandas(given) else given
        for member in members.values() if isinstance(members, Mapping) else members:
            yield from _members(member)
    elif given is not None:
        raise TypeError(
            "The function given as lazy must return the constraints that the point violates, or "
            f"nothing to accept it. {errors.not_a_constraint(given)}"
        )


def _block(snapshot: Snapshot, store: Store, table: TermTable, lower: Any, upper: Any) -> Block:
    owners, serials = table.owners(), table.symbols & SERIAL_MASK
    values = store.scales.floats(table.symbols, table.values)
    is_term = serials != ONE
    constants = table.constants + np.bincount(owners[~is_term], values[~is_term], table.size)
    owners, values = owners[is_term], values[is_term]
    columns = snapshot.positions(variable_array(store, serials[is_term], (None,)), "variable")
    sides = np.array([lower, upper], dtype=np.float64)
    if not (is_finite := np.isfinite(values)).all():
        k = is_finite.argmin()
        name = snapshot.names("variable")[columns[k]]
        raise ModelError(f"The coefficient of {name} in a lazy constraint is {values[k]}.")
    if np.isnan(sides).any() or not np.isfinite(constants).all():
        raise ModelError("The constant or a bound of a lazy constraint is not a finite number.")
    sides = np.where(np.abs(sides) < INFINITE_BOUND, sides - constants, np.copysign(np.inf, sides))

    # The LP of a node takes no crossed sides, so such a row becomes 0 >= 1.
    is_crossed = (sides[0] > sides[1]) | (sides[0] == np.inf) | (sides[1] == -np.inf)
    sides[:, is_crossed] = [[1.0], [np.inf]]
    values = np.where(is_crossed[owners], 0.0, values)
    # A variable has several terms in a row if their exact coefficients have different scales.
    shape = table.size, len(snapshot.program.cost)
    return summed_by_row(shape, owners, columns, values), sides[0], sides[1]
