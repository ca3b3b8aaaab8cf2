"""GINS, graph induced neighbourhood search: free the part of the incumbent around one column.

Distance is measured in the graph that joins each row to its columns. In a model over time or over
a network, the columns near one another are those of a few periods, or of a region.

Maher et al., The SCIP Optimization Suite 4.0 (2017).
"""

import numpy as np

from lpbackend.core.types import Reals
from lpbackend.mip.heuristics._neighbourhood import Neighbourhood
from lpbackend.mip.heuristics.base import Context
from lpbackend.mip.matrix_graph import distances


class Gins(Neighbourhood):
    """Starts from an integer on which the LP solution and the incumbent differ, if there is one."""

    order = 95
    needs_incumbent = True
    free_share = 0.15

    def doubts(self, context: Context) -> tuple[Reals, Reals]:
        data, random = context.root.data, context.random
        target = np.rint(context.root.tree.incumbent_values)
        difference = np.abs(context.x - target) * random.random(len(target))
        start = data.integers[difference[data.integers].argmax()]
        # A long row ties its columns only loosely.
        lengths = np.diff(data.rows.start)[: data.row_count] * random.uniform(1, 2, data.row_count)
        return target, 1.0 / (2.0 + distances(data.program, start, np.sqrt(lengths)))


RULE = Gins
