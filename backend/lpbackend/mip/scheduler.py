"""When the primal heuristics run, and the budget of those that take turns in the tree."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lpbackend.core.registry import HEURISTICS
from lpbackend.core.types import Reals
from lpbackend.mip.heuristics.base import Context, Heuristic, Timing
from lpbackend.mip.root import Root
from lpbackend.mip.sub_mip import SubMipSolver, lp_size

PIVOT_SHARE = 0.1  # The tree's heuristics get this share of all other pivots,
SUCCESS_SHARE = 1.0  # plus this share times their recent rate of success.
FLAT_BOUND_FACTOR = 2.5
SMALL_SEARCH_PIVOTS = 15_000  # The budget is in force from so many pivots on, and less before.
MEMORY = 0.8  # A turn counts so much less for each later one.
SETUP_PIVOTS = 500  # Each turn is charged so many pivots for setting up its sub-MIP,
SETUP_PER_LENGTH = 30  # and so many for each entry of an average row or column.


@dataclass
class Record:
    """The pivots that some turns have taken, and their recent rate of success."""

    pivots: float = 0.0
    success_rate: float = 0.2

    def note(self, pivots: float, is_success: bool) -> None:
        self.pivots += pivots
        self.success_rate = MEMORY * self.success_rate + (1.0 - MEMORY) * is_success

    def share(self) -> float:
        return PIVOT_SHARE + SUCCESS_SHARE * self.success_rate


class Scheduler:
    """Calls the heuristics of one search, and offers their points to the tree under their names.

    Those of `Timing.TREE` share one budget, each in proportion to the share that its record earns.
    """

    def __init__(self, sub_mips: SubMipSolver, is_sub_mip: bool, seed: int | None) -> None:
        self.sub_mips = sub_mips
        self.random = np.random.default_rng(seed or 0)
        self.heuristics: list[Heuristic] = [
            rule(name)
            for name, rule in HEURISTICS.in_order().items()
            if rule.runs_in_sub_mips or not is_sub_mip
        ]
        self.records = {heuristic: Record() for heuristic in self.timed(Timing.TREE)}
        self.total = Record()
        self.turn_count = 0
        self.last_best = math.inf

    def timed(self, timing: Timing) -> list[Heuristic]:
        return [heuristic for heuristic in self.heuristics if timing in heuristic.timings]

    def run_at_root(self, timing: Timing, root: Root) -> None:
        """Run the heuristics of a timing, and solve the LP again after each better point."""
        for heuristic in self.timed(timing):
            may_run = root.is_open or timing in (Timing.BEFORE_LP, Timing.STOPPED_LP)
            if may_run and self.run(heuristic, root, root.vertex()) and root.is_open:
                root.resolve()
        if self.improve_incumbent(root) and root.is_open:
            root.resolve()

    def improve_incumbent(self, root: Root) -> bool:
        """If the incumbent is new, run the heuristics that wait for one. Say if they beat it."""
        tree, best = root.tree, root.tree.best
        if tree.has_incumbent and best < self.last_best:
            self.last_best = best
            for heuristic in self.timed(Timing.NEW_INCUMBENT):
                self.run(heuristic, root, np.array(tree.incumbent_values))
        return tree.best < best

    def is_turn_due(self, root: Root) -> bool:
        """While branching has not raised the bound, only a better point can end the search."""
        budget = self.total.share() * (self.effort(root) - self.total.pivots)
        budget *= min(root.monitor.iterations / SMALL_SEARCH_PIVOTS, 1.0)
        tree = root.tree
        if tree.open_bound() - root.bound <= tree.gap * abs(root.bound) + tree.tolerance:
            budget *= FLAT_BOUND_FACTOR
        return bool(self.records) and self.total.pivots < budget

    def effort(self, root: Root) -> float:
        pivots: int = root.monitor.iterations
        return pivots - self.sub_mips.discount

    def take_turn(self, root: Root, x: Reals) -> None:
        """Run on an LP solution the heuristic of `Timing.TREE` furthest behind its share."""
        ready = [
            each for each in self.records if root.tree.has_incumbent or not each.needs_incumbent
        ]
        self.turn_count += 1
        setup = SETUP_PIVOTS + SETUP_PER_LENGTH * root.data.rows.nonzero_count / lp_size(
            root.program
        )
        if not ready:
            self.total.note(setup, is_success=False)
        else:
            chosen = min(
                ready, key=lambda each: self.records[each].pivots / self.records[each].share()
            )
            before = self.effort(root)
            is_success = self.run(chosen, root, x)
            for record in self.records[chosen], self.total:
                record.note(setup + self.effort(root) - before, is_success)

    def run(self, heuristic: Heuristic, root: Root, x: Reals) -> bool:
        """Say whether the heuristic improved the incumbent."""
        best = root.tree.best
        _offer(root, heuristic, heuristic.run(Context(root, x, self.sub_mips, self.random)))
        return root.tree.best < best


def _offer(root: Root, heuristic: Heuristic, points: Iterable[Reals]) -> None:
    columns = root.data.column_count
    for point in points:
        if np.shape(point) != (columns,):
            raise ValueError(
                f"The heuristic {heuristic.name} gave a point of shape {np.shape(point)}, "
                f"but the presolved program has {columns} columns."
            )
        # No row would catch a NaN in a column that has no entries.
        finite = np.where(np.isfinite(point), point, 0.0).astype(np.float64)
        root.tree.offer(finite, heuristic.name, False)
