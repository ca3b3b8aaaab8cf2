"""The handles of special ordered sets, and of the definitions that `add_abs` and its kin make."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.modelling import errors
from lpmodel.modelling.arrays.constraint_arrays import constraint_array
from lpmodel.modelling.arrays.shaped import Shaped, cells_of
from lpmodel.modelling.expressions.constraints import make_constraint
from lpmodel.modelling.formulas import LATEX, TEXT, Notation
from lpmodel.modelling.handles import store_of
from lpmodel.modelling.labels.axes import Axes
from lpmodel.modelling.special.formulas import definition_formula, set_formula
from lpmodel.modelling.storage.names import NamedArray
from lpmodel.modelling.storage.special_store import RESERVED, put
from lpmodel.modelling.storage.store import Store
from lpmodel.modelling.storage.transactions import locked


class SpecialConstraint:
    """A constraint that is no row: a special ordered set, or the definition of a variable.

    It prints as written, and `Model.remove` takes it. A definition, which a conflict may name, is
    called like its variable; removing it leaves that variable free.
    """

    def __init__(self, store: Store, serial: int, is_set: bool) -> None:
        self._store, self._serial, self._is_set = store, serial, is_set

    @property
    def name(self) -> str:
        """The given name, or one made from its array and keys, or from its number."""
        group = self._store.special().sets if self._is_set else self._store.columns
        return str(group.names.name(self._serial))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SpecialConstraint) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((self._serial, self._is_set))

    def __repr__(self) -> str:
        return self._formula(TEXT)

    def _repr_latex_(self) -> str:
        return f"${self._formula(LATEX)}$"

    def _is_alive(self) -> bool:
        store, serial = self._store, self._serial
        if self._is_set:
            return bool(store.special().sets.alive[serial])
        return bool(store.columns.alive[serial] and store.special().functions[serial])

    @locked
    def _formula(self, notation: Notation) -> str:
        if not self._is_alive():
            return f"{notation.name(self.name)} (removed)"
        if self._is_set:
            return f"{notation.name(self.name)}: {set_formula(self._store, self._serial, notation)}"
        return definition_formula(self._store, self._serial, notation)


class SpecialConstraintArray(Shaped):
    """Special ordered sets on axes."""

    __slots__ = ("_axes", "_cells", "_store")

    def __init__(self, store: Store, serials: Any, axes: Axes) -> None:
        self._store, self._cells, self._axes = store, serials, axes

    def __reduce__(self) -> tuple[Any, ...]:
        return SpecialConstraintArray, (self._store, self._cells, self._axes)

    def _like(self, cells: Any, axes: Axes) -> Any:
        return SpecialConstraintArray(self._store, cells, axes)

    def _element(self, cell: int) -> SpecialConstraint:
        return SpecialConstraint(self._store, int(cell), is_set=True)


@locked
def find_constraint(store: Store, name: str) -> Any:
    """Return the row, the special ordered set, or the array of either that has a name."""
    try:
        found = store.rows.names.find(name)
    except errors.NotFoundError:
        if store.specials is not None:
            with suppress(errors.NotFoundError):
                return _find_set(store, name)
        raise
    if isinstance(found, NamedArray):
        return constraint_array(store, found.serials(), found.axes)
    if found == RESERVED:
        return _find_set(store, name)
    store.rows.require_alive(found)
    return make_constraint(store, found)


def _find_set(store: Store, name: str) -> SpecialConstraint | SpecialConstraintArray:
    sets = store.special().sets
    found = sets.names.find(name)
    if isinstance(found, NamedArray):
        return SpecialConstraintArray(store, found.serials(), found.axes)
    sets.require_alive(found)
    return SpecialConstraint(store, found, is_set=True)


def remove_special(store: Store, items: list[SpecialConstraint | SpecialConstraintArray]) -> None:
    """Remove sets and definitions, inside an edit."""
    sets: list[int] = []
    definitions: list[int] = []
    for item in items:
        if store_of(item) is not store:
            raise errors.two_models(item, store_of(item).name, store.name)
        if isinstance(item, SpecialConstraintArray):
            sets += cells_of(item).array.ravel().tolist()
        elif not item._is_alive():
            raise ModelError(f"The constraint {item.name!r} was removed from the model.")
        else:
            (sets if item._is_set else definitions).append(item._serial)
    store.special().remove_sets(np.unique(np.array(sets, dtype=np.intp)), store.rows)
    put(store.special().functions, dict.fromkeys(definitions))
