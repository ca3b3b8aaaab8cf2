"""A program that grows by helper columns and rows, which follow its own."""

from __future__ import annotations

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.program import Indicators, Program
from lpbackend.core.specials import Affine, Conditions, Positions
from lpbackend.core.tolerances import LARGEST_SLACK_BOUND
from lpbackend.core.triplets import triplets_of
from lpbackend.core.types import Reals


class Builder:
    """Collects what a reformulation adds. The arguments of each method broadcast.

    Attributes:
        lower, upper, integer, row_lower, row_upper: Those of the program's own columns and rows,
            which may be changed.
        start: The user's first point with NaN for what is unknown, from which the helper
            binaries get their first values.
    """

    def __init__(self, program: Program, start: Reals | None = None) -> None:
        self.original = program
        self.lower, self.upper, self.row_lower, self.row_upper = map(np.copy, program.bounds())
        self.column_count, self.row_count = len(self.lower), len(self.row_lower)
        self.integer = program.integer_mask()
        self.start = np.full(self.column_count, np.nan) if start is None else start.copy()
        self.entries = triplets_of(program.matrix)
        self._columns: list[list[Any]] = []
        self._rows: list[list[Any]] = []
        self._entries: list[list[Any]] = []
        self._indicators: list[list[Any]] = []

    def add_columns(self, upper: Any) -> Positions:
        """Add continuous columns from 0 to `upper`, and return them in its shape."""
        return self._new_columns(upper, False, np.nan)

    def add_slacks(self, implied_upper: Any) -> Positions:
        """Add columns from 0 up. Their bounds only help the search, so a huge one is left out."""
        upper = np.maximum(implied_upper, 0.0)
        return self.add_columns(np.where(upper <= LARGEST_SLACK_BOUND, upper, inf))

    def add_binaries(self, start: Any, is_known: Any) -> Positions:
        """Add binaries in the shape of `start`, which gives their first values where known."""
        return self._new_columns(np.ones(np.shape(start)), True, np.where(is_known, start, np.nan))

    def add_rows(self, lower: Any, upper: Any, *terms: tuple[Any, Any]) -> Positions:
        """Add rows, each with an entry from every pair of columns and values in `terms`."""
        shape = np.broadcast_shapes(*map(np.shape, (lower, upper, *(term[0] for term in terms))))
        rows = self.row_count + np.arange(np.prod(shape, dtype=np.intp)).reshape(shape)
        self._rows.append(_flat(lower, upper, rows)[:2])
        self.row_count += rows.size
        for columns, values in terms:
            self.add_entries(rows, columns, values)
        return rows

    def add_entries(self, rows: Any, columns: Any, values: Any) -> None:
        self._entries.append(_flat(rows, columns, values))

    def add_terms(self, rows: Positions, expressions: Affine, sign: float) -> None:
        """Put the terms of each expression, without its constant, into its row."""
        owners = rows.ravel()[expressions.owners()]
        self.add_entries(owners, expressions.column, sign * expressions.value)

    def add_indicators(self, binary: Any, active: Any, slack: Any) -> None:
        if np.size(slack):
            self._indicators.append(_flat(binary, active, slack))

    def indicators_as_rows(self) -> Conditions:
        """Replace each indicator, whose slack must not be negative, by a conditional row."""
        if not self._indicators:
            return Conditions.of(())
        binary, active, slack = _stacked(*self._indicators)
        self._indicators.clear()
        return Conditions(self.add_rows(-inf, 0.0, (slack, 1.0)), binary, active)

    def built(self) -> tuple[Program, Reals]:
        """Return the whole program, and the first point in its columns."""
        upper, integer, start = _stacked([self.upper, self.integer, self.start], *self._columns)
        row_lower, row_upper = _stacked([self.row_lower, self.row_upper], *self._rows)
        zeros = np.zeros(self.column_count - len(self.lower))
        indicators = None
        if self._indicators:
            binary, active, slack = (part.astype(np.int32) for part in _stacked(*self._indicators))
            indicators = Indicators(binary, active.astype(np.int8), slack)
        program = replace(
            self.original,
            cost=np.append(self.original.cost, zeros),
            matrix=self._matrix(),
            row_lower=row_lower,
            row_upper=row_upper,
            lower=np.append(self.lower, zeros),
            upper=upper,
            integer=integer if integer.any() else None,
            indicators=indicators,
            specials=None,
        )
        return program, start

    def _new_columns(self, upper: Any, is_integer: bool, start: Any) -> Positions:
        columns = self.column_count + np.arange(np.size(upper)).reshape(np.shape(upper))
        self._columns.append(_flat(upper, is_integer, start))
        self.column_count += columns.size
        return columns

    def _matrix(self) -> SparseMatrix:
        rows, columns, values = _stacked(self.entries, *self._entries)
        order = np.lexsort((rows, columns))
        order = order[values[order] != 0]
        start = np.searchsorted(columns[order], np.arange(self.column_count + 1)).astype(np.int32)
        return SparseMatrix(self.row_count, start, rows[order].astype(np.int32), values[order])


def _flat(*arrays: Any) -> list[Any]:
    return [array.ravel() for array in np.broadcast_arrays(*arrays)]


def _stacked(*records: Any) -> list[Any]:
    return [np.concatenate(field) for field in zip(*records, strict=True)]
