"""The coefficients of the rows, or of the objective, with the edits that are still to be made."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np

from lpmodel.modelling.storage.buffers import Entries, RowsOrColumns
from lpmodel.modelling.storage.exact_coefficients import ONE, SCALE_SHIFT, SERIAL_MASK, Scales
from lpmodel.modelling.storage.transactions import save_items

# A float sum of scaled terms this far below its terms has lost its digits, and is redone exactly.
CANCELLATION = 1e-6


class Coefficients:
    """Terms by row. Within a column they stand in the order of their rows.

    Reading them needs the lock. It settles the edits, in steps that may each be repeated, so an
    interruption loses nothing.
    """

    def __init__(self) -> None:
        self.entries = Entries()
        self.edit_count = 0
        self.is_by_row = True
        self._edits: dict[int, tuple[int, float]] = {}
        self._removals_seen = 0

    def __copy__(self) -> Coefficients:
        twin = Coefficients()
        vars(twin).update(vars(self), entries=copy.copy(self.entries), _edits=self._edits.copy())
        return twin

    def set(self, terms: list[tuple[int, int, float]]) -> None:
        """Give rows, symbols and values, each to replace what its row has for that variable."""
        edits = {
            row << SCALE_SHIFT | symbol & SERIAL_MASK: (symbol, value)
            for row, symbol, value in terms
        }
        save_items(self._edits, edits)
        self.edit_count += 1  # never rolled back, so that no two states share a count
        self._edits.update(edits)

    def settled(
        self, columns: RowsOrColumns, rows: RowsOrColumns | None = None
    ) -> tuple[Any, Any, Any]:
        """Return the rows, symbols and values, edited and without what was removed."""
        if self._edits:
            self._make_edits(columns.count)
        removals = columns.removed_count + (rows.removed_count if rows is not None else 0)
        if removals != self._removals_seen:
            arrays = self.entries.arrays()
            alive = columns.alive[arrays[1] & SERIAL_MASK]
            alive = alive if rows is None else alive & rows.alive[arrays[0]]
            self._keep(arrays, alive != 0)
            self._removals_seen = removals
        return self.entries.arrays()

    def row(self, serial: int, columns: RowsOrColumns, rows: RowsOrColumns) -> tuple[Any, Any]:
        """Return the symbols and values of one row."""
        arrays = self.settled(columns, rows)
        if not self.is_by_row:
            self._sort(arrays)
        owners, symbols, values = self.entries.arrays()
        first, last = owners.searchsorted(np.array([serial, serial + 1], dtype=owners.dtype))
        return symbols[first:last], values[first:last]

    def _make_edits(self, column_count: int) -> None:
        places = np.array(list(self._edits))
        symbols, values = map(np.array, zip(*self._edits.values(), strict=True))
        old = self.entries.arrays()
        is_touched = np.zeros(column_count, dtype=bool)
        is_touched[symbols & SERIAL_MASK] = True
        suspects = np.flatnonzero(is_touched[old[1] & SERIAL_MASK])
        old_places = pair_keys(old[0][suspects], old[1][suspects])
        stays = np.ones(len(old[0]), dtype=bool)
        stays[suspects] = [place not in self._edits for place in old_places.tolist()]
        new = places >> SCALE_SHIFT, symbols, values
        pairs = zip(old, new, strict=True)
        self._sort([np.concatenate([part[stays], more[values != 0]]) for part, more in pairs])
        self._removals_seen = 0  # an edit may have come before the removal of its row or column
        self._edits.clear()

    def _sort(self, arrays: Any) -> None:
        self._keep(arrays, np.argsort(arrays[0], kind="stable"))
        self.is_by_row = True

    def _keep(self, arrays: Any, selection: Any) -> None:
        entries = Entries()  # new arrays, since a snapshot may hold the old ones
        entries.extend(*(part[selection] for part in arrays))
        self.entries = entries


def pair_keys(rows: Any, symbols: Any) -> Any:
    """Return one integer for each pair of a row and a variable, which sorts by row."""
    return rows.astype(np.int64) << SCALE_SHIFT | symbols & SERIAL_MASK


def rounded(rows: Any, symbols: Any, values: Any, scales: Scales) -> tuple[Any, Any, Any]:
    """Return rows, serials of variables and floats, with one entry for each pair and no zeros."""
    if not scales.in_use or not (symbols >> SCALE_SHIFT).any():
        return rows, symbols, values
    floats = scales.floats(symbols, values)
    pairs = pair_keys(rows, symbols)
    order = np.argsort(pairs, kind="stable")
    places, first, count = np.unique(pairs[order], return_index=True, return_counts=True)
    totals = np.add.reduceat(floats[order], first)
    sizes = np.add.reduceat(np.abs(floats[order]), first)
    for k in np.flatnonzero(np.abs(totals) < CANCELLATION * sizes):
        group = order[first[k] : first[k] + count[k]]
        totals[k] = scales.total(symbols[group], values[group])
    places = places[totals != 0]
    return places >> SCALE_SHIFT, places & SERIAL_MASK, totals[totals != 0]


def rounded_sum(symbols: Any, values: Any, constant: Any, scales: Scales) -> tuple[Any, Any, Any]:
    """Return a sum's serials, their coefficients as floats, and its constant, perhaps exact."""
    is_one = symbols & SERIAL_MASK == ONE
    constant = scales.total(symbols[is_one], values[is_one], constant)
    symbols, values = symbols[~is_one], values[~is_one]
    return *rounded(0 * symbols, symbols, values, scales)[1:], constant
