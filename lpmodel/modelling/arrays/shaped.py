"""What arrays of variables, expressions and constraints share: shape, keys and indexing."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any, NoReturn, Self

import numpy as np

from lpmodel.display.listings import html_table, shortened, text_table
from lpmodel.modelling import errors, upcalls
from lpmodel.modelling.arrays.attribute_arrays import frozen
from lpmodel.modelling.arrays.indexing import full_key, select
from lpmodel.modelling.bounds import LOWER, OPEN_END, SIDE_NAME, UPPER
from lpmodel.modelling.expressions.constraints import Constraint
from lpmodel.modelling.expressions.scalars import Variable
from lpmodel.modelling.handles import location_of
from lpmodel.modelling.labels.alignment import placed
from lpmodel.modelling.labels.axes import Axes, Axis, Labelled, visible
from lpmodel.modelling.labels.data import fitted
from lpmodel.modelling.labels.naming import axis_numbers, single_axis
from lpmodel.modelling.labels.rearranging import flattened, traced
from lpmodel.modelling.storage.buffers import RowsOrColumns
from lpmodel.modelling.storage.store import Store
from lpmodel.modelling.storage.transactions import locked


class Shaped:
    """An integer array of cells, with keys on some axes. A subclass says what a cell stands for.

    Indexing, transposing and reshaping act on the cells alone, so NumPy's rules are ours.
    """

    __slots__ = ()
    _store: Store
    _cells: Any
    _axes: Axes

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        shape: tuple[int, ...] = self._cells.shape
        return shape

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self._axes)

    @property
    def size(self) -> int:
        """The number of elements."""
        return math.prod(self.shape)

    @property
    def axes(self) -> tuple[tuple[Any, ...] | None, ...]:
        """For each axis its keys, or None if it goes by position."""
        return tuple(None if axis is None else axis.keys for axis in map(visible, self._axes))

    @property
    def T(self) -> Self:
        """The array with its axes reversed."""
        return self.transpose()

    def transpose(self, *order: Any) -> Self:
        """Return the array with its axes, and their keys, in another order."""
        order = order[0] if len(order) == 1 and not isinstance(order[0], int | str) else order
        order = axis_numbers(self._axes, order or range(self.ndim)[::-1])
        axes = tuple(self._axes[k] for k in order)
        pairs = itertools.combinations([axis for axis in axes if axis is not None], 2)
        if any(len(a) == len(b) and a.has_keys_of(b) for a, b in pairs):
            axes = placed(axes)  # names must not undo the transposition in x + x.T
        return self._like(self._cells.transpose(order), axes)

    def roll(self, periods: int = 1, axis: int | str | None = None) -> Self:
        """Move the elements round an axis while the keys stay: `x.roll(1)[t]` is `x[t - 1]`.

        The first key takes the last element, as when a day ends as it began.
        """
        axis = single_axis(self._axes, axis, "roll")
        return self._like(np.roll(self._cells, whole_periods(periods), axis), self._axes)

    def reshape(self, *shape: Any) -> Any:
        """Return the elements in another shape, which goes by position.

        `x.reshape(x.shape)` forgets the keys altogether, so that data goes by position too.
        """
        cells = self._cells.reshape(*shape)
        if cells.shape != self.shape and self._axes.count(None) < self.ndim:
            if cells.squeeze().shape == self._cells.squeeze().shape:
                cells, axes = traced(cells_of(self), lambda array: array.reshape(*shape))
                return with_cells(self, cells, placed(axes))
            if cells.ndim == 1:
                return self.ravel()
        return with_cells(self, cells, (None,) * cells.ndim)

    def ravel(self) -> Self:
        """Return the elements along one axis, which goes by position."""
        return self._like(self._cells.ravel(), (flattened(cells_of(self)),))

    flatten = ravel

    def items(self) -> Iterator[tuple[Any, Any]]:
        """Yield each element after its index: a key or a position, or a tuple of them."""
        for place, cell in np.ndenumerate(self._cells):
            yield full_key(self._axes, place), self._element(int(cell))

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        if self.ndim == 1:
            return map(self._element, self._cells.tolist())
        return (self._like(cells, self._axes[1:]) for cells in self._cells)

    def __contains__(self, item: Any) -> bool:
        raise TypeError(
            "`in` looks for a variable among variables, or a constraint among constraints. "
            "For a key, write `key in array.axes[0]`."
        )

    def __getitem__(self, index: Any) -> Any:
        axes = self._axes
        if axes.count(None) == len(axes):
            cells = self._cells[index]
            if type(cells) is not np.ndarray:
                return self._element(cells)
            return with_cells(self, cells, (None,) * cells.ndim)
        keys = index if len(axes) > 1 and type(index) is tuple else (index,)
        try:  # one key or position for each axis is the case that loops repeat
            pairs = zip(axes, keys, strict=True)
            place = [axis.position[key] if type(axis) is Axis else key for axis, key in pairs]
            return self._element(self._cells.item(tuple(place)))
        except (LookupError, TypeError, ValueError):
            pass
        return with_cells(self, *select(cells_of(self), index))

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        # Only a list of arrays is converted to objects, and each array stays whole.
        if dtype is None and errors.is_called_by("pandas"):
            raise TypeError(
                "pandas cannot take an array of variables, expressions or constraints.\n"
                "For `data @ x` or `data.dot(x)`, write `np.dot(data, x)` or `x @ series` to match "
                "by label, or `data.to_numpy() @ x` to go by position.\n"
                'For a column write `frame["x"] = dict(x.items())`, and for a Series '
                "`pd.Series(dict(x.items()))`."
            )
        # SciPy's sparse operators give way only to what looks like one opaque object.
        return np.array(_NotNumbers(), dtype=dtype or object)

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
        return upcalls.numpy_function(function, arguments, keywords)

    def __repr__(self) -> str:
        return "\n".join([f"{self._title()}:", *text_table(self._listing())])

    def _repr_html_(self) -> str:
        return html_table(["", self._title()], self._listing())

    def _title(self) -> str:
        return f"{type(self).__name__} of shape {self.shape}"

    def _listing(self) -> list[tuple[str, str]]:
        """Return the index and the text of each element that is shown."""
        return [("...", "") if k is None else self._line(k) for k in shortened(self.size)]

    def _line(self, offset: int) -> tuple[str, str]:
        place = np.unravel_index(offset, self.shape)
        keys = (k if axis is None else axis[k] for axis, k in zip(self.axes, place, strict=True))
        return f"[{', '.join(map(str, keys))}]", str(self._element(self._cells.item(place)))

    def _like(self, cells: Any, axes: Axes) -> Self:
        raise NotImplementedError

    def _element(self, cell: int) -> Any:
        raise NotImplementedError


class Bounded(Shaped):
    """An array whose cells are the serials of columns, or of rows."""

    __slots__ = ()

    @property
    def index(self) -> Any:
        """The position of each element among the model's columns, or among its rows."""
        group = self._group()
        return group.layout.positions(group.living(self._cells))

    @property
    def lower(self) -> Any:
        """The lower bounds. Assign a number, or data that fits by position or by label."""
        return self._read(self._group().lower)

    @lower.setter
    def lower(self, bounds: Any) -> None:
        self._set_bounds({LOWER: bounds})

    @property
    def upper(self) -> Any:
        """The upper bounds. Assign a number, or data that fits by position or by label."""
        return self._read(self._group().upper)

    @upper.setter
    def upper(self, bounds: Any) -> None:
        self._set_bounds({UPPER: bounds})

    def __contains__(self, item: Any) -> bool:
        if not isinstance(item, Variable | Constraint):
            return super().__contains__(item)
        group, serial = location_of(item)
        return group is self._group() and serial in self._cells

    @locked
    def _read(self, by_serial: Any) -> Any:
        return frozen(by_serial[self._group().living(self._cells)], self._axes)

    def _set_bounds(self, given: dict[int, Any]) -> None:
        group, target = self._group(), cells_of(self)
        bounds = {side: fitted_bounds(given[side], target, side) for side in given}
        group.set_all_bounds(self._cells, bounds)

    def _location(self) -> tuple[RowsOrColumns, Any]:
        return self._group(), self._cells

    def _group(self) -> RowsOrColumns:
        raise NotImplementedError


def axes_of(array: Shaped) -> Axes:
    return array._axes


def cells_of(array: Shaped) -> Labelled:
    return Labelled(array._cells, array._axes)


def with_cells(array: Shaped, cells: Any, axes: Axes) -> Any:
    """Return some of an array's cells on other axes; without axes, the single element."""
    return array._like(cells, axes) if axes else array._element(int(cells))


@errors.quoted.register
def _quoted(array: Shaped) -> str:
    """Quote an array by its first element."""
    if not array.size:
        return errors.quoted(str(array))
    return f"{errors.quoted(array._line(0)[1])[:-1]}, ...`"


def whole_periods(periods: Any) -> int:
    if not isinstance(periods, int | np.integer) or isinstance(periods, bool):
        raise TypeError(f"The number of places to move by must be an integer, not {periods!r}.")
    return int(periods)


def fitted_bounds(given: Any, target: Labelled, side: int) -> Any:
    return fitted(given, target, f"The {SIDE_NAME[side]} bound", OPEN_END[side])


class _NotNumbers:
    """Stands for one of our arrays inside a NumPy array, where any arithmetic would be wrong."""

    def _refuse(self, *_: Any) -> NoReturn:
        raise TypeError(
            "An array of variables or expressions is not a NumPy array. For `c.dot(x)` write "
            "`c @ x`, to join arrays use np.concatenate or np.stack, and for numbers `s.value(x)`."
        )

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = _refuse
    __le__ = __ge__ = __eq__ = __float__ = __bool__ = _refuse
