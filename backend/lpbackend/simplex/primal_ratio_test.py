"""Who leaves the basis in the primal method."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.simplex.bound_flipping import Breakpoints, least_pivot
    from lpbackend.simplex.state import State
    from lpbackend.simplex.step import Pivot, RatioRule, SimplexStep


class PrimalRatioTest(SimplexStep):
    """Keeps the basic variables within their bounds as the entering one moves.

    In phase 1 an infeasible variable has the bound that it misses as its only one, and blocks
    there. A long step may pass that bound instead: the variable is then a candidate twice, under
    the label row_count + position for the bound that it misses and under its position for the
    far one.
    """

    def __init__(self, state: State, rule: RatioRule) -> None:
        SimplexStep.__init__(self, state)
        self.rule = rule
        bound_range = np.ones(2 * state.row_count)
        bound_range[: state.row_count] = INFINITY
        self.breakpoints = Breakpoints(bound_range)
        # Passing bounds changes many costs, so the reduced costs must be recomputed. That has to
        # save more pivots than it is worth.
        self.worth_passing = 2 + state.variable_count // 1000

    def choose(self, pivot: Pivot) -> Flag:
        self.rule.advance()
        self.breakpoints.harris_tolerance = self.rule.share * self.state.tolerances.primal
        chosen: Index = self.choose_long_step(pivot)
        if chosen < 0:
            chosen = self.choose_short_step(pivot)
        pivot.passed = self.breakpoints.passed if chosen >= 0 else 0

        length: float = INFINITY
        least_slack: float = self.rule.growth * self.state.tolerances.primal
        slack: float = INFINITY
        if chosen >= 0:
            slack = self.breakpoints.slack[chosen]
            length = max(slack, least_slack) / self.breakpoints.magnitude[chosen]
        far: float = (
            self.state.upper[pivot.entering]
            if pivot.direction > 0.0
            else self.state.lower[pivot.entering]
        )
        if abs(far - pivot.entering_value) <= length:
            pivot.position = -1
            pivot.step = far - pivot.entering_value
            has_far_bound: Flag = abs(far) < INFINITY
            return has_far_bound

        pivot.step = pivot.direction * length
        pivot.position = self.breakpoints.label[chosen] % self.state.row_count
        pivot.element = self.algebra.column.value[pivot.position]
        self.settle_leaving(pivot, slack > least_slack)
        return True

    def settle_leaving(self, pivot: Pivot, reaches_bound: Flag) -> None:
        leaving: Index = self.state.header.variable[pivot.position]
        value: float = self.state.basic_value[pivot.position] - pivot.step * pivot.element
        lower: float = self.state.lower[leaving]
        upper: float = self.state.upper[leaving]
        at_lower: Flag = value - lower <= upper - value
        pivot.leaving_side = 1.0 if at_lower else -1.0
        pivot.leaving_value = (lower if at_lower else upper) if reaches_bound else value

    def choose_short_step(self, pivot: Pivot) -> Index:
        self.list_candidates(pivot.direction)
        if self.breakpoints.count == 0:
            return -1
        if self.state.breaks_ties_by_index:
            return self.breakpoints.choose_lowest_index(self.state.header.variable)
        return self.breakpoints.choose(0.0)

    def choose_long_step(self, pivot: Pivot) -> Index:
        """Return where the sum of infeasibilities stops falling, or -1 if that gains little."""
        if not (self.state.is_in_phase_one and self.rule.passes_breakpoints):
            return -1
        if self.state.breaks_ties_by_index or self.algebra.is_on_device:
            return -1  # on a GPU the recomputation would send long vectors over the bus
        self.list_candidates(pivot.direction)
        listed: Index = self.breakpoints.count
        infeasible: Index = 0
        for k in range(listed):
            position: Index = self.breakpoints.label[k]
            j: Index = self.state.header.variable[position]
            if self.state.cost[j] != 0.0:
                infeasible += 1
                self.breakpoints.label[k] += self.state.row_count
                bound_range: float = self.state.upper[j] - self.state.lower[j]
                if bound_range < INFINITY:
                    last: Index = self.breakpoints.count
                    self.breakpoints.label[last] = position
                    self.breakpoints.magnitude[last] = self.breakpoints.magnitude[k]
                    self.breakpoints.slack[last] = self.breakpoints.slack[k] + bound_range
                    self.breakpoints.count += 1
        if infeasible <= self.worth_passing:
            return -1
        chosen: Index = self.breakpoints.choose(abs(pivot.reduced_cost))
        return chosen if self.breakpoints.passed >= self.worth_passing else -1

    def list_candidates(self, direction: float) -> None:
        """List the basic variables that move towards a finite bound."""
        least: float = least_pivot(self.state.tolerances, self.algebra.update_count)
        count: Index = 0
        for k in range(self.algebra.column.count):
            i: Index = self.algebra.column.index[k]
            fall: float = direction * self.algebra.column.value[i]
            below: float = self.state.basic_value[i] - self.state.basic_lower[i]
            above: float = self.state.basic_upper[i] - self.state.basic_value[i]
            slack: float = below if fall > 0.0 else above
            self.breakpoints.label[count] = i
            self.breakpoints.magnitude[count] = abs(fall)
            self.breakpoints.slack[count] = slack
            count += (abs(fall) > least) & (slack < INFINITY)
        self.breakpoints.count = count

    def update(self, pivot: Pivot) -> Index:
        step: float = pivot.step
        for k in range(self.algebra.column.count):
            i: Index = self.algebra.column.index[k]
            self.state.basic_value[i] -= step * self.algebra.column.value[i]
        if pivot.position >= 0:
            self.state.basic_value[pivot.position] = pivot.entering_value + step
            self.state.basic_lower[pivot.position] = self.state.lower[pivot.entering]
            self.state.basic_upper[pivot.position] = self.state.upper[pivot.entering]
        return 0
