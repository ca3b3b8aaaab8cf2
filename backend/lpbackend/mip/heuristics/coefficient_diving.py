"""Coefficient diving. The locks of a column are the rows that moving it one way can violate."""

from __future__ import annotations

import cython

from lpbackend.mip.heuristics.base import Timing

if not cython.compiled:
    from lpbackend.core.types import Index
    from lpbackend.mip.diving import Dive, Diver


class CoefficientDiving(Dive):
    """Rounds the column with the fewest locks, in their direction."""

    timings = (Timing.ROOT, Timing.NODE)
    order = 30

    def compiled_score(self, diver: Diver, j: Index, fraction: float) -> float:
        up: Index = diver.data.up_locks[j]
        down: Index = diver.data.down_locks[j]
        diver.goes_up = fraction > 0.5 if up == down else up < down
        return diver.fractionality(fraction) + min(up, down)


RULE = CoefficientDiving
