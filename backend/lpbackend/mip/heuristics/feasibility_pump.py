"""The feasibility pump: round an LP solution, find the LP's point nearest to that, and repeat.

The distance is in the L1 norm over the integers. The true costs are mixed in, with a weight that
decays. A rounding that has been seen before is perturbed.

Fischetti, Glover and Lodi, The feasibility pump (2005). Achterberg and Berthold, Improving the
feasibility pump (2007). Fischetti and Salvagnin, Feasibility pump 2.0 (2009).
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lpbackend.core.types import Reals
from lpbackend.mip.heuristics.base import Context, Heuristic, Timing
from lpbackend.mip.heuristics.fix_and_propagate import fix_towards
from lpbackend.simplex.outcome import Outcome

MOST_ROUNDS = 40
COST_DECAY = 0.7
FLIPS = 10


class FeasibilityPump(Heuristic):
    """Runs only if the root has given no point. It has an LP of its own."""

    timings = (Timing.ROOT,)
    order = 200
    runs_in_sub_mips = False

    def run(self, context: Context) -> Iterator[Reals]:
        root, random, x = context.root, context.random, context.x
        if root.tree.best < math.inf or not root.is_fractional:
            return
        domain, monitor, is_integer = root.domain, root.monitor, np.array(root.data.is_integer) != 0
        weights = np.asarray(root.relaxation.simplex.state.edge_weight)
        own = root.relax(domain, root.options, monitor, root.relaxation.basis(), weights)
        cost = root.program.cost * math.sqrt(is_integer.sum())
        cost /= np.linalg.norm(root.program.cost) or 1.0
        last_pivot, seen = monitor.iterations + 2 * root.heuristic_pivots, set()
        for _ in range(MOST_ROUNDS):
            mark = domain.trail_length
            is_feasible = fix_towards(domain, x + random.uniform(-0.1, 0.1) * is_integer)
            target = np.clip(np.where(is_integer, np.rint(x), x), domain.lower, domain.upper)
            domain.backtrack(mark)
            if is_feasible:
                yield target
            if target[is_integer].tobytes() in seen:
                distance = np.abs(x - target) + random.uniform(0.0, 0.3, len(x))
                flipped = np.argsort(-distance * is_integer)[: min(FLIPS, is_integer.sum())]
                is_up = (x > target) | (target == domain.lower)
                target[flipped] += np.where(is_up, 1.0, -1.0)[flipped]
            seen.add(target[is_integer].tobytes())
            # An integer between its bounds would need a column for its distance, so it gets none.
            pull = np.less_equal(target, domain.lower) * 1.0 - np.greater_equal(
                target, domain.upper
            )
            cost *= COST_DECAY
            for j, entry in enumerate(cost + pull * is_integer):
                own.simplex.set_cost(j, entry)
            budget = last_pivot - monitor.iterations
            if root.tree.best < math.inf or budget <= 0:
                return
            if own.simplex.reoptimize(math.inf, budget) != Outcome.OPTIMAL:
                return
            own.simplex.write_values(own.value)
            x = np.array(own.value[: len(x)])


RULE = FeasibilityPump
