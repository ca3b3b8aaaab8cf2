"""When the primal heuristics run, and the budget of those that take turns in the tree."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from lpbackend.core.registry import HEURISTICS
from lpbackend.core.types import Reals
from lpbackend.mip.heuristics.base import Context, Heuristic, Timing
from lpbackend.mip.root import Root
from lpbackend.mip.sub_mip import SubMipSolver

PIVOT_SHARE = 0.05  # The tree's heuristics get this share of all other pivots,
SUCCESS_SHARE = 0.45  # plus this share times their rate of success.
SETUP_PIVOTS = 500  # Each turn is charged so many pivots for setting up its sub-MIP.


class Scheduler:
    """Calls the heuristics of one search, and offers their points to the tree under their names."""

    def __init__(self, sub_mips: SubMipSolver, is_sub_mip: bool) -> None:
        self.sub_mips = sub_mips
        self.heuristics: list[Heuristic] = [
            rule(name)
            for name, rule in HEURISTICS.in_order().items()
            if rule.runs_in_sub_mips or not is_sub_mip
        ]
        self.round_robin = [rule for rule in self.timed(Timing.TREE) for _ in range(rule.turns)]
        self.turn_count = self.success_count = self.pivots = 0
        self.last_best = math.inf

    def timed(self, timing: Timing) -> list[Heuristic]:
        return [heuristic for heuristic in self.heuristics if timing in heuristic.timings]

    def run_at_root(self, timing: Timing, root: Root) -> None:
        """Run the heuristics of a timing, and solve the LP again after each better point."""
        for heuristic in self.timed(timing):
            if root.is_open or timing in (Timing.BEFORE_LP, Timing.STOPPED_LP):
                points = heuristic.run(Context(root, root.vertex(), self.sub_mips))
                if _offer(root, heuristic, points) and root.is_open:
                    root.resolve()
        if self.improve_incumbent(root) and root.is_open:
            root.resolve()

    def improve_incumbent(self, root: Root) -> bool:
        """If the incumbent is new, run the heuristics that wait for one. Say if they beat it."""
        tree, best = root.tree, root.tree.best
        if tree.has_incumbent and best < self.last_best:
            self.last_best = best
            for heuristic in self.timed(Timing.NEW_INCUMBENT):
                context = Context(root, np.array(tree.incumbent_values), self.sub_mips)
                _offer(root, heuristic, heuristic.run(context))
        return tree.best < best

    def is_turn_due(self, root: Root) -> bool:
        share = PIVOT_SHARE + SUCCESS_SHARE * (self.success_count + 0.3) / (self.turn_count + 1)
        budget = share * (root.monitor.iterations - self.pivots)
        return bool(self.round_robin) and self.pivots < budget

    def take_turn(self, root: Root, x: Reals) -> None:
        """Run the next heuristic of `Timing.TREE` on an LP solution."""
        heuristic = self.round_robin[self.turn_count % len(self.round_robin)]
        if heuristic.needs_incumbent and not root.tree.has_incumbent:
            heuristic = self.round_robin[0]
        before = root.monitor.iterations
        points = [np.array(point) for point in heuristic.run(Context(root, x, self.sub_mips))]
        self.pivots += SETUP_PIVOTS + root.monitor.iterations - before
        self.turn_count += 1
        self.success_count += _offer(root, heuristic, points)


def _offer(root: Root, heuristic: Heuristic, points: Iterable[Reals]) -> bool:
    """Say whether any of the points became the incumbent."""
    best, columns = root.tree.best, root.data.column_count
    for point in points:
        if np.shape(point) != (columns,):
            raise ValueError(
                f"The heuristic {heuristic.name} gave a point of shape {np.shape(point)}, "
                f"but the presolved program has {columns} columns."
            )
        # No row would catch a NaN in a column that has no entries.
        finite = np.where(np.isfinite(point), point, 0.0).astype(np.float64)
        root.tree.offer(finite, heuristic.name, False)
    return root.tree.best < best
