"""Vector length diving, which suits set covering and partitioning."""

from __future__ import annotations

import cython

from lpbackend.mip.heuristics.base import Timing

if not cython.compiled:
    from lpbackend.core.types import Index
    from lpbackend.mip.diving import Dive, Diver


class VectorLengthDiving(Dive):
    """Rounds against the objective, at the least cost for each entry of the column."""

    timings = (Timing.ROOT, Timing.NODE)
    order = 40

    def compiled_score(self, diver: Diver, j: Index, fraction: float) -> float:
        cost: float = diver.data.cost[j]
        diver.goes_up = cost >= 0.0
        distance: float = 1.0 - fraction if diver.goes_up else fraction
        entries: Index = diver.data.columns.start[j + 1] - diver.data.columns.start[j]
        return distance * (abs(cost) + diver.tree.tolerance) / (entries + 1)


RULE = VectorLengthDiving
