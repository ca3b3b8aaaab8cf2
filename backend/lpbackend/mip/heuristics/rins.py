"""RINS, relaxation induced neighbourhood search, between an LP solution and the incumbent.

Danna, Rothberg and Le Pape, Exploring relaxation induced neighborhoods to improve MIP solutions
(2005).
"""

from collections.abc import Iterator

import numpy as np

from lpbackend.core.types import Reals
from lpbackend.mip.heuristics.base import Context, Heuristic, Timing


class Rins(Heuristic):
    """Solves the sub-MIP that fixes the integers on which the two points agree."""

    timings = (Timing.TREE,)
    order = 90
    turns = 3
    needs_incumbent = True
    runs_in_sub_mips = False

    def run(self, context: Context) -> Iterator[Reals]:
        tree = context.root.tree
        incumbent = np.rint(tree.incumbent_values)
        room = np.where(np.abs(context.x - incumbent) <= tree.data.integer_tolerance, 0.0, np.inf)
        return context.sub_mips.solve(tree, incumbent - room, incumbent + room)


RULE = Rins
