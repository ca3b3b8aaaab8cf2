"""The special constraints of a program: those that no linear row can state.

They name the program's own columns and rows. `lpbackend.reformulation` turns them into further
columns, rows and indicators. Nobody writes to their arrays.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.types import Reals, Table

Positions = NDArray[np.intp]
FunctionKind = Literal["abs", "max", "min", "piecewise"]


def no_positions() -> Positions:
    return np.empty(0, dtype=np.intp)


class Conditions(NamedTuple):
    """Indicator constraints: `row[k]` must hold only where column `binary[k]` is `active[k]`.

    A row is listed once. The column is binary whatever its own bounds and integrality say.
    """

    row: Positions
    binary: Positions
    active: Positions

    @classmethod
    def of(cls, triples: Iterable[Sequence[int]]) -> Conditions:
        return cls(*np.array(list(triples), dtype=np.intp).reshape(-1, 3).T)

    def by_row(self) -> dict[int, tuple[int, int]]:
        """Return the binary and its active value for each row that has a condition."""
        return {row: (j, active) for row, j, active in np.column_stack(self).tolist()}


class OrderedSet(NamedTuple):
    """A special ordered set: at most `kind` columns are nonzero, and two only if adjacent.

    The columns are distinct, and stand in the order of their weights.
    """

    kind: int
    columns: Positions
    weights: Reals


class Affine(NamedTuple):
    """Expression k is `constant[k]` plus the nonzero terms `start[k]:start[k + 1]`."""

    start: Positions
    column: Positions
    value: Reals
    constant: Reals

    @classmethod
    def of(cls, owner: Any, column: Any, value: Any, constant: Reals) -> Affine:
        """Gather terms that are sorted by the expression that owns them."""
        start = np.searchsorted(owner, np.arange(len(constant) + 1))
        return cls(start, np.asarray(column, np.intp), np.asarray(value, np.float64), constant)

    def owners(self) -> Positions:
        return np.repeat(np.arange(len(self.constant)), np.diff(self.start))

    def at(self, x: Reals) -> Reals:
        return self.slope(x) + self.constant

    def slope(self, direction: Reals) -> Reals:
        return self._sums(self.value * direction[self.column])

    def range(self, lower: Reals, upper: Reals) -> tuple[Reals, Reals]:
        """Return the least and the greatest values within the bounds of the columns."""
        ends = lower[self.column], upper[self.column]
        least = self._sums(self.value * np.where(self.value > 0, *ends))
        greatest = self._sums(self.value * np.where(self.value < 0, *ends))
        return least + self.constant, greatest + self.constant

    def take(self, chosen: Positions) -> Affine:
        lengths = np.diff(self.start)[chosen]
        start = np.append(0, np.cumsum(lengths))
        terms = np.arange(start[-1]) + np.repeat(self.start[chosen] - start[:-1], lengths)
        return Affine(start, self.column[terms], self.value[terms], self.constant[chosen])

    def _sums(self, terms: Reals) -> Reals:
        return np.bincount(self.owners(), terms, len(self.constant)).astype(np.float64)


class Functions(NamedTuple):
    """Column `result[k]` equals a function of the k-th `arity` operands.

    A piecewise-linear function joins the points `(breakpoints[k], values[k])`, and keeps its
    operand between the first and the last. For the other kinds those tables have no columns.
    """

    kind: FunctionKind
    arity: int
    result: Positions
    operands: Affine
    breakpoints: Table
    values: Table

    def take(self, chosen: Positions) -> Functions:
        operands = self.operands.take((chosen[:, None] * self.arity + range(self.arity)).ravel())
        points = self.breakpoints[chosen], self.values[chosen]
        return Functions(self.kind, self.arity, self.result[chosen], operands, *points)


@dataclass(frozen=True)
class Specials:
    """All the special constraints of a program.

    A `semicontinuous` column is 0 or within its bounds. A function's operands hold only the
    results of earlier families in `functions`.
    """

    conditions: Conditions = field(default_factory=lambda: Conditions.of(()))
    semicontinuous: Positions = field(default_factory=no_positions)
    sets: tuple[OrderedSet, ...] = ()
    functions: tuple[Functions, ...] = ()

    def kinds(self) -> list[str]:
        """Return a plural noun for each kind that there is."""
        present = {
            "indicator constraints": len(self.conditions.row),
            "semi-continuous variables": len(self.semicontinuous),
            "special ordered sets": len(self.sets),
            "abs, max, min or piecewise functions": len(self.functions),
        }
        return [noun for noun, count in present.items() if count]

    def or_none(self) -> Specials | None:
        return self if self.kinds() else None

    def idle_rows(self, x: Reals) -> Positions:
        """Return the conditional rows that need not hold at a point."""
        row, binary, active = self.conditions
        return row[np.abs(x[binary] - active) > 0.5]


def merged(families: Iterable[Functions], column_count: int) -> tuple[Functions, ...]:
    """Join the families of one form and one depth of nesting, so that few and long ones remain."""
    depth_of = np.zeros(column_count, dtype=np.intp)
    groups: defaultdict[tuple[Any, ...], list[Functions]] = defaultdict(list)
    for family in families:
        depth_of[family.result] = depth = 1 + depth_of[family.operands.column].max(initial=0)
        groups[depth, family.kind, family.arity, family.values.shape[1]].append(family)
    return tuple(_joined(groups[key]) for key in sorted(groups))


def _joined(families: list[Functions]) -> Functions:
    if len(families) == 1:
        return families[0]
    kinds, arities, results, operands, breakpoints, values = zip(*families, strict=True)
    starts, *terms = zip(*operands, strict=True)
    lengths = np.concatenate([[0], *(start[1:] - start[:-1] for start in starts)])
    joined = Affine(np.cumsum(lengths), *map(np.concatenate, terms))
    points = np.concatenate(breakpoints), np.concatenate(values)
    return Functions(kinds[0], arities[0], np.concatenate(results), joined, *points)
