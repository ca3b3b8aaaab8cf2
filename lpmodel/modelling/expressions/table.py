"""Many expressions in four arrays."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from lpmodel.modelling.expressions.terms import counts_up, weighted_sums
from lpmodel.modelling.reals import Number
from lpmodel.modelling.storage.exact_coefficients import ONE, SERIAL_MASK, Scales


class TermTable(NamedTuple):
    """Cell k is `constants[k]` plus the terms `start[k]:start[k + 1]`. Nobody writes to a table."""

    start: Any
    symbols: Any
    values: Any
    constants: Any

    @property
    def size(self) -> int:
        return len(self.constants)

    def owners(self, first: int = 0) -> Any:
        """Return the cell of each term, with the cells numbered from `first`."""
        return np.repeat(np.arange(first, first + self.size, dtype=np.int32), np.diff(self.start))

    def sums(self, groups: Any, members: Any, weights: Any = 1.0, onto: Any = None) -> TermTable:
        """Return one sum of cells for each group, with like terms added up: see `weighted_sums`."""
        groups = groups if isinstance(groups, int) else _own(groups, np.int64)
        weights = weights if isinstance(weights, float) else _own(weights, np.float64)
        return TermTable(*weighted_sums(self, groups, _own(members, np.int64), weights, onto))

    def take(self, cells: Any) -> TermTable:
        cells = _own(cells, np.int64)
        is_all = self is not VARIABLES and len(cells) == self.size and counts_up(cells)
        return self if is_all else self.sums(len(cells), cells)

    def times(self, cells: Any, factors: Any, scales: Scales) -> TermTable:
        """Return some cells, each times its factor. An object array may hold Fractions."""
        if factors.dtype != object:
            return self.sums(cells.size, cells, factors)
        floats, places = _split(factors, scales)
        return self.sums(cells.size, cells, floats).rescaled(places, scales)

    def divided(self, cells: Any, divisors: Any, scales: Scales) -> TermTable:
        """Return some cells, each over its divisor. Only a float divides with rounding."""
        if divisors.dtype == object:
            return self.times(cells, np.array(1 / divisors, dtype=object), scales)
        table, divisors = self.take(cells), divisors.ravel()
        if divisors.dtype.kind == "f":
            with np.errstate(all="ignore"):  # what is not finite is reported when it is added
                values = table.values / divisors[table.owners()]
                return table._replace(constants=table.constants / divisors).with_values(values)
        distinct, inverse = np.unique(divisors, return_inverse=True)
        places = [scales.index(Fraction(1, divisor)) for divisor in distinct.tolist()]
        return table.rescaled(np.array(places, dtype=np.int64)[inverse], scales)

    def with_values(self, values: Any) -> TermTable:
        """Return the table with other values, less the terms that these make zero."""
        return self._replace(values=values).sums(self.size, np.arange(self.size))

    def along_last_axis(
        self, cells: Any, group_start: Any, members: Any, weights: Any, scales: Scales
    ) -> TermTable:
        """Form the same weighted sums of positions along the last axis of `cells`."""
        row_count = math.prod(cells.shape[:-1])
        starts = np.arange(row_count)[:, None] * len(members) + group_start[:-1]
        starts, picked = np.append(starts, row_count * len(members)), cells[..., members]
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
            ones = np.full(self.size, ONE)
            table = VARIABLES.sums(self.size, ones, np.where(moved, self.constants, 0.0), onto=rest)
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
        return self.with_values(np.where(is_constant, 0.0, self.values)), exact


# Cell k of this table is the variable of serial k. It serves only to pick cells from.
VARIABLES = TermTable(None, None, None, None)
Addend = tuple[TermTable, Any, float]  # some cells of a table, and their sign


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
    _, *fields = zip(*tables, strict=True)
    return TermTable(np.cumsum(lengths), *map(np.concatenate, fields))


def added(addends: Sequence[Addend]) -> TermTable:
    """Add up selections of one shape from several tables, cell by cell. The first has sign 1."""
    (first, first_cells, _), (last, last_cells, sign) = addends[0], addends[-1]
    count, size = len(addends), first_cells.size
    if count == 2:
        return last.sums(size, last_cells, sign, onto=first.take(first_cells))
    table = joined([table.sums(size, cells, sign) for table, cells, sign in addends])
    return table.sums(size, np.arange(count * size).reshape(count, size).T)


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
    flat: Any = np.asarray(array, dtype=dtype).ravel()
    return flat if flat.flags.writeable else flat.copy()
