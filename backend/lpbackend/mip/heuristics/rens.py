"""RENS, relaxation enforced neighbourhood search: the best rounding of an LP solution x.

Berthold, RENS: the optimal rounding (2014).
"""

from collections.abc import Iterator

import numpy as np

from lpbackend.core.types import Reals
from lpbackend.mip.heuristics.base import Context, Heuristic, Timing


class Rens(Heuristic):
    """Solves the sub-MIP in which each integer j lies between floor(x_j) and ceil(x_j)."""

    timings = (Timing.TREE,)
    order = 80
    runs_in_sub_mips = False

    def run(self, context: Context) -> Iterator[Reals]:
        x, tree = context.x, context.root.tree
        tolerance = tree.data.integer_tolerance
        return context.sub_mips.solve(tree, np.floor(x + tolerance), np.ceil(x - tolerance))


RULE = Rens
