"""RENS, relaxation enforced neighbourhood search: the best rounding of an LP solution.

Berthold, RENS: the optimal rounding (2014).
"""

import numpy as np

from lpbackend.core.types import Reals
from lpbackend.mip.heuristics._neighbourhood import Neighbourhood, tie_breaks
from lpbackend.mip.heuristics.base import Context


class Rens(Neighbourhood):
    """Fixes the integers that are whole in the LP solution, and then those nearest to it."""

    order = 80

    def doubts(self, context: Context) -> tuple[Reals, Reals]:
        target = np.rint(context.x)
        distance = np.abs(context.x - target)
        is_whole = distance <= context.root.data.integer_tolerance
        return target, np.where(is_whole, tie_breaks(context), 1.0 + distance)


RULE = Rens
