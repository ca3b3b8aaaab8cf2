"""Who enters the basis in the dual method, and which boxed variables flip on the way."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.simplex.breakpoints import Breakpoints, least_height
    from lpbackend.simplex.state import State
    from lpbackend.simplex.step import Pivot, RatioRule, Step
    from lpbackend.types import Flag, Index
    from lpbackend.vector import Vector


class DualRatioTest(Step):
    """Keeps the reduced costs on their right sides as the leaving variable's moves off zero."""

    def __init__(self, state: State, rule: RatioRule) -> None:
        Step.__init__(self, state)
        self.rule = rule
        self.breakpoints = Breakpoints(np.zeros(state.variable_count))
        self.rank = np.arange(state.variable_count, dtype=np.int32)

    def load(self) -> Index:
        for j in range(self.state.variable_count):
            self.breakpoints.width[j] = self.state.upper[j] - self.state.lower[j]
        return 0

    def choose(self, pivot: Pivot) -> Flag:
        self.algebra.flips.clear()
        self.list_candidates(self.algebra.row, -pivot.leaving_side)
        if self.breakpoints.count == 0:
            return False
        self.rule.advance()
        self.breakpoints.allowance = self.rule.share * self.state.tolerances.dual
        if self.state.breaks_ties_by_index:
            chosen: Index = self.breakpoints.choose_lowest(self.rank)
        else:
            chosen = self.breakpoints.choose(self.rule.takes_long_steps * abs(pivot.violation))
        entering: Index = self.breakpoints.label[chosen]
        pivot.entering = entering
        pivot.entering_value = self.state.value[entering]
        pivot.direction = self.state.side[entering]
        pivot.element = self.algebra.row.value[entering]

        # A reduced cost on the wrong side would make the step go backwards: shift its cost.
        least_slack: float = self.rule.growth * self.state.tolerances.dual
        shift: float = pivot.direction * max(least_slack - self.breakpoints.slack[chosen], 0.0)
        self.state.cost[entering] += shift
        self.state.reduced_cost[entering] += shift
        pivot.reduced_cost = self.state.reduced_cost[entering]
        pivot.step = pivot.reduced_cost / pivot.element

        for k in range(self.breakpoints.passed):
            j: Index = self.breakpoints.label[k]
            self.algebra.flips.append(j, self.state.side[j] * self.breakpoints.width[j])
        return True

    def list_candidates(self, row: Vector, sign: float) -> None:
        """List the variables whose move would bring the leaving one towards its bound."""
        if self.state.free_count:
            for k in range(row.count):
                j: Index = row.index[k]
                if self.state.is_free[j]:
                    self.state.side[j] = sign if row.value[j] > 0.0 else -sign
        least: float = least_height(self.state.tolerances, self.algebra.update_count)
        count: Index = 0
        # Every variable is written and only some are kept: a branch here would be a coin toss.
        for k in range(row.count):
            j = row.index[k]
            side: float = self.state.side[j]
            height: float = sign * side * row.value[j]
            self.breakpoints.label[count] = j
            self.breakpoints.height[count] = height
            self.breakpoints.slack[count] = side * self.state.reduced_cost[j]
            count += height > least
        self.breakpoints.count = count

    def update(self, pivot: Pivot) -> Index:
        step: float = pivot.step
        if step != 0.0:
            for k in range(self.algebra.row.count):
                j: Index = self.algebra.row.index[k]
                self.state.reduced_cost[j] -= step * self.algebra.row.value[j]
        self.state.reduced_cost[pivot.entering] = 0.0
        self.state.reduced_cost[pivot.leaving] = -step
        pivot.gain = step * pivot.violation
        for k in range(self.algebra.flips.count):
            j = self.algebra.flips.index[k]
            pivot.gain += self.state.reduced_cost[j] * self.algebra.flips.value[j]
            self.state.place(j, -self.state.side[j])
        return 0
