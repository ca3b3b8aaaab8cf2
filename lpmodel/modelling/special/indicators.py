"""Add indicator constraints: rows that must hold only at one value of a binary."""

from __future__ import annotations

from collections.abc import Iterator, ValuesView
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.modelling import adding, errors
from lpmodel.modelling.arrays.constraint_arrays import ConstraintArray, gathered, is_added
from lpmodel.modelling.arrays.shaped import cells_of, with_cells
from lpmodel.modelling.arrays.variable_arrays import fitted_flags
from lpmodel.modelling.editing import serials_of
from lpmodel.modelling.expressions.constraints import Constraint, comparison_of, make_comparison
from lpmodel.modelling.expressions.insertion import add_constraint
from lpmodel.modelling.expressions.scalars import Variable
from lpmodel.modelling.handles import location_of
from lpmodel.modelling.labels.alignment import broadcast
from lpmodel.modelling.labels.axes import Axis, Labelled
from lpmodel.modelling.reals import checked_flag
from lpmodel.modelling.special.operands import variables_in
from lpmodel.modelling.storage.special_store import is_binary, put
from lpmodel.modelling.storage.store import Store
from lpmodel.modelling.storage.transactions import atomic


def add_indicator(store: Store, binary: Any, given: Any, name: Any, active: Any) -> Any:
    """Add the rows. The comparisons stay free, to be used under other conditions too."""
    if isinstance(binary, Constraint | ConstraintArray):
        raise TypeError(
            "The binary comes first and alone: add_indicator(b, x >= 5) for b == 1, "
            "and with active=False for b == 0."
        )
    if isinstance(binary, Variable) and isinstance(given, Constraint):
        serial = serials_of(store, binary, Variable, "a binary")
        fresh = make_comparison(store, *comparison_of(_not_added(given)))
        return _add(store, fresh, name, [serial], [checked_flag(active, "active")])
    advice = "For a constraint that holds when b is 0, pass b and active=False."
    binaries = variables_in(store, binary, "the binary of an indicator", advice)
    comparisons = _comparisons(store, given)
    cells, serials, axes = broadcast(cells_of(comparisons), binaries, is_data=False)
    flags = fitted_flags(active, Labelled(cells, axes), "active")
    fresh = with_cells(comparisons, cells, axes)
    return _add(store, fresh, name, serials.ravel().tolist(), flags.ravel().tolist())


def _comparisons(store: Store, given: Any) -> Any:
    if isinstance(given, ConstraintArray):
        return _not_added(given)
    axes: tuple[Axis | None, ...] = (None,)
    if isinstance(given, Constraint):
        items, axes = [given], ()
    elif isinstance(given, dict):
        items, axes = list(given.values()), (Axis(given),)
    elif isinstance(given, list | tuple | Iterator | ValuesView):
        items = list(given)
    else:
        raise errors.not_a_constraint(given)
    for item in items:
        if isinstance(item, ConstraintArray):
            raise TypeError("This list holds arrays of constraints. Call add_indicator for each.")
        if not isinstance(item, Constraint):
            raise errors.not_a_constraint(item)
    like = Labelled(np.zeros((len(items),) * len(axes)), axes)
    return gathered(store, list(map(_not_added, items)), like)


def _not_added(given: Any) -> Any:
    if is_added(given):
        raise ModelError(
            f"{errors.quoted(given)} is in a model already, where it would go on to hold. "
            "Give add_indicator the comparison itself, without add_constraint."
        )
    return given


@atomic
def _add(store: Store, given: Any, name: Any, binaries: list[int], flags: list[bool]) -> Any:
    serials = store.columns.living(np.array(binaries, dtype=np.intp))
    for serial in serials[~is_binary(store.columns, serials)][:1]:
        raise ModelError(
            f"The variable {store.columns.names.name(serial)!r} cannot switch an indicator "
            "constraint, since it is not binary. Make it with binary=True."
        )
    if isinstance(given, Constraint):
        added: Any = add_constraint(store, given, name)
    else:
        added = adding.add_rows(store, given, name)
    rows = np.ravel(location_of(added)[1]).tolist()
    pairs = zip(binaries, map(int, flags), strict=True)
    put(store.special().conditions, dict(zip(rows, pairs, strict=True)))
    return added
