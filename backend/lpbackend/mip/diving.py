"""Diving: round one fractional column and solve the LP again, until its solution is integral.

The dives differ in which column they round, and which way. A dive backtracks one level at most.
Where many columns are fractional, it rounds a batch of them for each LP until that fails.

Achterberg, Constraint Integer Programming (2007), section 9.2. Berthold, Heuristic algorithms in
global MINLP solvers (2014).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, ceil, floor

from lpbackend.mip.heuristics.base import Context, Timing

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.mip.arrays import sort_by_key
    from lpbackend.mip.heuristics.base import Heuristic
    from lpbackend.mip.pseudocosts import Pseudocosts
    from lpbackend.mip.relaxation import Relaxation
    from lpbackend.simplex.outcome import Outcome

PIVOT_SHARE = cython.declare(cython.double, 0.05)
SUCCESS_SHARE = cython.declare(cython.double, 0.5)
BATCH_DIVISOR = cython.declare(cython.Py_ssize_t, 20)  # A batch is one in so many of the fractions.
NEARLY_INTEGRAL = cython.declare(cython.double, 0.01)


class Dive(Heuristic):
    """A rule of diving. All workers share it, so it keeps no state.

    A rule in plain Python defines `score`. A compiled one overrides `compiled_score` instead.
    """

    timings = (Timing.NODE,)  # type: tuple[Timing, ...]
    next: Dive

    def score(self, diver: Diver, j: Index, fraction: float) -> float:
        """Set `diver.goes_up` for a fractional column, and rate it. The least score is rounded."""
        raise NotImplementedError(f"The dive {self.name} must define score.")

    def compiled_score(self, diver: Diver, j: Index, fraction: float) -> float:
        with cython.gil:
            return self.score(diver, j, fraction)

    def run(self, context: Context) -> tuple[()]:
        root = context.root
        if root.is_fractional:
            mark: Index = root.relaxation.save()
            Diver(root.relaxation, root.pseudocosts, ()).descend(self, root.heuristic_pivots)
            root.relaxation.restore(mark)
            root.resolve()
        return ()

    def take_turn(self, diver: Diver, turn: Index, budget: Index) -> Index:
        """Dive by the rule that is `turn` links down the chain. Indexing a list needs the GIL."""
        return self.next.take_turn(diver, turn - 1, budget) if turn else diver.descend(self, budget)


class Diver:
    """Dives from the optimum of one worker's LP by each rule in turn, and offers what it finds."""

    first_rule: Dive
    goes_up: Flag

    def __init__(self, relaxation: Relaxation, pseudocosts: Pseudocosts, rules: Any) -> None:
        self.relaxation = relaxation
        self.data = relaxation.data
        self.tree = relaxation.tree
        self.pseudocosts = pseudocosts
        self.columns = np.zeros(self.data.integer_count, dtype=np.int32)
        self.scores, self.limits = np.zeros((2, self.data.column_count))
        self.rule_count = len(rules)
        rule: Dive
        for rule in reversed(rules):
            rule.next, self.first_rule = self.first_rule, rule
        self.pivots = self.dive_count = self.success_count = 0

    def is_due(self, search_pivots: Index) -> Flag:
        """Dives get `PIVOT_SHARE` of the nodes' pivots, and up to `SUCCESS_SHARE` if they pay."""
        share: float = PIVOT_SHARE + SUCCESS_SHARE * self.success_count / (self.dive_count + 1.0)
        return self.rule_count > 0 and self.pivots < share * search_pivots

    def dive(self, budget: Index) -> None:
        """Dive within a budget of pivots, and come back. The LP must then be solved again."""
        mark: Index = self.relaxation.save()
        best: float = self.tree.best
        self.pivots += self.first_rule.take_turn(self, self.dive_count % self.rule_count, budget)
        self.dive_count += 1
        self.success_count += self.tree.best < best
        self.relaxation.restore(mark)

    def descend(self, rule: Dive, budget: Index) -> Index:
        """Round and solve until a dead end. Return the pivots, with one more for each step."""
        first: Index = self.relaxation.monitor.iterations
        steps: Index = 0
        divisor: Index = BATCH_DIVISOR
        while self.relaxation.fractional_count and steps < budget:
            steps += 1
            j: Index = self.choose(rule)
            size: Index = self.relaxation.fractional_count // divisor
            if size > 1:
                mark: Index = self.relaxation.domain.trail_length
                if not self.round_batch(size, first + budget):
                    self.relaxation.domain.backtrack(mark)
                    divisor *= 3
                    left: Index = first + budget - self.relaxation.monitor.iterations
                    if left <= 0 or self.relaxation.solve(left) != Outcome.OPTIMAL:
                        break
            elif not self.round_column(j, first + budget):
                break
            self.relaxation.round_simply(rule.name)
        return self.relaxation.monitor.iterations - first + steps

    def choose(self, rule: Dive) -> Index:
        """Return the column of least score, and set `goes_up` for it."""
        least: float = INFINITY
        column: Index = self.relaxation.fractional[0]
        goes_up: Flag = False
        for k in range(self.relaxation.fractional_count):
            j: Index = self.relaxation.fractional[k]
            value: float = self.relaxation.value[j]
            score: float = rule.compiled_score(self, j, value - floor(value))
            self.columns[k], self.scores[j] = j, score
            self.limits[j] = ceil(value) if self.goes_up else floor(value)
            if score < least or k == 0:
                least, column, goes_up = score, j, self.goes_up
        self.goes_up = goes_up
        return column

    def round_batch(self, size: Index, last_pivot: Index) -> Flag:
        """Round the columns of least score, as far as propagation allows, and solve the LP."""
        sort_by_key(self.columns, self.relaxation.fractional_count, self.scores)
        first: Index = self.relaxation.domain.trail_length
        for k in range(size):
            j: Index = self.columns[k]
            mark: Index = self.relaxation.domain.trail_length
            is_down: Flag = self.limits[j] < self.relaxation.value[j]
            self.relaxation.domain.tighten(j, is_down, self.limits[j])
            if not self.relaxation.propagate():
                self.relaxation.domain.backtrack(mark)
        budget: Index = max(0, last_pivot - self.relaxation.monitor.iterations)
        has_moved: Flag = self.relaxation.domain.trail_length > first
        return has_moved and self.relaxation.solve(budget) == Outcome.OPTIMAL

    def round_column(self, j: Index, last_pivot: Index) -> Flag:
        """Round column j, the other way if the first is cut off; return False at a dead end."""
        value: float = self.relaxation.value[j]
        mark: Index = self.relaxation.domain.trail_length
        for attempt in range(2):
            is_up: Flag = self.goes_up != attempt
            self.relaxation.domain.tighten(j, not is_up, ceil(value) if is_up else floor(value))
            budget: Index = max(0, last_pivot - self.relaxation.monitor.iterations)
            outcome: Outcome = self.relaxation.solve(budget)
            if outcome != Outcome.CUT_OFF:
                return outcome == Outcome.OPTIMAL and self.relaxation.objective <= self.tree.cutoff
            self.relaxation.domain.backtrack(mark)
        return False

    def fractionality(self, fraction: float) -> float:
        """Return the distance to round, plus 1 if it is so small that the LP would hardly move."""
        distance: float = 1.0 - fraction if self.goes_up else fraction
        return distance + 1.0 if distance < NEARLY_INTEGRAL else distance
