"""Sub-problems in which a good point is likely to lie, and when it pays to search one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.core.types import Reals
from lpbackend.mip.tree.tree import Tree

LEAST_FIXED_SHARE = 0.3  # of the integers that were open; with fewer the sub-problem is no easier
LEAST_NODES = 300  # for one sub-problem, and a twentieth of the tree's
PIVOT_SHARE = 0.05  # of the search's own may go to sub-problems
LUCKY_SHARE = 0.45  # and so much more, times their rate of success
SETUP_PIVOTS = 500  # what setting one up is counted as
VERTEX_PERIOD = 4  # every so many sub-problems, one ignores the best point


class Neighbourhoods:
    """`search(program, best, nodes)` returns a point of the program better than `best`, or None."""

    def __init__(
        self, search: Callable[[Program, float, int], Reals | None], monitor: Monitor
    ) -> None:
        self.search = search
        self.monitor = monitor
        self.count = self.successes = self.pivots = 0
        self.last_bounds = np.zeros(0)

    def is_due(self) -> bool:
        share = PIVOT_SHARE + LUCKY_SHARE * (self.successes + 0.3) / (self.count + 1)
        allowance = share * (self.monitor.iterations - self.pivots)
        return self.pivots < allowance and not self.monitor.is_stopped

    def search_next(self, tree: Tree, vertex: Reals) -> None:
        """Search near a vertex of the LP for a few nodes, and offer the tree what turns up."""
        uses_best = tree.has_incumbent and self.count % VERTEX_PERIOD
        near = rins if uses_best else rens
        program = _confine(tree, *near(tree, vertex))
        self.count += 1
        self.pivots += SETUP_PIVOTS
        if program is None or np.array_equal([program.lower, program.upper], self.last_bounds):
            return
        self.last_bounds = np.array([program.lower, program.upper])
        before = self.monitor.iterations
        x = self.search(program, tree.best, LEAST_NODES + tree.node_count // 20)
        self.pivots += self.monitor.iterations - before
        if x is not None:
            tree.offer(x)
            self.successes += 1


def rens(tree: Tree, vertex: Reals) -> tuple[Reals, Reals]:
    """RENS: each integer lies between the floor and the ceiling of its value in the LP."""
    tolerance = tree.data.integer_tolerance
    return np.floor(vertex + tolerance), np.ceil(vertex - tolerance)


def rins(tree: Tree, vertex: Reals) -> tuple[Reals, Reals]:
    """RINS: the integers on which the LP and the best point agree are fixed."""
    best = np.rint(tree.incumbent_values)
    agrees = np.abs(vertex - best) <= tree.data.integer_tolerance
    return np.where(agrees, best, -np.inf), np.where(agrees, best, np.inf)


def _confine(tree: Tree, lower: Reals, upper: Reals) -> Program | None:
    old_lower, old_upper = np.array(tree.lower), np.array(tree.upper)
    is_open = (np.asarray(tree.data.is_integer) != 0) & (old_lower < old_upper)
    lower = np.where(is_open, np.clip(lower, old_lower, old_upper), old_lower)
    upper = np.where(is_open, np.clip(upper, old_lower, old_upper), old_upper)
    if not is_open.any() or (lower == upper)[is_open].mean() < LEAST_FIXED_SHARE:
        return None
    program: Program = replace(tree.data.program, lower=lower, upper=upper)
    return program
