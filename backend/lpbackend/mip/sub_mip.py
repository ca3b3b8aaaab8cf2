"""Sub-MIPs: a search of a few nodes within tighter bounds on the integers."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.types import Reals
from lpbackend.mip.pseudocosts import Pseudocosts
from lpbackend.mip.root import Root

LEAST_NODES = 300  # A sub-MIP gets so many nodes, and a twentieth of the tree's.
LEAST_PIVOTS = 3000  # It gets so many pivots, and a tenth of all so far.


class SubMip(NamedTuple):
    """The task to find a point better than `best`, within so many nodes and pivots."""

    program: Program
    best: float
    nodes: int
    pivots: float = math.inf
    pseudocosts: Pseudocosts | None = None


class SubMipResult(NamedTuple):
    """The best point found, if any, and whether the search came to its end."""

    x: Reals | None
    is_solved: bool


class SubMipSolver:
    """Solves the sub-MIPs of one search, but never the same one twice in succession."""

    def __init__(self, search: Callable[[SubMip], SubMipResult]) -> None:
        self.search = search
        self.last_bounds = np.zeros(0)

    def solve(self, root: Root, lower: Reals, upper: Reals) -> SubMipResult:
        """Look for a better point whose integers are within these bounds."""
        tree = root.tree
        outer = np.array([tree.lower, tree.upper])
        bounds = np.where(tree.data.is_integer, np.clip([lower, upper], outer[0], outer[1]), outer)
        if np.array_equal(bounds, self.last_bounds):
            return SubMipResult(None, is_solved=True)
        self.last_bounds = bounds.copy()
        program = replace(tree.data.program, lower=bounds[0], upper=bounds[1])
        nodes = LEAST_NODES + tree.node_count // 20
        pivots = LEAST_PIVOTS + root.monitor.iterations // 10
        return self.search(SubMip(program, tree.best, nodes, pivots, root.pseudocosts))
