"""Large neighbourhood search: fix many integers, and search what is left for a few nodes."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.types import Reals
from lpbackend.mip.tree.tree import Tree

LEAST_FIXED_SHARE = 0.3  # With fewer of the unfixed integers fixed, the sub-MIP is no easier.
LEAST_NODES = 300  # A sub-MIP gets so many nodes, and a twentieth of the tree's.


class SubMipSolver:
    """Solves the sub-MIPs of one search, but never the same one twice in succession.

    `search(program, best, nodes)` returns a point of the program better than `best`, or None.
    """

    def __init__(self, search: Callable[[Program, float, int], Reals | None]) -> None:
        self.search = search
        self.last_bounds = np.zeros(0)

    def solve(self, tree: Tree, lower: Reals, upper: Reals) -> Iterator[Reals]:
        """Yield a better point whose integers are within these bounds, if one is found."""
        is_open = (np.asarray(tree.data.is_integer) != 0) & np.less(tree.lower, tree.upper)
        outer = np.array([tree.lower, tree.upper])
        bounds = np.where(is_open, np.clip([lower, upper], outer[0], outer[1]), outer)
        is_small = is_open.any() and (bounds[0] == bounds[1])[is_open].mean() >= LEAST_FIXED_SHARE
        if is_small and not np.array_equal(bounds, self.last_bounds):
            self.last_bounds = bounds.copy()
            program = replace(tree.data.program, lower=bounds[0], upper=bounds[1])
            x = self.search(program, tree.best, LEAST_NODES + tree.node_count // 20)
            if x is not None:
                yield x
