"""Arrays of variables, and their edits."""

from __future__ import annotations

from typing import Any

import numpy as np

from lpmodel.modelling.arrays.attribute_arrays import frozen
from lpmodel.modelling.arrays.expression_arrays import LinearArray
from lpmodel.modelling.arrays.shaped import Bounded, cells_of
from lpmodel.modelling.expressions.scalars import Variable, make_variable
from lpmodel.modelling.expressions.table import VARIABLES, TermTable
from lpmodel.modelling.labels.axes import Axes, Labelled
from lpmodel.modelling.labels.data import fitted
from lpmodel.modelling.storage.buffers import RowsOrColumns
from lpmodel.modelling.storage.store import Store


class VariableArray(LinearArray, Bounded):
    """Variables on axes, made by `Model.add_variables`. Bounds and costs can be edited in place."""

    __slots__ = ("_cells",)
    _store: Store
    _axes: Axes

    def __init__(self) -> None:
        raise TypeError("An array of variables comes from Model.add_variables.")

    @property
    def integer(self) -> Any:
        """Whether each value must be an integer."""
        return frozen(np.asarray(self._read(self._group().kind)) != 0, self._axes)

    @integer.setter
    def integer(self, flags: Any) -> None:
        self._group().set_kinds(self._cells, fitted_flags(flags, cells_of(self), "integer"))

    @property
    def semicontinuous(self) -> Any:
        """Whether each value may also be 0, outside its bounds."""
        return frozen(self._store.is_semicontinuous(self._cells), self._axes)

    @semicontinuous.setter
    def semicontinuous(self, flags: Any) -> None:
        fitting = fitted_flags(flags, cells_of(self), "semicontinuous")
        self._store.set_semicontinuous(self._cells, fitting)

    @property
    def cost(self) -> Any:
        """The coefficients in the objective."""
        return frozen(self._store.cost(self._cells), self._axes)

    @cost.setter
    def cost(self, costs: Any) -> None:
        numbers = fitted(costs, cells_of(self), "The cost").ravel().tolist()
        pairs = zip(self._cells.ravel().tolist(), numbers, strict=True)
        self._store.set_coefficients([(None, serial, number) for serial, number in pairs])

    def fix(self, values: Any) -> None:
        """Set both bounds to `values`, until `unfix`."""
        numbers = fitted(values, cells_of(self), "A fixed value")
        self._store.fix(self._cells, numbers)

    def unfix(self) -> None:
        """Restore the bounds from before `fix`. A variable that was not fixed stays as it is."""
        self._store.unfix(self._cells)

    def __reduce__(self) -> tuple[Any, ...]:
        return variable_array, (self._store, self._cells, self._axes)

    def _like(self, cells: Any, axes: Axes) -> Any:
        return variable_array(self._store, cells, axes)

    def _element(self, cell: int) -> Variable:
        return make_variable(self._store, cell)

    def _selection(self) -> tuple[TermTable, Any]:
        return VARIABLES, self._cells

    def _group(self) -> RowsOrColumns:
        return self._store.columns


def variable_array(store: Store, serials: Any, axes: Axes) -> VariableArray:
    array = VariableArray.__new__(VariableArray)
    array._store, array._cells, array._axes = store, serials, axes
    return array


def fitted_flags(given: Any, target: Labelled, what: str) -> Any:
    flags = fitted(given, target, what)
    if not ((flags == 0) | (flags == 1)).all():
        raise TypeError(f"{what} must be True or False, for all or for each variable.")
    return flags == 1
