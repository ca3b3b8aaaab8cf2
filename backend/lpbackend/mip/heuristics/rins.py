"""RINS, relaxation induced neighbourhood search, between an LP solution and the incumbent.

Danna, Rothberg and Le Pape, Exploring relaxation induced neighborhoods to improve MIP solutions
(2005).
"""

import numpy as np

from lpbackend.core.types import Reals
from lpbackend.mip.heuristics._neighbourhood import Neighbourhood, tie_breaks
from lpbackend.mip.heuristics.base import Context


class Rins(Neighbourhood):
    """Fixes the integers on which the two points agree, and then those on which they nearly do."""

    order = 90
    needs_incumbent = True

    def doubts(self, context: Context) -> tuple[Reals, Reals]:
        target = np.rint(context.root.tree.incumbent_values)
        distance = np.abs(context.x - target)
        agrees = distance <= context.root.data.integer_tolerance
        return target, np.where(agrees, tie_breaks(context), 1.0 + distance)


RULE = Rins
