"""Piecewise-linear functions, by the incremental formulation.

The operand is the first breakpoint plus a part d_k of each segment, and the result is the first
value plus the sum of slope_k d_k. A binary at a kink keeps the segments after it empty until those
before it are full. Across a convex kink the wrong order only makes the result too large, so where
that does no harm the binary is left out; likewise across a concave one if it may be too small.

Vielma, Ahmed and Nemhauser, Mixed-integer models for nonseparable piecewise-linear optimization
(2010).
"""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np

from lpbackend.core.specials import Functions
from lpbackend.core.tolerances import SLOPE_ROUND_OFF
from lpbackend.core.types import Reals
from lpbackend.reformulation.builder import Builder
from lpbackend.reformulation.locks import Locks


class Piecewise:
    """A family of piecewise-linear functions. Its attributes are those of `Extremes`."""

    def __init__(self, family: Functions, lower: Reals, upper: Reals) -> None:
        self.result, self.operands = family.result, family.operands
        self.breakpoints, self.values = family.breakpoints, family.values
        self.widths = np.diff(self.breakpoints)
        self.slopes = np.diff(self.values) / self.widths
        self.least, self.greatest = self.operands.range(lower, upper)
        self.low, self.high = self.values.min(axis=1), self.values.max(axis=1)
        self.loose = np.zeros(len(self.result))

    def at(self, x: Reals) -> Reals:
        level = self.operands.at(x)
        k = np.arange(len(level)), (self.breakpoints[:, 1:-1] <= level[:, None]).sum(axis=1)
        return np.asarray(self.values[k] + self.slopes[k] * (level - self.breakpoints[k]))

    def along(self, x: Reals, ray: Reals) -> tuple[Reals, Reals]:
        """No ray changes an operand, which lies between two breakpoints."""
        return np.zeros(len(self.result)), np.zeros(len(self.result))

    def formulate(self, builder: Builder, locks: Locks, may_fall: Any, may_rise: Any) -> None:
        bend = np.diff(self.slopes)
        noise = SLOPE_ROUND_OFF * np.abs(self.slopes[:, 1:])
        is_convex, is_concave = bend > noise, bend < -noise
        is_mostly_convex = is_convex.sum(axis=1) >= is_concave.sum(axis=1)
        self.loose = np.where(may_fall & (is_mostly_convex | ~may_rise), 1.0, -1.0 * may_rise)
        self._lock_operands(locks)

        parts = builder.add_columns(self.widths)
        first = self.breakpoints[:, 0] - self.operands.constant
        rows = builder.add_rows(first, first)
        builder.add_terms(rows, self.operands, 1.0)
        builder.add_entries(rows[:, None], parts, -1.0)
        rows = builder.add_rows(self.values[:, 0], self.values[:, 0], (self.result, 1.0))
        builder.add_entries(rows[:, None], parts, -self.slopes)
        loose = self.loose[:, None]
        self._order_parts(builder, parts, (is_convex & (loose <= 0)) | (is_concave & (loose >= 0)))

    def _lock_operands(self, locks: Locks) -> None:
        """An operand may move if the result then goes its harmless way, within the breakpoints."""
        harm, is_loose = self.loose[:, None] * self.slopes, self.loose != 0
        may_fall = is_loose & (harm >= 0).all(axis=1) & (self.least >= self.breakpoints[:, 0])
        may_rise = is_loose & (harm <= 0).all(axis=1) & (self.greatest <= self.breakpoints[:, -1])
        locks.add(self.operands, ~may_fall, ~may_rise)

    def _order_parts(self, builder: Builder, parts: Any, needs_binary: Any) -> None:
        """Tie each segment to the nearest binary on either side of it."""
        if not needs_binary.any():
            return
        start = self.operands.at(builder.start)[np.nonzero(needs_binary)[0]]
        kinks = self.breakpoints[:, 1:-1][needs_binary]
        binaries = builder.add_binaries(start > kinks, ~np.isnan(start))
        # The binaries are numbered from left to right, so running extremes find the nearest.
        before, after = np.full(parts.shape, -1), np.full(parts.shape, builder.column_count)
        before[:, 1:][needs_binary] = after[:, :-1][needs_binary] = binaries
        before = np.maximum.accumulate(before, axis=1)
        after = np.minimum.accumulate(after[:, ::-1], axis=1)[:, ::-1]
        has = before >= 0
        builder.add_rows(-inf, 0.0, (parts[has], 1.0), (before[has], -self.widths[has]))
        has = after < builder.column_count
        builder.add_rows(0.0, inf, (parts[has], 1.0), (after[has], -self.widths[has]))
