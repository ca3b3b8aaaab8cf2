"""Arrays of expressions, with NumPy's arithmetic."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NoReturn, Self

import numpy as np

from lpbackend.core.errors import ModelError
from lpmodel.core.inputs.matrix import is_scipy_sparse
from lpmodel.modelling import errors, upcalls
from lpmodel.modelling.arrays.constraint_arrays import compared
from lpmodel.modelling.arrays.indexing import grouping
from lpmodel.modelling.arrays.products import matrix_product, stacked_product
from lpmodel.modelling.arrays.shaped import Shaped, cells_of, whole_periods, with_cells
from lpmodel.modelling.arrays.ufuncs import UfuncHook
from lpmodel.modelling.bounds import AT_LEAST, AT_MOST, EQUAL, LOWER, OPEN_END, UPPER
from lpmodel.modelling.errors import warn
from lpmodel.modelling.expressions.operand import Operand
from lpmodel.modelling.expressions.scalars import Linear, number_in, terms_of
from lpmodel.modelling.expressions.table import Addend, TermTable, added, constant_table, joined
from lpmodel.modelling.expressions.tabulating import expression_in, moved, tabulated
from lpmodel.modelling.handles import store_of
from lpmodel.modelling.labels.alignment import aligned, broadcast, placed, stretched
from lpmodel.modelling.labels.axes import Axes, Axis, Labelled, visible
from lpmodel.modelling.labels.data import labelled, numbers_in
from lpmodel.modelling.labels.naming import (
    axis_and_level,
    axis_number,
    axis_numbers,
    one_or_several,
    single_axis,
)
from lpmodel.modelling.storage.store import BLANK, Store
from lpmodel.modelling.storage.transactions import locked


class _Unstated(int):
    """A default that equals the released one, yet can be told from the same number given."""


UNSTATED_AXIS = _Unstated(0)


class LinearArray(Operand, Shaped):
    """An array of variables or of expressions. Like the single ones, the two are siblings."""

    __slots__ = ("_axes", "_store")
    __hash__ = object.__hash__
    __array_ufunc__: Any = UfuncHook()

    def sum(self, axis: Any = None, *, keepdims: bool = False) -> Any:
        """Add up all elements, or along some axes, each given by number or by name.

        The name of one part of tuple keys adds up over that part, and keeps the others.
        """
        if axis is not None and type(axis) is not int and not keepdims:
            array, axis = self._without_levels(one_or_several(axis))
            if array is not self:
                return array.sum(axis)
        summed = axis_numbers(self._axes, axis)
        kept = [k for k in range(self.ndim) if k not in summed]
        table, cells = self._selection()
        shape, axes = [cells.shape[k] for k in kept], [self._axes[k] for k in kept]
        sums = table.sums(math.prod(shape), cells.transpose((*kept, *summed)))
        for k in sorted(summed) if keepdims else ():
            shape.insert(k, 1)
            axes.insert(k, None)
        return from_table(self._store, sums, shape, placed(axes) if keepdims else tuple(axes))

    def sum_by(
        self, part: Any, keys: Iterable[Any] | None = None, axis: int | str = UNSTATED_AXIS
    ) -> Any:
        """Add up the elements in each group.

        Args:
            part: A dict or Series from keys to groups, as in `power.sum_by(bus_of)`. Or a function
                of the key, or an array with a group for each position. Or a part of tuple keys, or
                a list of parts: for arcs (i, j), `flow.sum_by(0)` is the flow out of each i.
            keys: Those of the result, with zero for an empty group. By default, those that occur.
            axis: Unless given, the one with the mapping's name or keys, or the first with tuples.
        """
        stated = None if axis is UNSTATED_AXIS else axis
        return self._grouped(*grouping(self._axes, self.shape, part, keys, stated))

    def mean(self, axis: Any = None) -> Any:
        """Return the average of all elements, or along some axes."""
        summed = axis_numbers(self._axes, axis)
        return self.sum(summed) / math.prod(self.shape[k] for k in summed)

    def cumsum(self, axis: int | str | None = None) -> Any:
        """Return the running sums along an axis, or of the flattened array."""
        array = self.ravel() if axis is None and self.ndim > 1 else self
        axis = axis_number(array._axes, axis or 0)
        groups = [np.arange(k + 1) for k in range(array.shape[axis])]
        return array._grouped(axis, groups, array._axes[axis])

    def shift(self, periods: int = 1, axis: int | str | None = None, fill: Any = 0) -> Any:
        """Move the elements along an axis while the keys stay: `x.shift(1)[t]` is `x[t - 1]`.

        The places left empty take `fill`: a number, a variable, or data or an array over the
        other axes, such as the opening stock of each product.
        """
        axis, periods = single_axis(self._axes, axis, "shift"), whole_periods(periods)
        length, keyed = self.shape[axis], self._axes[axis]
        empty = range(length)[:periods] if periods >= 0 else range(length)[periods:]
        ends = None if keyed is None else keyed.part(keyed.keys[k] for k in empty)
        filling = self._filling(fill, axis, len(empty), ends)
        store, table, (cells, filled) = in_one_table([self, filling])
        cells = np.roll(cells, periods, axis)
        cells[(slice(None),) * axis + (slice(empty.start, empty.stop),)] = filled
        return from_table(store, table.take(cells), self.shape, self._axes)

    def between(self, lower: Any, upper: Any) -> Any:
        """Return the two-sided constraints `lower <= self <= upper`. None leaves a side open."""
        body, sides = self, []
        for side, given in enumerate((lower, upper)):
            data = _operand(OPEN_END[side] if given is None else given, self._axes, OPEN_END[side])
            if not isinstance(data, Labelled):
                raise TypeError(
                    f"between() takes numbers, not {errors.quoted(given)}. For ends that hold "
                    "variables, write two constraints."
                )
            body = body._spread(data)[0]
            sides.append(data)
        low, high = (body._spread(data)[1] for data in sides)
        return compared(self._store, table_of(body), cells_of(body), (low, high), AT_MOST)

    def dot(self, other: Any) -> Any:
        """The same as `self @ other`."""
        return self @ other

    def __add__(self, other: Any) -> Any:
        return self._plus(other, 1.0)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self._plus(other, -1.0)

    def __rsub__(self, other: Any) -> Any:
        return (-self)._plus(other, 1.0)

    def __neg__(self) -> Any:
        return self * -1.0

    def __pos__(self) -> Self:
        return self

    def __mul__(self, other: Any) -> Any:
        if is_scipy_sparse(other) and not type(other).__name__.endswith("_array"):
            raise TypeError("`*` with a SciPy sparse matrix is unclear. Write `A @ x`.")
        return self._scaled("*", other)

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        return self._scaled("/", other)

    def __rtruediv__(self, other: Any) -> NoReturn:
        raise errors.not_linear(other, "/", self)

    def __matmul__(self, other: Any) -> Any:
        return self._product(other, data_is_left=False)

    def __rmatmul__(self, other: Any) -> Any:
        return self._product(other, data_is_left=True)

    def __le__(self, other: Any) -> Any:
        return self._compared(other, AT_MOST)

    def __ge__(self, other: Any) -> Any:
        return self._compared(other, AT_LEAST)

    def __eq__(self, other: Any) -> Any:
        return self._compared(other, EQUAL)

    def _selection(self) -> tuple[TermTable, Any]:
        """Return a table, and the cells of it that are our elements."""
        raise NotImplementedError

    def _without_levels(self, wanted: list[Any]) -> tuple[Any, list[Any]]:
        """Add up over the named parts of tuple keys. Return that, and the axes left to sum."""
        rest, levels = [], defaultdict[int, set[int]](set)
        for item in wanted:
            k, level = axis_and_level(self._axes, item) if isinstance(item, str) else (item, None)
            if level is None:
                rest.append(k)
            else:
                levels[k].add(level)
        array = self
        for k, summed in levels.items():
            keyed = self._axes[k]
            assert keyed is not None
            if kept := [part for part in range(len(keyed.titles)) if part not in summed]:
                array = array.sum_by(kept, axis=k)
            else:
                rest.append(k)
        return array, rest

    def _filling(self, fill: Any, axis: int, count: int, ends: Axis | None) -> LinearArray:
        """Return `fill` in our order, with `count` places along an axis, whose keys are `ends`."""
        shape, axes = list(self.shape), list(self._axes)
        shape[axis], axes[axis] = count, ends
        filling = as_linear_array(fill, tuple(axes[:axis] + axes[axis + 1 :]), "fill")
        is_slice = filling.ndim < self.ndim
        if is_slice:
            del shape[axis], axes[axis]
        target = Labelled(np.broadcast_to(0, shape), tuple(axes))
        is_data = not isinstance(fill, LinearArray)
        try:
            cells = stretched(*aligned(target, cells_of(filling), is_data, may_grow=False))[1]
        except ModelError as error:
            raise ModelError(f"fill does not fit the places left empty. {error}") from None
        if cells.shape != tuple(shape):
            raise ModelError(f"fill has shape {filling.shape}, not {tuple(shape)}.")
        cells = np.expand_dims(cells, axis) if is_slice else cells
        return filling._like(cells, (None,) * self.ndim)

    def _holding(self, table: TermTable) -> Any:
        return from_table(self._store, table, self.shape, self._axes)

    def _spread(self, data: Labelled) -> tuple[Self, Any]:
        """Broadcast the array and some data against each other."""
        cells, numbers, axes = broadcast(cells_of(self), data)
        return self._like(cells, axes), numbers

    def _scaled(self, operator: str, other: Any) -> Any:
        """Multiply or divide by numbers, element by element."""
        data = _operand(other, self._axes, as_divisor=operator == "/")
        if isinstance(data, LinearArray):
            raise errors.not_linear(self, operator, other)
        if data is None:
            return NotImplemented
        if operator == "/" and (data.array == 0).any():
            raise errors.zero_divisor(self)
        spread, numbers = self._spread(data)
        table, cells = spread._selection()
        scale = table.divided if operator == "/" else table.times
        return spread._holding(scale(cells, numbers, self._store.scales))

    def _plus(self, other: Any, sign: float) -> Any:
        data = _operand(other, self._axes)
        if data is None:
            return NotImplemented
        return self._added(data, sign, not isinstance(other, LinearArray))

    def _added(self, data: Any, sign: float, is_data: bool) -> Any:
        if isinstance(data, Labelled):
            table = constant_table(data.array, self._store.scales)
            data = _array(self._store, table, data.array.shape, data.axes)
        if self._store is not data._store:
            if self._store.is_blank:
                return self._moved_to(data._store)._added(data, sign, is_data)
            data = data._moved_to(self._store)
        # The cells of a long sum are not worked out here: its shape is enough.
        outline = Labelled(np.broadcast_to(0, self.shape), self._axes)
        table, cells = data._selection()
        ours, cells, axes = aligned(outline, Labelled(cells, data._axes), is_data)
        array = self
        if ours is outline.array:
            _, cells, axes = stretched(ours, cells, axes)
        else:  # the labels have moved our own axes
            ours, cells, axes = broadcast(cells_of(self), cells_of(data), is_data)
            array = self._like(ours, axes)
        total = array._with_addend((table, cells, sign), axes)
        return total if axes else self._holding(added(total._addends))

    @locked  # sums share their list of addends, which only one of them may extend
    def _with_addend(self, addend: Addend, axes: Axes) -> ExpressionArray:
        addends = self._addends_for(addend[1].shape)
        addends.append(addend)
        return _sum_of(self._store, addends, axes)

    def _addends_for(self, shape: tuple[int, ...]) -> list[Addend]:
        """Return a list of addends that stands for this array in `shape`, and may be extended."""
        table, cells = self._selection()
        return [(table, cells if cells.shape == shape else np.broadcast_to(cells, shape), 1.0)]

    def _moved_to(self, store: Store) -> ExpressionArray:
        return _array(store, moved(self, table_of(self), store), self.shape, self._axes)

    def _compared(self, other: Any, sense: int) -> Any:
        data = _operand(other, self._axes)
        if data is None:
            return NotImplemented
        if isinstance(data, LinearArray):
            difference = self._added(data, -1.0, not isinstance(other, LinearArray))
            body = difference if isinstance(difference, LinearArray) else without_axes(difference)
            bound = 0.0
        else:
            body, bound = self._spread(data)
        lower = OPEN_END[LOWER] if sense == AT_MOST else bound
        upper = OPEN_END[UPPER] if sense == AT_LEAST else bound
        return compared(body._store, table_of(body), cells_of(body), (lower, upper), sense)

    def _grouped(self, axis: int, groups: Sequence[Any], new_axis: Any) -> Any:
        """Replace an axis by one sum for each group of its positions."""
        table, cells = self._selection()
        cells = np.moveaxis(cells, axis, -1)
        start = np.cumsum([0, *map(len, groups)])
        members = np.concatenate([np.empty(0, dtype=int), *(g for g in groups if len(g))])
        sums = table.along_last_axis(cells, start, members, None, self._store.scales)
        places = np.arange(sums.size).reshape(*cells.shape[:-1], len(groups))
        axes = (*self._axes[:axis], new_axis, *self._axes[axis + 1 :])
        return _sum_of(self._store, [(sums, np.moveaxis(places, -1, axis), 1.0)], axes)

    def _product(self, other: Any, data_is_left: bool) -> Any:
        data = other if is_scipy_sparse(other) and other.ndim == 2 else _operand(other, ())
        if isinstance(data, LinearArray):
            raise errors.not_linear(self, "@", other)
        if data is None:
            return NotImplemented
        if isinstance(data, Labelled) and len(data.axes) > 2 and not any(map(visible, data.axes)):
            if any(data.axes) and any(self._axes):
                warn("@ takes data with three axes by position. For labels, use * and .sum(axis=).")
            return stacked_product(*((data.array, self) if data_is_left else (self, data.array)))
        table, cells = self._selection()
        factor = Labelled(cells, self._axes)
        sums, places = matrix_product(table, factor, data, data_is_left, self._store.scales)
        return with_cells(_sum_of(self._store, [(sums, places.array, 1.0)], places.axes), *places)


class ExpressionArray(LinearArray):
    """Expressions on axes. It never changes, and its terms lie in a few NumPy arrays.

    `ExpressionArray(items)` gathers a list, nested lists or a dict of variables, expressions and
    numbers. Arithmetic on arrays of variables gives one too.
    """

    # Longer sums share and extend a list of addends, so a sum of n arrays takes linear time.
    __slots__ = ("_addend_count", "_addends")
    _addends: list[Addend]
    _addend_count: int

    def __init__(self, items: Any) -> None:
        if not isinstance(items, LinearArray):
            data = labelled(list(items) if isinstance(items, Iterator) else items)
            if data is None or not data.axes:
                raise TypeError(f"Expected a list or dict of expressions, not {items!r}.")
            items = _array(*tabulated(data.array), data.array.shape, data.axes)
        cells = np.arange(items.size).reshape(items.shape)
        self._store, self._axes = items._store, items._axes
        self._addends, self._addend_count = [(table_of(items), cells, 1.0)], 1

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        shape: tuple[int, ...] = self._addends[0][1].shape
        return shape

    @property
    def _cells(self) -> Any:
        return self._selection()[1]

    def __reduce__(self) -> tuple[Any, ...]:
        return _array, (self._store, table_of(self), self.shape, self._axes)

    def _like(self, cells: Any, axes: Axes) -> Any:
        return _sum_of(self._store, [(self._selection()[0], cells, 1.0)], axes)

    def _element(self, cell: int) -> Any:
        return expression_in(self._selection()[0], cell, self._store)

    def _selection(self) -> tuple[TermTable, Any]:
        if self._addend_count > 1:
            self._add_up()
        return self._addends[0][:2]

    @locked
    def _add_up(self) -> None:
        if self._addend_count > 1:  # another thread may have come first
            total = added(self._addends[: self._addend_count])
            self._addends = [(total, np.arange(total.size).reshape(self.shape), 1.0)]
            self._addend_count = 1

    def _addends_for(self, shape: tuple[int, ...]) -> list[Addend]:
        # A list of one is not shared: it would keep every later addend alive.
        if shape == self.shape and 1 < self._addend_count == len(self._addends):
            return self._addends
        return super()._addends_for(shape)


def table_of(array: LinearArray) -> TermTable:
    """Return a table of just the array's elements, in order."""
    table, cells = array._selection()
    return table.take(cells)


def from_table(store: Store, table: TermTable, shape: Sequence[int], axes: Axes) -> Any:
    """Return the array of a table's cells, or its one expression if there are no axes."""
    return _array(store, table, shape, axes) if axes else expression_in(table, 0, store)


def without_axes(item: Linear) -> ExpressionArray:
    """Return a single variable or expression as an array that broadcasts to any shape."""
    symbols, values, constant = terms_of(item)
    table = TermTable(np.array([0, len(values)]), symbols, values, np.array([constant]))
    return _array(store_of(item), table, (), ())


def as_linear_array(given: Any, beside: Axes, what: str) -> LinearArray:
    """Return data, a single expression or an array as an array. It is to meet the axes `beside`."""
    data = _operand(given, beside)
    if data is None:
        raise TypeError(f"{what} must hold numbers or expressions, not {errors.quoted(given)}.")
    if isinstance(data, LinearArray):
        return data
    return _array(BLANK, constant_table(data.array, BLANK.scales), data.array.shape, data.axes)


def in_one_table(arrays: Sequence[LinearArray]) -> tuple[Store, TermTable, list[Any]]:
    """Return the model of some arrays, one table of all their elements, and the cells of each."""
    store = next((array._store for array in arrays if not array._store.is_blank), BLANK)
    table = joined([moved(array, table_of(array), store) for array in arrays])
    pieces = np.split(np.arange(table.size), np.cumsum([array.size for array in arrays])[:-1])
    return store, table, [part.reshape(a.shape) for part, a in zip(pieces, arrays, strict=True)]


def _operand(
    other: Any, beside: Axes, missing: float | None = None, as_divisor: bool = False
) -> Any:
    """Return `other` as labelled numbers, as one of our arrays, or None if it is neither."""
    if isinstance(other, Linear):
        number = number_in(other)
        return without_axes(other) if number is None else Labelled(np.array(number), ())
    if isinstance(other, LinearArray):
        return other
    if errors.is_called_by("xarray"):
        raise TypeError(
            "xarray drops its labels when it stands left of an operator. Put the variables on the "
            "left, as in `x * data`, `-x + data` or `x >= data`."
        )
    data = labelled(other, beside)
    if data is None:
        return None
    if data.array.dtype == object and any(isinstance(x, Linear) for x in data.array.flat):
        return from_table(*tabulated(data.array), data.array.shape, data.axes)
    if as_divisor and data.array.dtype.kind in "iu":
        return data
    return Labelled(numbers_in(data.array, missing), data.axes)


def _array(store: Store, table: TermTable, shape: Sequence[int], axes: Axes) -> ExpressionArray:
    return _sum_of(store, [(table, np.arange(table.size).reshape(shape), 1.0)], axes)


def _sum_of(store: Store, addends: list[Addend], axes: Axes) -> ExpressionArray:
    array = ExpressionArray.__new__(ExpressionArray)
    array._store, array._axes = store, axes
    array._addends, array._addend_count = addends, len(addends)
    return array


upcalls.array_without_axes = without_axes
