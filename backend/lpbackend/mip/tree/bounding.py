"""Bounding: the cutoff that the incumbent sets, and the bound that the search has proved.

If every integer point has the objective origin + k · step for an integer k, a better point is
better by a whole step. That lowers the cutoff, and lets a proved bound be rounded up.
"""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY, ceil

from lpbackend.core import tolerances
from lpbackend.core.tolerances import LP_OBJECTIVE_ERROR, VERIFIED_LP_OBJECTIVE_ERROR
from lpbackend.mip.conditioning import needs_safe_bounds
from lpbackend.mip.objective import absolute_gap, objective_grid

OBJECTIVE_STEP_MARGIN = cython.declare(cython.double, tolerances.OBJECTIVE_STEP_MARGIN)


class Bounding:
    """The cutoffs of a tree, which follow from the `best` objective and the relative `gap`.

    A node whose bound passes `cutoff` holds nothing better than the incumbent. One that only passes
    `gap_cutoff` is within the gap: it is pruned too, and the least such bound is `pruned_bound`.
    A point whose objective is above `worst_wanted` does not count.
    """

    pruned_lock: cython.pymutex

    def __init__(self, program: Any, gap: float) -> None:
        self.gap = gap
        self.tolerance: float = absolute_gap(program)
        self.needs_safe_bounds = needs_safe_bounds(program, gap)
        self.relative_error = (
            VERIFIED_LP_OBJECTIVE_ERROR if self.needs_safe_bounds else LP_OBJECTIVE_ERROR
        )
        self.origin, self.step = objective_grid(program)
        self.best = self.cutoff = self.gap_cutoff = self.pruned_bound = INFINITY
        self.worst_wanted, self.absolute_gap = INFINITY, 0.0

    def set_goal(self, worst_wanted: float, absolute_gap: float) -> None:
        """Take the user's cutoff and absolute gap, before there is a point."""
        self.worst_wanted, self.absolute_gap = worst_wanted, absolute_gap
        if worst_wanted < INFINITY:
            self.cutoff = self.gap_cutoff = worst_wanted + self.error(worst_wanted)

    def set_best(self, objective: float) -> None:
        if objective < self.best:
            self.best = objective
            self.cutoff = self.threshold(objective)
            wanted: float = objective - max(min(self.gap, 1.0) * abs(objective), self.absolute_gap)
            # Stay inside the gap by more than `threshold` and `proved_bound` give away.
            self.gap_cutoff = min(self.cutoff, self.threshold(wanted + 3.0 * self.error(wanted)))

    def error(self, objective: float) -> float:
        """Return the difference from an objective that may be only round-off."""
        return max(self.tolerance, self.relative_error * abs(objective))

    def threshold(self, objective: float) -> float:
        """Return the bound above which no integer point is clearly better than `objective`.

        That may lie anywhere between two steps: it can come from before a presolve.
        """
        better: float = objective - self.error(objective)
        if self.error(objective) >= OBJECTIVE_STEP_MARGIN * self.step:
            return better
        steps: float = ceil((better - self.origin) / self.step)
        return min(better, self.origin + (steps - 1.0 + OBJECTIVE_STEP_MARGIN) * self.step)

    def record_pruned(self, bound: float) -> None:
        """Account for a part of the search that is dropped with this bound."""
        if bound < self.pruned_bound and bound <= self.cutoff:
            with self.pruned_lock:
                self.pruned_bound = min(self.pruned_bound, bound)

    def proved_bound(self, open_bound: float) -> float:
        """Return what is proved of the optimum, if no open node is below `open_bound`."""
        least: float = min(open_bound, self.pruned_bound)
        if least > self.cutoff:
            return self.best
        if self.error(least) < OBJECTIVE_STEP_MARGIN * self.step:
            steps: float = ceil((least - self.origin) / self.step - OBJECTIVE_STEP_MARGIN)
            least = max(least - self.error(least), self.origin + steps * self.step)
        return min(least, self.best)
