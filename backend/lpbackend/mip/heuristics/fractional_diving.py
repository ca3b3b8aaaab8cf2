"""Fractional diving."""

from __future__ import annotations

import cython

if not cython.compiled:
    from lpbackend.core.types import Index
    from lpbackend.mip.diving import Dive, Diver


class FractionalDiving(Dive):
    """Rounds the least fractional column to its nearest integer."""

    order = 70

    def compiled_score(self, diver: Diver, j: Index, fraction: float) -> float:
        diver.goes_up = fraction > 0.5
        return diver.fractionality(fraction)


RULE = FractionalDiving
