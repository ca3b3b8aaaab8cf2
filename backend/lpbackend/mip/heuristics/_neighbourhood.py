"""Large neighbourhood search: fix most integers, and search what is left as a sub-MIP.

The neighbourhoods differ in which integers they fix first, and where. Each learns how many to leave
free: more after a sub-MIP that was solved, and fewer after one that met its limit in vain.

Hendel, Adaptive large neighborhood search for mixed integer programming (2022).
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lpbackend.core.types import Reals
from lpbackend.mip.heuristics.base import Context, Heuristic, Timing
from lpbackend.mip.heuristics.fix_and_propagate import fix_in_order

MOST_FREE_SHARE = 0.7  # With more of the integers free, the sub-MIP is no easier than the problem.
GROWTH = 1.6


class Neighbourhood(Heuristic):
    """A subclass defines `doubts`. It leaves free the `free_share` of the integers most in doubt.

    At first that share is at least the one whose doubt is 1 or more.
    """

    timings = (Timing.TREE,)
    runs_in_sub_mips = False
    free_share = 0.0
    is_first_call = True

    def doubts(self, context: Context) -> tuple[Reals, Reals]:
        """Return a value for each column, and the doubt that a better point has that value."""
        raise NotImplementedError(f"The neighbourhood {self.name} must define doubts.")

    def run(self, context: Context) -> Iterator[Reals]:
        domain = context.root.domain
        is_open = np.less(domain.lower, domain.upper) & np.not_equal(domain.data.is_integer, 0)
        columns = context.random.permutation(np.flatnonzero(is_open).astype(np.int32))
        if len(columns) == 0 or not domain.propagate():
            return
        target, doubt = self.doubts(context)
        if self.is_first_call:
            share = max(self.free_share, np.mean(doubt[columns] >= 1.0))
            self.free_share, self.is_first_call = min(share, MOST_FREE_SHARE), False
        order = columns[np.argsort(doubt[columns], kind="stable")]
        mark = domain.trail_length
        fix_in_order(domain, order, target, round((1.0 - self.free_share) * len(order)))
        lower, upper = np.array(domain.lower), np.array(domain.upper)
        domain.backtrack(mark)
        x, is_solved = context.sub_mips.solve(context.root, lower, upper)
        if is_solved:
            growth = GROWTH if x is None else np.sqrt(GROWTH)
            self.free_share = min(growth * self.free_share + 1.0 / len(order), MOST_FREE_SHARE)
        elif x is None:
            self.free_share /= GROWTH
        if x is not None:
            yield x


def tie_breaks(context: Context) -> Reals:
    """Return random doubts below 1, which are less where the root's reduced cost is large."""
    rates = np.abs(context.root.optima[-1][2][: len(context.x)])
    mean = rates[context.root.data.integers].mean() or 1.0
    doubt: Reals = context.random.uniform(0.3, 1.0, len(rates)) * mean / (mean + 10.0 * rates)
    return doubt
