"""The sparse LU factorization of a basis in fractions, updated in product form.

Any nonzero is a sound pivot here, so the order serves sparsity alone: every entry that fills in is
a long fraction, and all the time goes into those. Singletons come first, and then the entry with
the least Markowitz count (r - 1)(c - 1), for a row of r entries and a column of c.

Markowitz, The elimination form of the inverse and its application to linear programming (1957).
"""

from __future__ import annotations

import heapq
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from lpbackend.exact.deadline import Deadline
from lpbackend.exact.program import Vector, add_multiple, dot

MOST_ETAS = 20
SEARCH_LIMIT = 4  # The search looks at this many of the shortest rows, and of the columns.


class GaussStep(NamedTuple):
    """One pivot of Gaussian elimination."""

    row: int
    variable: int
    pivot: Fraction
    rest_of_row: Vector  # by variable: a row of U
    multipliers: Vector  # by row: a column of L


class EtaVector(NamedTuple):
    """A change of basis since the elimination, in product form."""

    entering: int
    leaving: int
    pivot: Fraction
    rest_of_column: Vector


class RationalLU:
    """B = L U for the columns of some variables. Vectors are keyed by row or by variable.

    A column that depends on the others is passed over: `eliminations` tells which were used.
    """

    def __init__(self, columns: Mapping[int, Vector], deadline: Deadline) -> None:
        self.deadline = deadline
        self.eliminations: list[GaussStep] = []
        self.etas: list[EtaVector] = []
        active = _ActiveMatrix(columns)
        while active.rows:
            self.eliminations.append(active.eliminate(*active.choose_pivot(), deadline))

    def ftran(self, right_side: Vector) -> Vector:
        """Return x, by variable, with B x equal to the right side."""
        rest = dict(right_side)
        for row, _, _, _, multipliers in self.eliminations:
            if multipliers and row in rest:
                self.deadline.check()
                add_multiple(rest, -rest[row], multipliers)
        x: Vector = {}
        for row, variable, pivot, rest_of_row, _ in reversed(self.eliminations):
            if row not in rest and x.keys().isdisjoint(rest_of_row):
                continue
            self.deadline.check()
            if remainder := rest.get(row, 0) - dot(rest_of_row, x):
                x[variable] = remainder / pivot
        for entering, leaving, pivot, rest_of_column in self.etas:
            if leaving in x:
                level = x.pop(leaving) / pivot
                add_multiple(x, -level, rest_of_column)
                x[entering] = level
        return x

    def btran(self, right_side: Vector) -> Vector:
        """Return y, by row, with Bᵀ y equal to the right side, which lists basic variables."""
        rest = dict(right_side)
        for entering, leaving, pivot, rest_of_column in reversed(self.etas):
            if remainder := rest.pop(entering, 0) - dot(rest_of_column, rest):
                rest[leaving] = remainder / pivot
        y: Vector = {}
        for row, variable, pivot, rest_of_row, _ in self.eliminations:
            if variable in rest:
                self.deadline.check()
                y[row] = rest.pop(variable) / pivot
                add_multiple(rest, -y[row], rest_of_row)
        for row, _, _, _, multipliers in reversed(self.eliminations):
            if multipliers:
                self.deadline.check()
                if remainder := y.pop(row, 0) - dot(multipliers, y):
                    y[row] = remainder
        return y

    def exchange(self, entering: int, leaving: int, column: Vector) -> bool:
        """Replace a basic variable by one whose solved column is given, unless new factors pay."""
        if len(self.etas) == MOST_ETAS:
            return False
        rest_of_column = dict(column)
        pivot = rest_of_column.pop(leaving)
        self.etas.append(EtaVector(entering, leaving, pivot, rest_of_column))
        return True


class _ActiveMatrix:
    """What is still to be eliminated: values by row, the pattern by column, and nothing empty."""

    def __init__(self, columns: Mapping[int, Vector]) -> None:
        self.rows: dict[int, Vector] = {}
        self.columns = {variable: set(column) for variable, column in columns.items() if column}
        for variable, column in columns.items():
            for row, entry in column.items():
                self.rows.setdefault(row, {})[variable] = entry
        self.single_columns = [key for key, each in self.columns.items() if len(each) == 1]
        self.single_rows = [key for key, each in self.rows.items() if len(each) == 1]

    def choose_pivot(self) -> tuple[int, int]:
        """Return a row and a variable: a singleton, which fills nothing in, or Markowitz's."""
        while self.single_columns:
            variable = self.single_columns.pop()
            if len(self.columns.get(variable, ())) == 1:
                return next(iter(self.columns[variable])), variable
        while self.single_rows:
            row = self.single_rows.pop()
            if len(self.rows.get(row, ())) == 1:
                return row, next(iter(self.rows[row]))
        rows, columns = self.rows, self.columns
        short_rows = heapq.nsmallest(SEARCH_LIMIT, rows, key=lambda key: len(rows[key]))
        short_columns = heapq.nsmallest(SEARCH_LIMIT, columns, key=lambda key: len(columns[key]))
        places = [(row, variable) for row in short_rows for variable in rows[row]]
        places += [(row, variable) for variable in short_columns for row in columns[variable]]
        return min(places, key=self._markowitz_count)

    def _markowitz_count(self, place: tuple[int, int]) -> int:
        row, variable = place
        return (len(self.rows[row]) - 1) * (len(self.columns[variable]) - 1)

    def eliminate(self, row: int, variable: int, deadline: Deadline) -> GaussStep:
        rest_of_row = self.rows.pop(row)
        pivot = rest_of_row.pop(variable)
        multipliers: Vector = {}
        for other in self.columns.pop(variable) - {row}:
            deadline.check()
            multipliers[other] = self.rows[other].pop(variable) / pivot
            add_multiple(self.rows[other], -multipliers[other], rest_of_row)
        for changed in rest_of_row:
            pattern = self.columns[changed]
            pattern.difference_update((row, *multipliers))
            pattern.update(other for other in multipliers if changed in self.rows[other])
            if len(pattern) == 1:
                self.single_columns.append(changed)
            elif not pattern:
                del self.columns[changed]
        for other in multipliers:
            if len(self.rows[other]) == 1:
                self.single_rows.append(other)
            elif not self.rows[other]:
                del self.rows[other]
        return GaussStep(row, variable, pivot, rest_of_row, multipliers)
