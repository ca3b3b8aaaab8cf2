"""Locks: the ways in which a column cannot move without harm to a row or to the objective.

A result t = f(x) that nothing keeps from falling may be relaxed to t >= f(x): lowering t to f(x)
afterwards keeps a point feasible, and makes it no worse. If f is convex, that needs no binary.

Achterberg, Constraint Integer Programming (2007), section 3.3.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from lpbackend.core.specials import Affine, Specials
from lpbackend.reformulation.builder import Builder


class Locks:
    """For each of the program's own columns, whether something keeps it from falling or rising."""

    def __init__(self, builder: Builder, specials: Specials, lock_all: bool) -> None:
        pinned = builder.integer | lock_all
        for columns in (specials.semicontinuous, specials.conditions.binary):
            pinned[columns] = True
        for each in specials.sets:
            pinned[each.columns] = True
        program = builder.original
        self.down, self.up = pinned | (program.cost < 0), pinned | (program.cost > 0)
        rows, columns, values = builder.entries
        has_lower, has_upper = np.isfinite(program.row_lower), np.isfinite(program.row_upper)
        self._add_terms(columns, values, has_lower[rows], has_upper[rows])

    def add(self, expressions: Affine, must_not_fall: Any, must_not_rise: Any) -> None:
        """Lock the columns of each expression, so that it cannot fall, or rise, or do either."""
        owners = expressions.owners()
        sides = must_not_fall[owners], must_not_rise[owners]
        self._add_terms(expressions.column, expressions.value, *sides)

    def _add_terms(self, columns: Any, values: Any, must_not_fall: Any, must_not_rise: Any) -> None:
        self.down[columns[np.where(values > 0, must_not_fall, must_not_rise)]] = True
        self.up[columns[np.where(values > 0, must_not_rise, must_not_fall)]] = True
