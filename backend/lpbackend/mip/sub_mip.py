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
    """The best point found, if any, whether the search came to its end, and its LP's `size`."""

    x: Reals | None
    is_solved: bool
    size: int = 0


def lp_size(program: Program) -> int:
    return program.matrix.row_count + program.matrix.column_count


class SubMipSolver:
    """Solves the sub-MIPs of one search, but never the same one twice in succession.

    A pivot on a smaller LP is cheaper, by about the square root of the sizes' ratio. `discount` is
    the number of pivots by which the sub-MIPs' counts overstate their work.
    """

    def __init__(self, search: Callable[[SubMip], SubMipResult]) -> None:
        self.search = search
        self.last_bounds = np.zeros(0)
        self.discount = 0.0

    def solve(self, root: Root, lower: Reals, upper: Reals) -> tuple[Reals | None, bool]:
        """Return a better point within these bounds, if found, and whether the search ended."""
        tree = root.tree
        outer = np.array([tree.lower, tree.upper])
        bounds = np.where(tree.data.is_integer, np.clip([lower, upper], outer[0], outer[1]), outer)
        if np.array_equal(bounds, self.last_bounds):
            return None, True
        self.last_bounds = bounds.copy()
        program = replace(tree.data.program, lower=bounds[0], upper=bounds[1])
        nodes = LEAST_NODES + tree.node_count // 20
        before = root.monitor.iterations
        pivots = LEAST_PIVOTS + before // 10
        x, is_solved, size = self.search(
            SubMip(program, tree.best, nodes, pivots, root.pseudocosts)
        )
        price = math.sqrt(min(size / lp_size(root.program), 1.0))
        self.discount += (1.0 - price) * (root.monitor.iterations - before)
        return x, is_solved
