"""The maximum of affine expressions, and with it the minimum and the absolute value.

The rows t >= e_i give the epigraph of t = max e_i. For the graph itself each row gets a slack,
t - s_i = e_i, and binaries choose a slack that must be 0. A minimum is -max -e_i, and |e| is
max(e, -e).

Williams, Model Building in Mathematical Programming (2013), chapters 3 and 9.
"""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np

from lpbackend.core.specials import Functions
from lpbackend.core.tolerances import RAY_NOISE
from lpbackend.core.types import Reals
from lpbackend.reformulation.builder import Builder
from lpbackend.reformulation.locks import Locks


class Extremes:
    """A family of results, each of which is `sign` times the greatest of its `pieces`.

    Attributes:
        low, high: The range of each function within the bounds that were given for the columns.
        loose: After `formulate`, 1 for a result that may exceed its function, -1 for one that
            may fall short of it, and 0 for one that is exact.
    """

    def __init__(self, family: Functions, lower: Reals, upper: Reals) -> None:
        self.result, self.sign = family.result, -1.0 if family.kind == "min" else 1.0
        pieces, count = family.operands, len(family.result)
        signs = np.full(len(pieces.constant), self.sign)
        if family.kind == "abs":
            pieces, signs = pieces.take(np.arange(count).repeat(2)), np.tile([1.0, -1.0], count)
        value, constant = signs[pieces.owners()] * pieces.value, signs * pieces.constant
        self.pieces = pieces._replace(value=value, constant=constant)
        self.least, self.greatest = map(self._by_result, self.pieces.range(lower, upper))
        floor = np.maximum(self.least.max(axis=1), 0.0 if family.kind == "abs" else -inf)
        ends = self.sign * floor, self.sign * self.greatest.max(axis=1)
        self.low, self.high = ends if self.sign > 0 else ends[::-1]
        self.loose = np.zeros(count)

    def at(self, x: Reals) -> Reals:
        return np.asarray(self.sign * self._by_result(self.pieces.at(x)).max(axis=1) + 0.0)

    def along(self, x: Reals, ray: Reals) -> tuple[Reals, Reals]:
        """Return each function's final slope along a ray from x, and the step to its last kink."""
        level, slope = self._by_result(self.pieces.at(x)), self._by_result(self.pieces.slope(ray))
        steepest = slope.max(axis=1, keepdims=True)
        is_flatter = steepest - slope > RAY_NOISE * np.abs(ray).max()
        leader = np.where(is_flatter, -inf, level).max(axis=1, keepdims=True)
        steps = (level - leader) / np.where(is_flatter, steepest - slope, inf)
        return self.sign * steepest[:, 0], steps.max(axis=1)

    def formulate(self, builder: Builder, locks: Locks, may_fall: Any, may_rise: Any) -> None:
        arity = self.least.shape[1]
        is_convex = may_fall if self.sign > 0 else may_rise
        self.loose = self.sign * is_convex
        locks.add(self.pieces, np.repeat(~is_convex, arity), np.ones(self.least.size, np.bool_))

        constant = self._by_result(self.pieces.constant)
        upper = np.where(is_convex[:, None], inf, constant)
        rows = builder.add_rows(constant, upper, (self.result[:, None], self.sign))
        builder.add_terms(rows, self.pieces, -1.0)
        if arity > 1 and not is_convex.all():
            self._choose_piece(builder, rows, ~is_convex)

    def _choose_piece(self, builder: Builder, rows: Any, chosen: Any) -> None:
        greatest = self.greatest[chosen]
        second, first = np.sort(greatest, axis=1)[:, -2:].T[:, :, None]
        best_other = np.where(greatest == first, second, first)
        slack = builder.add_slacks(best_other - self.least[chosen])
        builder.add_entries(rows[chosen], slack, -1.0)
        start = self._by_result(self.pieces.at(builder.start))[chosen]
        is_known = ~np.isnan(start).any(axis=1, keepdims=True)
        leads = np.arange(start.shape[1]) == start.argmax(axis=1)[:, None]
        if start.shape[1] == 2:
            builder.add_indicators(builder.add_binaries(leads[:, :1], is_known), [1, 0], slack)
            return
        is_greatest = builder.add_binaries(leads, is_known)
        builder.add_entries(builder.add_rows(np.ones((len(slack), 1)), 1.0), is_greatest, 1.0)
        builder.add_indicators(is_greatest, 1, slack)

    def _by_result(self, by_piece: Reals) -> Reals:
        return by_piece.reshape(len(self.result), -1)
