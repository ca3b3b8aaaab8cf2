"""The primal ratio test: which variable leaves, unless the entering one flips bounds first.

A primal step θ changes the basic values to z_B - θ a, where a is the pivot column. The candidates
are the basic variables that it moves towards a finite bound, and each blocks at its distance from
that bound over |a_i|. This module lists them, and `bound_flipping.py` chooses among them.

Maros, Computational Techniques of the Simplex Method (2003).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.simplex import update
    from lpbackend.simplex.bound_flipping import Breakpoints, HarrisTolerance, least_pivot
    from lpbackend.simplex.ratio_test.base import RatioTestRule
    from lpbackend.simplex.state import State
    from lpbackend.simplex.step import Pivot, SimplexStep


def set_primal_step(state: State, pivot: Pivot, value: float, slack: float, growth: float) -> Flag:
    """Complete a pivot whose position and element are known, or say that the step is unbounded.

    `value` and `slack` are those of the basic variable that blocks. If none does, the slack is
    infinite.
    """
    least_slack: float = growth * state.tolerances.primal
    length: float = max(slack, least_slack) / abs(pivot.element) if slack < INFINITY else INFINITY
    q: Index = pivot.entering
    far: float = state.upper[q] if pivot.direction > 0.0 else state.lower[q]
    if abs(far - pivot.entering_value) <= length:
        pivot.position, pivot.step = -1, far - pivot.entering_value
        has_far_bound: Flag = abs(far) < INFINITY
        return has_far_bound
    pivot.step = pivot.direction * length
    value -= pivot.step * pivot.element
    leaving: Index = state.header.variable[pivot.position]
    at_lower: Flag = value - state.lower[leaving] <= state.upper[leaving] - value
    bound: float = state.lower[leaving] if at_lower else state.upper[leaving]
    pivot.leaving_side = 1.0 if at_lower else -1.0
    pivot.leaving_value = bound if slack > least_slack else value
    return True


class PrimalRatioTest(SimplexStep):
    """Chooses the leaving variable, and makes the primal update.

    In phase 1 an infeasible variable has the bound that it misses as its only one, and blocks
    there. A long step may pass that bound instead: the variable is then a candidate twice, under
    the label row_count + position for the bound that it misses and under its position for the
    far one.
    """

    def __init__(self, state: State, rule: RatioTestRule) -> None:
        SimplexStep.__init__(self, state)
        self.tolerance = HarrisTolerance(rule)
        self.passes_breakpoints = rule.passes_breakpoints and rule.choose is None
        bound_range = np.ones(2 * state.row_count)
        bound_range[: state.row_count] = INFINITY
        self.breakpoints = Breakpoints(rule, bound_range)
        # Passing bounds changes many costs, so the reduced costs must be recomputed. That costs
        # about as much as this many pivots.
        self.worth_passing = 2 + state.variable_count // 1000

    def choose(self, pivot: Pivot) -> Flag:
        self.breakpoints.harris_tolerance = self.tolerance.advance(self.state.tolerances.primal)
        chosen: Index = self.choose_long_step(pivot)
        if chosen < 0:
            chosen = self.choose_short_step(pivot)
        pivot.passed = self.breakpoints.passed if chosen >= 0 else 0
        if chosen < 0:
            return set_primal_step(self.state, pivot, 0.0, INFINITY, 0.0)
        pivot.position = self.breakpoints.label[chosen] % self.state.row_count
        pivot.element = self.algebra.column.value[pivot.position]
        value: float = self.state.basic_value[pivot.position]
        slack: float = self.breakpoints.slack[chosen]
        return set_primal_step(self.state, pivot, value, slack, self.tolerance.growth)

    def choose_short_step(self, pivot: Pivot) -> Index:
        self.list_candidates(pivot.direction)
        if self.breakpoints.count == 0:
            return -1
        if self.state.breaks_ties_by_index:
            return self.breakpoints.choose_lowest_index(self.state.header.variable)
        return self.breakpoints.choose(0.0)

    def choose_long_step(self, pivot: Pivot) -> Index:
        """Return where the sum of infeasibilities stops falling, or -1 if that gains little."""
        if not (self.state.is_in_phase_one and self.passes_breakpoints):
            return -1
        if self.state.breaks_ties_by_index or self.algebra.is_on_device:
            return -1  # On a GPU the recomputation would transfer long vectors.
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
        chosen: Index = self.breakpoints.choose_long_step(abs(pivot.reduced_cost))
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

    def update(self, pivot: Pivot) -> None:
        update.move_basic_values(self.state, self.algebra.column, pivot.step)
        if pivot.position >= 0:
            update.replace_basic_value(self.state, pivot, pivot.step)
