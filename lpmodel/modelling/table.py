"""Many expressions in four arrays."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from lpmodel.modelling.reals import Number
from lpmodel.modelling.scales import ONE, SERIAL_MASK, Scales
from lpmodel.modelling.terms import weighted_sums


class TermTable(NamedTuple):
    """Cell k is `constants[k]` plus the terms `start[k]:start[k + 1]`. Nobody writes to a table."""

    start: Any
    symbols: Any
    values: Any
    constants: Any

    @property
    def size(self) -> int:
        return len(self.constants)

    def owners(self) -> Any:
        """Return the cell of each term."""
        return np.repeat(np.arange(self.size), np.diff(self.start))

    def sums(self, group_start: Any, members: Any, weights: Any = None) -> TermTable:
        """Return one sum of cells for each group, with like terms added up."""
        members = _own(members, np.int64)
        weights = np.ones(len(members)) if weights is None else _own(weights, np.float64)
        return TermTable(*weighted_sums(self, _own(group_start, np.int64), members, weights))

    def row_sums(self, members: Any) -> TermTable:
        """Return the sum of the cells in each row of a two-dimensional array."""
        return self.sums(np.arange(len(members) + 1) * members.shape[1], members)

    def take(self, cells: Any, weights: Any = None) -> TermTable:
        return self.sums(np.arange(cells.size + 1), cells, weights)

    def times(self, cells: Any, factors: Any, scales: Scales) -> TermTable:
        """Return some cells, each times its factor. An object array may hold Fractions."""
        if factors.dtype != object:
            return self.take(cells, factors)
        floats, places = _split(factors, scales)
        return self.take(cells, floats).rescaled(places, scales)

    def divided(self, cells: Any, divisors: Any, scales: Scales) -> TermTable:
        """Return some cells, each over its divisor. Only a float divides with rounding."""
        if divisors.dtype == object:
            return self.times(cells, np.array(1 / divisors, dtype=object), scales)
        table, divisors = self.take(cells), divisors.ravel()
        if divisors.dtype.kind == "f":
            with np.errstate(all="ignore"):  # what is not finite is reported when it is added
                values = table.values / divisors[table.owners()]
                return table._replace(values=values, constants=table.constants / divisors)
        distinct, inverse = np.unique(divisors, return_inverse=True)
        places = [scales.index(Fraction(1, divisor)) for divisor in distinct.tolist()]
        return table.rescaled(np.array(places, dtype=np.int64)[inverse], scales)

    def negated(self) -> TermTable:
        return self._replace(values=-self.values, constants=-self.constants)

    def along_last_axis(
        self, cells: Any, group_start: Any, members: Any, weights: Any, scales: Scales
    ) -> TermTable:
        """Form the same weighted sums of positions along each line of `cells`, line by line."""
        line_count = math.prod(cells.shape[:-1])
        starts = np.arange(line_count)[:, None] * len(members) + group_start[:-1]
        starts, picked = np.append(starts, line_count * len(members)), cells[..., members]
        if weights is None:
            return self.sums(starts, picked)
        weights = np.broadcast_to(weights, picked.shape) if cells.ndim > 1 else weights
        if weights.dtype != object:
            return self.sums(starts, picked, weights)
        return self.times(picked, weights, scales).sums(starts, np.arange(picked.size))

    def rescaled(self, places: Any, scales: Scales) -> TermTable:
        """Return each cell times the scale at its place in `scales`."""
        table, moved = self, (self.constants != 0) & (places != 0)
        if moved.any():  # only a term can carry a scale
            rest = self._replace(constants=np.where(moved, 0.0, self.constants))
            ones = single_terms(np.full(self.size, ONE), np.where(moved, self.constants, 0.0))
            table = added([rest, ones])
        return table._replace(symbols=scales.rescaled(table.symbols, places[table.owners()]))

    def without_constant_terms(self, scales: Scales) -> tuple[TermTable, dict[int, Number]]:
        """Return the table less its terms on ONE, and the constants of the cells that had any."""
        is_constant = self.symbols & SERIAL_MASK == ONE
        if not is_constant.any():
            return self, {}
        exact = {}
        for cell in np.unique(self.owners()[is_constant]).tolist():
            span = slice(self.start[cell], self.start[cell + 1])
            terms = self.symbols[span][is_constant[span]], self.values[span][is_constant[span]]
            exact[cell] = scales.total(*terms, self.constants.item(cell))
        rest = self._replace(values=np.where(is_constant, 0.0, self.values))
        return rest.take(np.arange(self.size)), exact


def single_terms(symbols: Any, values: Any = None) -> TermTable:
    symbols = _own(symbols, np.int64)
    count = len(symbols)
    values = np.ones(count) if values is None else _own(values, np.float64)
    return TermTable(np.arange(count + 1), symbols, values, np.zeros(count))


def constant_table(numbers: Any, scales: Scales) -> TermTable:
    """Return a cell for each number. An object array may hold Fractions."""
    floats, places = _split(numbers, scales) if numbers.dtype == object else (numbers, None)
    constants = np.array(floats, dtype=np.float64).ravel()
    no_terms = np.zeros(len(constants) + 1, dtype=np.int64), np.empty(0, np.int64), np.empty(0)
    table = TermTable(*no_terms, constants)
    return table if places is None else table.rescaled(places, scales)


def joined(tables: Sequence[TermTable]) -> TermTable:
    """Return the cells of the tables, one table after another."""
    lengths = np.concatenate([[0], *(np.diff(table.start) for table in tables)])
    return TermTable(
        np.cumsum(lengths),
        np.concatenate([table.symbols for table in tables]),
        np.concatenate([table.values for table in tables]),
        np.concatenate([table.constants for table in tables]),
    )


def added(tables: Sequence[TermTable]) -> TermTable:
    """Add tables of one size, cell by cell."""
    count, size = len(tables), tables[0].size
    return joined(tables).row_sums(np.arange(count * size).reshape(count, size).T)


def _split(numbers: Any, scales: Scales) -> tuple[Any, Any]:
    """Write each float or Fraction as a float times a scale."""
    floats, places = np.ones(numbers.size), np.zeros(numbers.size, dtype=np.int64)
    for k, number in enumerate(numbers.flat):
        if isinstance(number, Fraction) and number:
            places[k] = scales.index(number)
        else:
            floats[k] = number
    return floats, places


def _own(array: Any, dtype: type) -> Any:
    """Return the array flat, contiguous and writeable, as compiled code wants it."""
    flat = np.asarray(array, dtype=dtype).ravel()
    return flat if flat.flags.writeable else flat.copy()
