"""Arrays of constraints, before and after they join a model."""

from __future__ import annotations

from typing import Any, NamedTuple, NoReturn

import numpy as np

from lpmodel.modelling import errors
from lpmodel.modelling.arrays.attribute_arrays import frozen
from lpmodel.modelling.arrays.shaped import Bounded
from lpmodel.modelling.bounds import AT_MOST, LOWER, UPPER, right_hand_sides, two_sided
from lpmodel.modelling.expressions.constraints import Constraint, make_comparison, make_constraint
from lpmodel.modelling.expressions.table import TermTable
from lpmodel.modelling.expressions.tabulating import expression_in, tabulated
from lpmodel.modelling.labels.axes import Axes
from lpmodel.modelling.labels.data import fitted
from lpmodel.modelling.storage.buffers import RowsOrColumns
from lpmodel.modelling.storage.store import Store
from lpmodel.modelling.storage.transactions import locked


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
        numbers = fitted(bounds, self._labelled(), "The right-hand side")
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
    def _unbound(self) -> ConstraintArray:
        """Return comparisons that can become rows: these, or copies of the rows that they are."""
        if self._comparisons is not None:
            return self
        rows = [row._unbound() for row in self.ravel()]
        _, bodies = tabulated(np.array([row._body for row in rows], dtype=object))
        lower, upper = (
            np.array([row._lower for row in rows]),
            np.array([row._upper for row in rows]),
        )
        cells = np.arange(self.size).reshape(self.shape)
        return constraint_array(
            self._store, cells, self._axes, Comparisons(bodies, lower, upper, AT_MOST)
        )

    def _bind(self, store: Store, serials: Any) -> None:
        """Become the rows that were made of these comparisons."""
        self._store, self._cells, self._comparisons = store, serials, None

    @locked
    def _rhs_sides(self) -> tuple[Any, Any]:
        rows = self._group()
        is_lower, is_upper, is_unclear = right_hand_sides(
            self.lower, self.upper, self._read(rows.kind)
        )
        if is_unclear.any():
            raise two_sided(rows.names.name(self._cells[is_unclear][0]))
        return np.asarray(is_lower), np.asarray(is_upper)


def constraint_array(
    store: Store, cells: Any, axes: Axes, comparisons: Comparisons | None = None
) -> ConstraintArray:
    array = ConstraintArray.__new__(ConstraintArray)
    array._store, array._cells, array._axes, array._comparisons = store, cells, axes, comparisons
    return array
