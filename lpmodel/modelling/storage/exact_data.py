"""A model's Fractions, to and from the `ExactData` of a named problem."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from lpmodel.core.named import ExactData
from lpmodel.modelling.bounds import LOWER, UPPER
from lpmodel.modelling.storage.exact_coefficients import SCALE_SHIFT, SERIAL_MASK
from lpmodel.modelling.storage.layout import ABSENT, Layout
from lpmodel.modelling.storage.store import Store

Key = TypeVar("Key")


class ExactSource:
    """What it takes to work out the exact data of a model as it is now, however it is edited."""

    def __init__(self, store: Store) -> None:
        self._scales = store.scales
        self._columns, self._rows = store.columns.layout, store.rows.layout
        self._matrix = store.matrix.settled(store.columns, store.rows)
        self._objective = store.objective.settled(store.columns)
        self._row_bounds = [dict(side) for side in store.rows.exact]
        self._bounds = [dict(side) for side in store.columns.exact]
        self._offset = store.offset if isinstance(store.offset, Fraction) else None

    def data(self) -> ExactData:
        return ExactData(
            c=_OnDemand(self._costs),
            A=_OnDemand(self._entries),
            row_lower=_by_position(self._row_bounds[LOWER], self._rows),
            row_upper=_by_position(self._row_bounds[UPPER], self._rows),
            lower=_by_position(self._bounds[LOWER], self._columns),
            upper=_by_position(self._bounds[UPPER], self._columns),
            offset=self._offset,
        )

    def _costs(self) -> dict[int, Fraction]:
        return {j: total for (_, j), total in self._totals(*self._objective).items()}

    def _entries(self) -> dict[tuple[int, int], Fraction]:
        rows, symbols, values = self._matrix
        return self._totals(self._rows.positions(rows), symbols, values)

    def _totals(self, rows: Any, symbols: Any, values: Any) -> dict[tuple[int, int], Fraction]:
        """Add up the terms at each row and column where some term has a scale."""
        columns = self._columns.positions(symbols & SERIAL_MASK)
        places = rows.astype(np.int64) << SCALE_SHIFT | columns
        chosen = np.isin(places, places[symbols >> SCALE_SHIFT != 0])
        totals: dict[tuple[int, int], Fraction] = {}
        pairs = zip(rows[chosen].tolist(), columns[chosen].tolist(), strict=True)
        terms = self._scales.exact(symbols[chosen], values[chosen])
        for pair, term in zip(pairs, terms, strict=True):
            totals[pair] = totals.get(pair, 0) + term
        return totals


def exact_source(store: Store) -> ExactSource | None:
    has_fractions = store.scales.in_use or any(store.columns.exact) or any(store.rows.exact)
    return ExactSource(store) if has_fractions or isinstance(store.offset, Fraction) else None


def put_exact_data(store: Store, exact: ExactData) -> None:
    """Make the floats of a model exact. Nothing has been removed from it."""
    store.set_coefficients([(None, j, number) for j, number in exact.c.items()])
    store.set_coefficients([(i, j, number) for (i, j), number in exact.A.items()])
    for group, side, bounds in (
        (store.rows, LOWER, exact.row_lower),
        (store.rows, UPPER, exact.row_upper),
        (store.columns, LOWER, exact.lower),
        (store.columns, UPPER, exact.upper),
    ):
        for serial, bound in bounds.items():
            group.set_bounds(serial, {side: bound})
    store.offset = store.offset if exact.offset is None else exact.offset


def _by_position(by_serial: dict[int, Fraction], layout: Layout) -> dict[int, Fraction]:
    pairs = ((layout.positions(serial), bound) for serial, bound in by_serial.items())
    return {position: bound for position, bound in pairs if position != ABSENT}


class _OnDemand(Mapping[Key, Fraction]):
    """Fractions made on first use: `(cost * x).sum() / n` must not slow a report or a write."""

    def __init__(self, make: Callable[[], dict[Key, Fraction]]) -> None:
        self._make = make

    @cached_property
    def _made(self) -> dict[Key, Fraction]:
        return self._make()

    def __getitem__(self, key: Key) -> Fraction:
        return self._made[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._made)

    def __len__(self) -> int:
        return len(self._made)
