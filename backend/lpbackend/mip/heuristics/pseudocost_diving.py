"""Pseudocost diving. A column within 0.3 of an integer goes there, and another the cheaper way."""

from __future__ import annotations

import cython

if not cython.compiled:
    from lpbackend.core.types import Index
    from lpbackend.mip.diving import Dive, Diver
    from lpbackend.mip.indexing import bound_index


class PseudocostDiving(Dive):
    """Rounds the column whose chosen direction is cheapest beside the other."""

    order = 60

    def compiled_score(self, diver: Diver, j: Index, fraction: float) -> float:
        up: float = diver.pseudocosts.rate(bound_index(j, False))
        down: float = diver.pseudocosts.rate(bound_index(j, True))
        diver.goes_up = up < down if 0.3 < fraction < 0.7 else fraction > 0.5
        distance: float = 1.0 - fraction if diver.goes_up else fraction
        taken: float = (up if diver.goes_up else down) + diver.tree.tolerance
        avoided: float = (down if diver.goes_up else up) + diver.tree.tolerance
        return distance * taken / ((1.0 - distance) * avoided)


RULE = PseudocostDiving
