"""The dual simplex method: keep the basis dual feasible, and remove its bound violations.

An iteration chooses the leaving row (pricing), computes that row of the tableau (BTRAN), chooses
the entering column (ratio test), computes that column (FTRAN), and updates. Phase 1 is the
subproblem approach: the same iteration, with small boxes in place of the bounds. Costs are
perturbed against degeneracy and shifted against round-off, and the primal method cleans up.

Koberstein, The dual simplex method, techniques for a fast and stable implementation (2005).
"""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY, sqrt

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.simplex.loop import SimplexLoop
    from lpbackend.simplex.outcome import Outcome
    from lpbackend.simplex.state import State

COST_PERTURBATION = cython.declare(cython.double, tolerances.COST_PERTURBATION)
DEFAULT_TOLERANCE = cython.declare(cython.double, tolerances.DEFAULT_TOLERANCE)
EXCUSED_VIOLATION = cython.declare(cython.double, tolerances.EXCUSED_VIOLATION)
ZERO_STEP = cython.declare(cython.double, tolerances.STALL_PROGRESS)
MOST_ZERO_STEPS = cython.declare(cython.Py_ssize_t, 8)
FREE_ARTIFICIAL_BOUND = cython.declare(cython.double, 1000.0)  # Free variables should enter early.


class DualSimplex(SimplexLoop):
    """Both phases of the dual method.

    Attributes:
        cutoff: The run stops once the optimum is proved to be at least this.
        cutoff_trigger: The running objective at which that proof is tried.
        skips_phase_one: Set for a nearly optimal basis, from which phase 1 would lead away.
        trusted_pivots: An optimum this soon after a rebuild is accepted without another.
        zero_steps: The pivots without a gain. Only a re-solve, which trusts some, counts them.
    """

    def __init__(self, state: State, make_step: Any) -> None:
        SimplexLoop.__init__(self, state, make_step, "dual")
        self.cutoff = self.cutoff_trigger = INFINITY
        self.skips_phase_one = self.is_in_phase_one = False
        self.trusted_pivots = self.zero_steps = 0

    def iterate(self) -> Outcome:
        if not self.pricing.choose(self.pivot):
            return Outcome.OPTIMAL
        self.algebra.compute_pivot_row(self.pivot.position)
        if not self.pricing.confirm(self.pivot):
            return Outcome.CONTINUE
        if not self.ratio_test.choose(self.pivot):
            return Outcome.INFEASIBLE
        outcome: Outcome = self.check_limits()
        if outcome == Outcome.CONTINUE:
            self.algebra.compute_pivot_column(self.pivot.entering)
            outcome = self.check_pivot()
        if outcome == Outcome.CONTINUE:
            outcome = self.exchange()
            self.state.objective += self.pivot.gain
        if outcome == Outcome.CONTINUE and self.state.objective > self.cutoff_trigger:
            return Outcome.CUT_OFF
        if outcome == Outcome.CONTINUE and self.trusted_pivots and not self.is_perturbed:
            self.zero_steps += self.pivot.gain <= ZERO_STEP
            if self.zero_steps >= MOST_ZERO_STEPS:
                return Outcome.RECOMPUTE
        return outcome

    def solve(self, perturbs_first: Flag) -> Outcome:
        """Run both phases from the state's basis, which is factorised."""
        self.is_perturbed, self.zero_steps = False, 0
        if perturbs_first:
            self.perturb()
        self.refresh_reduced_costs()
        worst: float = self.flip_boxed_variables()
        if worst > sqrt(self.state.tolerances.dual) and not self.skips_phase_one:
            outcome: Outcome = self.run_phase_one()
            if outcome == Outcome.STOPPED or outcome == Outcome.PIVOT_LIMIT:
                return outcome
        # Dual infeasibilities that remain are shifted away. If the problem is unbounded, the primal
        # finds that out from the feasible point that phase 2 reaches.
        self.cutoff_trigger = self.cutoff
        outcome = self.run_phase()
        if outcome == Outcome.OPTIMAL and self.state.restore_costs():
            self.state.compute_reduced_costs(0)
            self.state.has_reduced_costs = True
            if self.state.max_dual_infeasibility() > self.state.tolerances.dual:
                return Outcome.NEEDS_CLEANUP
        return outcome

    def run_phase_one(self) -> Outcome:
        """Minimise the sum of the dual infeasibilities, with artificial bounds."""
        for j in range(self.state.variable_count):
            has_lower: Flag = self.state.original_lower[j] > -INFINITY
            has_upper: Flag = self.state.original_upper[j] < INFINITY
            size: float = 1.0 if has_lower or has_upper else FREE_ARTIFICIAL_BOUND
            self.state.lower[j] = 0.0 if has_lower else -size
            self.state.upper[j] = 0.0 if has_upper else size
        self.state.place_nonbasics()
        self.cutoff_trigger = INFINITY
        self.is_in_phase_one, self.shows_objective = True, False
        outcome: Outcome = self.run_phase()
        self.is_in_phase_one, self.shows_objective = False, True
        self.state.restore_bounds()
        self.state.has_reduced_costs = False
        return outcome

    def rebuild(self) -> Outcome:
        self.refresh_reduced_costs()
        if self.zero_steps >= MOST_ZERO_STEPS and not self.is_perturbed:
            self.perturb_nonbasics()
        if self.flip_boxed_variables() > 0.0:
            self.shift_costs()
        self.state.compute_values()
        self.state.has_reduced_costs = False
        return Outcome.CONTINUE

    def refresh_reduced_costs(self) -> None:
        if not self.state.has_reduced_costs:
            self.state.compute_reduced_costs(0)
        self.state.has_reduced_costs = True

    def flip_boxed_variables(self) -> float:
        """Remove dual infeasibilities by bound flips, and return the largest that remains."""
        tolerance: float = self.state.tolerances.dual
        worst: float = 0.0
        for j in range(self.state.variable_count):
            cost: float = self.state.reduced_cost[j]
            rate: float = max(-self.state.side[j] * cost, self.state.is_free[j] * abs(cost))
            if rate > tolerance:
                if self.state.upper[j] - self.state.lower[j] < INFINITY:
                    self.state.place(j, cost)
                else:
                    worst = max(worst, rate)
        return worst

    def shift_costs(self) -> None:
        """Make the basis dual feasible, by moving the cost of each variable that is not."""
        tolerance: float = self.state.tolerances.dual
        for j in range(self.state.variable_count):
            if self.state.dual_infeasibility(j) > tolerance:
                side: float = 0.0 if self.state.is_free[j] else self.state.side[j]
                wanted: float = side * (1.0 + self.state.random()) * tolerance
                self.state.cost[j] += wanted - self.state.reduced_cost[j]
                self.state.reduced_cost[j] = wanted

    def perturb_nonbasics(self) -> None:
        """Move the nonbasic costs away from zero reduced cost.

        This keeps the duals and the vertex, where `perturb` would flip bounds all over the LP.
        """
        base: float = COST_PERTURBATION * min(1.0, self.state.tolerances.dual / DEFAULT_TOLERANCE)
        for j in range(self.state.variable_count):
            size: float = base * (1.0 + abs(self.state.original_cost[j]))
            change: float = self.state.side[j] * size * (1.0 + self.state.random())
            self.state.cost[j] += change
            self.state.reduced_cost[j] += change
        self.is_perturbed, self.best_progress = True, -INFINITY

    def perturb(self) -> None:
        """Raise each cost a little, at random, in the direction that its bounds make harmless.

        The size grows with the cost itself. Where over 1% of the variables are boxed, it also grows
        with the largest cost, which counts by its fourth root if it is over 100.
        """
        largest: float = 1.0
        boxed: Index = 0
        for j in range(self.state.column_count):
            largest = max(largest, abs(self.state.original_cost[j]))
            boxed += self.state.upper[j] - self.state.lower[j] < INFINITY
        if largest > 100.0:
            largest = sqrt(sqrt(largest))
        has_boxes: Flag = 100 * boxed > self.state.variable_count
        base: float = COST_PERTURBATION * (largest if has_boxes else 1.0)
        base *= min(1.0, self.state.tolerances.dual / DEFAULT_TOLERANCE)
        for j in range(self.state.variable_count):
            is_logical: Flag = j >= self.state.column_count
            if is_logical and (self.stall_count == 0 or self.state.is_basic(j)):
                continue  # A cost on a basic logical would make y dense.
            lower: float = self.state.lower[j]
            upper: float = self.state.upper[j]
            sign: float = (lower > -INFINITY) - (upper < INFINITY)
            if lower < upper and upper - lower < INFINITY:
                sign = 1.0 if self.state.cost[j] >= 0.0 else -1.0
            size: float = base * (1.0 + abs(self.state.original_cost[j]))
            self.state.cost[j] += sign * (size * (1.0 + self.state.random()))
        self.is_perturbed = True
        self.state.has_reduced_costs = False

    def confirm_termination(self, outcome: Outcome, pivot_count: Index) -> Outcome:
        if outcome == Outcome.OPTIMAL and pivot_count > self.trusted_pivots:
            return Outcome.RECOMPUTE
        if outcome == Outcome.INFEASIBLE:
            outcome = self.confirm_infeasibility(pivot_count)
        elif outcome == Outcome.CUT_OFF:
            bound: float = self.state.proved_bound()
            if bound < self.cutoff:
                self.cutoff_trigger = self.state.objective + 2.0 * (self.cutoff - bound)
                return Outcome.RECOMPUTE
        self.state.has_reduced_costs = (
            outcome != Outcome.RECOMPUTE and outcome != Outcome.REFACTORIZE
        )
        return outcome

    def confirm_infeasibility(self, pivot_count: Index) -> Outcome:
        """Nothing can bring the leaving variable to its bound: see whether its row proves that."""
        self.algebra.fetch_row()
        for i in range(self.state.row_count):
            self.state.farkas[i] = -self.pivot.leaving_side * self.algebra.inverse_row.value[i]
        if not self.is_in_phase_one and self.state.proves_infeasible():
            return Outcome.INFEASIBLE
        if pivot_count > 0 or self.algebra.update_count > 0:
            return Outcome.REFACTORIZE
        if abs(self.pivot.violation) > EXCUSED_VIOLATION * self.state.tolerances.primal:
            return Outcome.DOUBTFUL
        # Let it pass for now. The check of the final point on the user's data has the last word.
        leaving: Index = self.state.header.variable[self.pivot.position]
        if self.pivot.violation > 0.0:
            self.state.upper[leaving] += self.pivot.violation
        else:
            self.state.lower[leaving] += self.pivot.violation
        return Outcome.RECOMPUTE
