"""Guided diving.

Danna, Rothberg and Le Pape, Exploring relaxation induced neighborhoods to improve MIP solutions
(2005).
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from lpbackend.core.types import Index
    from lpbackend.mip.diving import Dive, Diver


class GuidedDiving(Dive):
    """Rounds towards the incumbent, or without one to the nearest integer."""

    order = 50

    def compiled_score(self, diver: Diver, j: Index, fraction: float) -> float:
        diver.goes_up = fraction > 0.5
        if diver.tree.has_incumbent:
            diver.goes_up = diver.relaxation.value[j] < diver.tree.incumbent_values[j]
        return diver.fractionality(fraction)


RULE = GuidedDiving
