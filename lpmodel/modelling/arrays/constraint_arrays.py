"""Arrays of constraints, before and after they join a model."""

from __future__ import annotations

from typing import Any, NamedTuple, NoReturn

import numpy as np

from lpmodel.modelling import errors
from lpmodel.modelling.arrays.attribute_arrays import frozen
from lpmodel.modelling.arrays.shaped import Bounded, cells_of, with_cells
from lpmodel.modelling.bounds import AT_MOST, LOWER, UPPER, right_hand_sides, two_sided
from lpmodel.modelling.expressions.constraints import (
    Constraint,
    comparison_of,
    is_row,
    make_comparison,
    make_constraint,
    unbound,
)
from lpmodel.modelling.expressions.table import TermTable
from lpmodel.modelling.expressions.tabulating import expression_in, tabulated
from lpmodel.modelling.expressions.terms import counts_up
from lpmodel.modelling.labels.axes import Axes, Labelled
from lpmodel.modelling.labels.data import fitted
from lpmodel.modelling.storage.buffers import RowsOrColumns
from lpmodel.modelling.storage.store import Store
from lpmodel.modelling.storage.transactions import locked, save_attributes


class Comparisons(NamedTuple):
    """Constraints that are in no model yet: `lower <= bodies <= upper`, cell by cell."""

    bodies: TermTable
    lower: Any
    upper: Any
    sense: int


class ConstraintArray(Bounded):
    """Constraints on axes. Once added to a model they are its rows, and can be edited in place."""

    __slots__ = ("_axes", "_cells", "_comparisons", "_store")
    __array_ufunc__ = None
    _comparisons: Comparisons | None  # None once the cells are serials of rows

    def __init__(self) -> None:
        raise TypeError("An array of constraints comes from a comparison, such as `A @ x <= b`.")

    @property
    @locked
    def rhs(self) -> Any:
        """The bound of each inequality, and both bounds of each equation."""
        return frozen(np.where(self._rhs_sides()[LOWER], self.lower, self.upper), self._axes)

    @rhs.setter
    def rhs(self, bounds: Any) -> None:
        is_lower, is_upper = self._rhs_sides()
        numbers = fitted(bounds, cells_of(self), "The right-hand side")
        lower, upper = np.where(is_lower, numbers, -np.inf), np.where(is_upper, numbers, np.inf)
        self._group().set_all_bounds(self._cells, {LOWER: lower, UPPER: upper})

    def __bool__(self) -> NoReturn:
        raise errors.no_truth(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return constraint_array, (self._store, self._cells, self._axes, self._comparisons)

    def _like(self, cells: Any, axes: Axes) -> Any:
        return constraint_array(self._store, cells, axes, self._comparisons)

    def _element(self, cell: int) -> Constraint:
        if self._comparisons is None:
            return make_constraint(self._store, cell)
        bodies, lower, upper, sense = self._comparisons
        body = expression_in(bodies, cell, self._store)
        return make_comparison(self._store, body, lower.item(cell), upper.item(cell), sense)

    def _group(self) -> RowsOrColumns:
        if self._comparisons is not None:
            raise errors.not_added(self)
        return self._store.rows

    @locked
    def _rhs_sides(self) -> tuple[Any, Any]:
        rows = self._group()
        senses = self._read(rows.kind)
        is_lower, is_upper, is_unclear = right_hand_sides(self.lower, self.upper, senses)
        if is_unclear.any():
            raise two_sided(rows.names.name(self._cells[is_unclear][0]))
        return np.asarray(is_lower), np.asarray(is_upper)


def constraint_array(
    store: Store, cells: Any, axes: Axes, comparisons: Comparisons | None = None
) -> ConstraintArray:
    array = ConstraintArray.__new__(ConstraintArray)
    array._store, array._cells, array._axes, array._comparisons = store, cells, axes, comparisons
    return array


def compared(store: Store, bodies: TermTable, like: Labelled, sides: Any, sense: int) -> Any:
    """Return the constraints `sides[0] <= bodies <= sides[1]`, in the shape and axes of `like`."""
    lower, upper = (np.broadcast_to(np.array(side).ravel(), bodies.size) for side in sides)
    cells = np.arange(bodies.size).reshape(like.array.shape)
    array = constraint_array(store, cells, like.axes, Comparisons(bodies, lower, upper, sense))
    return with_cells(array, cells, like.axes)


def comparisons_of(array: ConstraintArray) -> Comparisons:
    """Return the comparisons of an array that is in no model, in the order of its elements."""
    if (given := array._comparisons) is None:
        raise errors.added_meanwhile(array)
    cells = np.require(array._cells.ravel(), requirements="W")
    if len(cells) == given.bodies.size and counts_up(cells):
        return given
    bodies, lower, upper, sense = given
    return Comparisons(bodies.take(cells), lower[cells], upper[cells], sense)


@locked
def unbound_array(array: ConstraintArray) -> Any:
    """Return comparisons that can become rows: these, or copies of the rows that they are."""
    if array._comparisons is not None:
        return array
    return gathered(array._store, list(array.ravel()), cells_of(array))


def gathered(store: Store, constraints: list[Constraint], like: Labelled) -> Any:
    """Return single constraints as an array of new comparisons, in the shape and axes of `like`."""
    rows = [comparison_of(unbound(row)) for row in constraints]
    home, bodies = tabulated(np.array([row[0] for row in rows], dtype=object))
    sides = [row[1] for row in rows], [row[2] for row in rows]
    return compared(home if rows else store, bodies, like, sides, AT_MOST)


def is_added(given: Constraint | ConstraintArray) -> bool:
    return is_row(given) if isinstance(given, Constraint) else given._comparisons is None


def bind_array(array: ConstraintArray, store: Store, serials: Any) -> None:
    """Turn comparisons into the rows that were made of them."""
    save_attributes(array, "_store", "_cells", "_comparisons")
    array._store, array._cells, array._comparisons = store, serials, None
