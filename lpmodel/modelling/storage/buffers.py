"""Growing arrays for a model's columns, rows and matrix entries.

Each column and each row has a serial: its number in the order of creation. Removal only marks it,
so serials never change. Positions, which skip the removed ones, come from a `Layout`.
Changes are made inside an edit: see `transactions`.
"""

from __future__ import annotations

import copy
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core.errors import ModelError
from lpbackend.core.program import INFINITE_BOUND
from lpmodel.modelling.bounds import LOWER, OPEN_END, UPPER, checked_bound, checked_bounds
from lpmodel.modelling.storage.exact_coefficients import require_room
from lpmodel.modelling.storage.layout import Layout
from lpmodel.modelling.storage.transactions import atomic, locked, save_cells, save_items

if not cython.compiled:
    from lpbackend.core.types import Codes, Index, Indices, Reals
    from lpmodel.modelling.expressions.terms import Symbols, TermList
    from lpmodel.modelling.storage.transactions import (
        acquire,
        begin,
        commit,
        log_undo,
        release,
        roll_back,
    )

_INFINITE: float = cython.declare(cython.double, INFINITE_BOUND)
_LOWER: Index = cython.declare(cython.Py_ssize_t, LOWER)
_UPPER: Index = cython.declare(cython.Py_ssize_t, UPPER)
_OPEN_END: tuple[float, float] = cython.declare(tuple, OPEN_END)
_EMPTY_LAYOUT = Layout(0, None)


class RowsOrColumns:
    """The columns, or the rows. `kind` is 1 for an integer column, and a row's sense."""

    def __init__(self, names: Any) -> None:
        self.names = names
        self.identity: Any = None  # the model's, which its store fills in
        self.exact: tuple[dict[int, Any], ...] = ({}, {})  # Fractions by side and serial
        self.count: Index = 0
        self.removed_count: Index = 0
        self._labels = names.labels
        self._lower: Reals = np.empty(0)
        self._upper: Reals = np.empty(0)
        self._kind: Codes = np.empty(0, dtype=np.int8)
        self._alive: Codes = np.empty(0, dtype=np.int8)
        self._layout = _EMPTY_LAYOUT

    def __reduce__(self) -> tuple[Any, ...]:
        arrays = self.lower, self.upper, self.kind, self.alive
        exact = self.exact[LOWER].copy(), self.exact[UPPER].copy()
        return new_rows_or_columns, (copy.copy(self.names),), (arrays, exact, self.removed_count)

    def __setstate__(self, state: Any) -> None:
        arrays, self.exact, self.removed_count = state
        self._lower, self._upper, self._kind, self._alive = [np.array(part) for part in arrays]
        self.count = len(arrays[0])

    @property
    def lower(self) -> Any:
        return np.asarray(self._lower)[: self.count]

    @property
    def upper(self) -> Any:
        return np.asarray(self._upper)[: self.count]

    @property
    def kind(self) -> Any:
        return np.asarray(self._kind)[: self.count]

    @property
    def alive(self) -> Any:
        return np.asarray(self._alive)[: self.count]

    @property
    def layout(self) -> Any:
        """The present positions: the same object until one is added or removed."""
        acquire()
        try:
            known = self._layout
            if known.count != self.count or known.size != self.count - self.removed_count:
                living = np.flatnonzero(self.alive) if self.removed_count else None
                self._layout = Layout(self.count, living)
            return self._layout
        finally:
            release()

    def save_count(self) -> None:
        """Have those that are added from now on taken back if the edit fails."""
        log_undo((_truncate, self, self.count))

    def append(self, lower: Any, upper: Any, kind: Index, name: Any) -> Index:
        """Add one column or row, and return its serial. The edit must have saved the count."""
        serial: Index = self.count
        lower = self._checked(lower, _LOWER, serial, name)
        upper = self._checked(upper, _UPPER, serial, name)
        self._reserve(1)
        if name is None:
            self._labels.append(None)
        else:
            owner: dict[str, Any] = self.names.owner
            if type(name) is not str or not name or name in owner or "[" in cython.cast(str, name):
                name = self.names.checked(name)
            self._labels.append(name)  # first, since `truncate` finds the name by its label
            owner[name] = serial
        self._put(serial, _LOWER, lower)
        self._put(serial, _UPPER, upper)
        self._kind[serial] = kind
        self._alive[serial] = True
        self.count += 1
        return serial

    @atomic
    def extend(self, lower: Any, upper: Any, kind: Any, block: Any) -> Any:
        """Add the elements of a `NamedArray` and return their serials, in its shape."""

        def owner(offset: int) -> str:
            return f"{self.names.noun} {block.name or ''}{block.subscript(offset)}"

        sides = checked_bounds(lower, LOWER, owner), checked_bounds(upper, UPPER, owner)
        self._reserve(block.size)
        self.save_count()
        self.names.add_block(block)
        self.count += block.size
        self.kind[block.start :], self.alive[block.start :] = kind, True
        serials = block.serials()
        self._put_all(serials.ravel(), dict(enumerate(sides)))
        return serials

    def adopt(self, lower: Any, upper: Any, kind: Any, names: Any) -> None:
        """Fill an empty list from checked bounds and distinct names."""
        if len(names) != len(lower):
            raise ModelError(f"There are {len(names)} names for {len(lower)} {self.names.noun}s.")
        self._reserve(len(lower))
        self._labels.extend(names)
        self.count = len(lower)
        self.lower[:], self.upper[:], self.kind[:], self.alive[:] = lower, upper, kind, True

    def truncate(self, count: Index) -> None:
        """Take back the last ones, which nobody has seen. The very last may be half made."""
        while len(self._labels) > count:
            label = self._labels.pop()
            if isinstance(label, str):
                self.names.owner.pop(label, None)
            for exact in self.exact:
                exact.pop(len(self._labels), None)
        self.count = count
        if self._layout.count > count:
            self._layout = _EMPTY_LAYOUT

    @atomic
    def remove(self, serials: Any) -> None:
        """Mark distinct serials as removed."""
        self.names.release(self.living(serials).tolist())
        log_undo((_restore_removals, self, self.removed_count, self._layout))
        save_cells(self.alive, serials)
        self.alive[serials] = False
        self.removed_count += len(serials)

    def bounds_and_kind(self, serial: Index) -> tuple[float, float, int]:
        """Return the bounds and the kind."""
        acquire()
        try:
            self.require_alive(serial)
            return self._lower[serial], self._upper[serial], self._kind[serial]
        finally:
            release()

    def position(self, serial: Index) -> Any:
        layout = self.layout  # first, so that a removal by another thread cannot slip between
        self.require_alive(serial)
        return layout.positions(serial)

    @locked
    def exact_bounds_and_kind(self, serial: Index) -> tuple[Any, Any, int]:
        """Like `bounds_and_kind`, with a Fraction for each bound given as one."""
        lower, upper, kind = self.bounds_and_kind(serial)
        return self.exact[LOWER].get(serial, lower), self.exact[UPPER].get(serial, upper), kind

    def set_bounds(self, serial: Index, bounds: dict[int, Any]) -> None:
        """Set the bounds given by side. This is `atomic`, written out for speed."""
        side: Index
        savepoint: Index = begin(self.identity)
        try:
            self.require_alive(serial)
            for side, given in bounds.items():
                bound = self._checked(given, side, serial, None)
                exact: dict[int, Any] = self.exact[side]
                rounded: float = self._lower[serial] if side == _LOWER else self._upper[serial]
                fraction = exact.get(serial) if exact else None
                log_undo((_restore_bound, self, serial, side, rounded, fraction))
                if fraction is not None:
                    del exact[serial]
                self._put(serial, side, bound)
        except BaseException:
            roll_back(savepoint)
            raise
        commit()

    @atomic
    def set_all_bounds(self, serials: Any, bounds: dict[int, Any]) -> None:
        """Like `set_bounds`, for an array of serials."""
        serials = self.living(serials).ravel()

        def owner(offset: int) -> str:
            return f"{self.names.noun} {self.names.name(serials[offset])!r}"

        sides = {side: checked_bounds(bounds[side], side, owner) for side in bounds}
        for side, (_, fractions) in sides.items():
            save_cells(self.lower if side == LOWER else self.upper, serials)
            if fractions or self.exact[side]:
                save_items(self.exact[side], serials.tolist())
        self._put_all(serials, sides)

    @atomic
    def set_kinds(self, serials: Any, kinds: Any) -> None:
        """Set the kind of an array of serials."""
        save_cells(self.kind, self.living(serials))
        self.kind[serials] = kinds

    def require_alive(self, serial: Index) -> None:
        if not (0 <= serial < self.count and self._alive[serial]):
            name = self.names.name(serial)
            raise ModelError(f"The {self.names.noun} {name!r} was removed from the model.")

    def living(self, serials: Any) -> Any:
        """Return the serials, having checked that none was removed."""
        if self.removed_count:
            for serial in serials[self.alive[serials] == 0][:1]:
                self.require_alive(serial)
        return serials

    def _checked(self, bound: Any, side: Index, serial: Index, name: Any) -> Any:
        if bound is None:
            return _OPEN_END[side]
        size: float
        if type(bound) is float:
            size = bound
            if abs(size) < _INFINITE or size == (-INFINITY if side == _LOWER else INFINITY):
                return bound
        elif isinstance(bound, float) or (type(bound) is int and -1000000 <= bound <= 1000000):
            size = bound
            if abs(size) < _INFINITE:
                return size
        if serial < self.count:
            name = self.names.name(serial)
        noun = self.names.noun
        return checked_bound(bound, side, f"a new {noun}" if name is None else f"{noun} {name!r}")

    def _put(self, serial: Index, side: Index, bound: Any) -> None:
        if not isinstance(bound, float):
            self.exact[side][serial] = bound
        if side == _LOWER:
            self._lower[serial] = bound
        else:
            self._upper[serial] = bound

    def _put_all(self, serials: Any, sides: dict[int, Any]) -> None:
        for side, (floats, fractions) in sides.items():
            (self.lower if side == LOWER else self.upper)[serials] = floats
            exact = self.exact[side]
            for serial in serials.tolist() if exact else ():
                exact.pop(serial, None)
            exact.update({int(serials[k]): fraction for k, fraction in fractions.items()})

    def _reserve(self, extra: Index) -> None:
        if self.count + extra > self._alive.shape[0]:
            self._lower = _grown(self._lower, self.count, extra)
            self._upper = _grown(self._upper, self.count, extra)
            self._kind = _grown(self._kind, self.count, extra)
            self._alive = _grown(self._alive, self.count, extra)


def _truncate(group: RowsOrColumns, count: Index) -> None:
    group.truncate(count)


def _restore_removals(group: RowsOrColumns, removed_count: Index, layout: Any) -> None:
    group.removed_count, group._layout = removed_count, layout


def _restore_bound(
    group: RowsOrColumns, serial: Index, side: Index, rounded: float, exact: Any
) -> None:
    group._put(serial, side, rounded)
    if exact is None:
        group.exact[side].pop(serial, None)
    else:
        group.exact[side][serial] = exact


class Entries:
    """The terms of the rows, in the order of arrival, each with the serial of its row."""

    def __init__(self) -> None:
        self.count: Index = 0
        self._rows: Indices = np.empty(0, dtype=np.int32)
        self._symbols: Symbols = np.empty(0, dtype=np.int64)
        self._values: Reals = np.empty(0)

    def __reduce__(self) -> tuple[Any, ...]:
        return new_entries, (), self.arrays()

    def __setstate__(self, arrays: Any) -> None:
        self.extend(*arrays)

    def __copy__(self) -> Entries:
        """Share the terms so far. The copy is full, so it moves before it takes any more."""
        twin: Entries = Entries()
        twin._rows, twin._symbols, twin._values = self.arrays()
        twin.count = self.count
        return twin

    def arrays(self) -> tuple[Any, Any, Any]:
        """Return views of the rows, symbols and values. Later arrivals do not change them."""
        rows, symbols, values = map(np.asarray, (self._rows, self._symbols, self._values))
        return rows[: self.count], symbols[: self.count], values[: self.count]

    def append_row(self, row: Index, terms: TermList) -> None:
        self._reserve(terms.count)
        for k in range(terms.count):
            self._rows[self.count] = row
            self._symbols[self.count] = terms.symbols[k]
            self._values[self.count] = terms.values[k]
            self.count += 1

    def extend(self, rows: Any, symbols: Any, values: Any) -> None:
        first: Index = self.count
        self._reserve(len(values))
        last: Index = first + len(values)
        np.asarray(self._rows)[first:last] = rows
        np.asarray(self._symbols)[first:last] = symbols
        np.asarray(self._values)[first:last] = values
        self.count = last

    def truncate(self, first_row: Index) -> None:
        """Drop the terms of the newest rows, which always stand last."""
        while self.count and self._rows[self.count - 1] >= first_row:
            self.count -= 1

    def _reserve(self, extra: Index) -> None:
        if self.count + extra > self._values.shape[0]:
            self._rows = _grown(self._rows, self.count, extra)
            self._symbols = _grown(self._symbols, self.count, extra)
            self._values = _grown(self._values, self.count, extra)


def by_column(rows: Indices, columns: Symbols, values: Reals, count: Index) -> tuple[Any, ...]:
    """Sort entries into `count` compressed columns, keeping their order within each."""
    result = np.zeros(count + 2, np.int32), np.empty(len(rows), np.int32), np.empty(len(rows))
    start: Indices = result[0]
    index: Indices = result[1]
    sorted_values: Reals = result[2]
    for k in range(rows.shape[0]):
        if columns[k] >= count:  # a pickle can catch a variable that another thread added later
            raise ModelError("A constraint holds a variable that this copy of the model lacks.")
        start[columns[k] + 2] += 1
    np.cumsum(result[0], out=result[0])
    for k in range(rows.shape[0]):
        place: Index = start[columns[k] + 1]
        start[columns[k] + 1] += 1
        index[place] = rows[k]
        sorted_values[place] = values[k]
    return result[0][: count + 1], result[1], result[2]


def _grown(view: Any, count: Index, extra: Index) -> Any:
    require_room(count + extra)
    old = np.asarray(view)
    new = np.empty(2 * count + extra + extra // 4 + 8, dtype=old.dtype)  # unused pages are free
    new[:count] = old[:count]
    return new


def new_rows_or_columns(names: Any) -> Any:
    """Stand for `RowsOrColumns` in a pickle, since a compiled class cannot take a stable name."""
    return RowsOrColumns(names)


def new_entries() -> Any:
    """Stand for `Entries` in a pickle."""
    return Entries()
