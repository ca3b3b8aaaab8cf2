"""The primal simplex method: reach a feasible vertex, then follow improving edges.

An iteration chooses the entering column (pricing), computes it in the tableau (FTRAN), chooses the
leaving row (ratio test), computes that row (BTRAN), and updates. Phase 1 minimises the sum of the
infeasibilities, and the drive-out follows it. Bounds are perturbed against degeneracy and shifted
against round-off, and the dual method cleans up.

Maros, Computational Techniques of the Simplex Method (2003).
"""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.simplex.drive_out import DriveOut
    from lpbackend.simplex.loop import SimplexLoop
    from lpbackend.simplex.outcome import Outcome
    from lpbackend.simplex.state import State

BOUND_PERTURBATION = cython.declare(cython.double, tolerances.BOUND_PERTURBATION)


class PrimalSimplex(SimplexLoop):
    """Both phases of the primal method."""

    def __init__(self, state: State, make_step: Any) -> None:
        SimplexLoop.__init__(self, state, make_step, "primal")
        self.drive_out = DriveOut(state)

    def iterate(self) -> Outcome:
        if not self.pricing.choose(self.pivot):
            return Outcome.OPTIMAL
        self.algebra.compute_pivot_column(self.pivot.entering)
        if not self.pricing.confirm(self.pivot):
            return Outcome.CONTINUE
        if not self.ratio_test.choose(self.pivot):
            return Outcome.UNBOUNDED
        outcome: Outcome = self.check_limits()
        if outcome == Outcome.CONTINUE and self.pivot.position < 0:
            outcome = self.flip_entering()
        elif outcome == Outcome.CONTINUE:
            self.algebra.compute_pivot_row(self.pivot.position)
            outcome = self.check_pivot()
            if outcome == Outcome.CONTINUE:
                self.release_leaving()
                outcome = self.exchange()
        if outcome != Outcome.CONTINUE:
            return outcome
        self.state.objective += self.pivot.step * self.pivot.reduced_cost
        return Outcome.RECOMPUTE if self.pivot.passed else Outcome.CONTINUE

    def flip_entering(self) -> Outcome:
        """Move the entering variable to its other bound. The basis stays."""
        self.state.place(self.pivot.entering, -self.pivot.direction)
        self.ratio_test.update(self.pivot)
        self.pricing.update(self.pivot)
        self.algebra.monitor.iterations += 1
        return Outcome.CONTINUE

    def release_leaving(self) -> None:
        """A variable that leaves in phase 1 is feasible, so it stops costing anything."""
        leaving: Index = self.state.header.variable[self.pivot.position]
        self.pivot.leaving_cost_change = 0.0
        if self.state.is_in_phase_one:
            self.pivot.leaving_cost_change = -self.state.cost[leaving]
            self.state.cost[leaving] = 0.0

    def solve(self, is_cold: Flag) -> Outcome:
        """Run both phases from the state's basis, which is factorised."""
        self.is_perturbed = False
        self.pricing.reset()
        if is_cold:
            self.perturb()
        self.state.is_in_phase_one, self.shows_objective = True, False
        outcome: Outcome = self.run_phase()
        self.state.is_in_phase_one, self.shows_objective = False, True
        self.state.restore_costs()
        if outcome != Outcome.OPTIMAL:
            return outcome
        if is_cold:
            if self.drive_out.run():
                self.pricing.reset()
            self.perturb()
        outcome = self.run_phase()
        if outcome == Outcome.OPTIMAL or outcome == Outcome.UNBOUNDED:
            self.state.restore_bounds()
            self.state.compute_values()
        is_infeasible: Flag = self.state.max_primal_infeasibility() > self.state.tolerances.primal
        return Outcome.NEEDS_CLEANUP if outcome == Outcome.OPTIMAL and is_infeasible else outcome

    def rebuild(self) -> Outcome:
        self.state.compute_values()
        if not self.state.is_in_phase_one:
            self.shift_bounds()
        elif self.set_phase_one_costs() == 0.0:
            return Outcome.OPTIMAL
        self.state.compute_reduced_costs(0)
        return Outcome.CONTINUE

    def set_phase_one_costs(self) -> float:
        """Make the objective the sum of the violations, and return it.

        A variable outside its bounds plays the textbook's artificial: it costs 1 a unit, and is
        bounded only where it becomes feasible.
        """
        tolerance: float = self.state.tolerances.primal
        for j in range(self.state.variable_count):
            self.state.cost[j] = 0.0
        total: float = 0.0
        for i in range(self.state.row_count):
            j = self.state.header.variable[i]
            value: float = self.state.basic_value[i]
            if value < self.state.lower[j] - tolerance:
                total += self.state.lower[j] - value
                self.state.cost[j] = -1.0
                self.state.basic_lower[i] = -INFINITY
                self.state.basic_upper[i] = self.state.lower[j]
            elif value > self.state.upper[j] + tolerance:
                total += value - self.state.upper[j]
                self.state.cost[j] = 1.0
                self.state.basic_lower[i] = self.state.upper[j]
                self.state.basic_upper[i] = INFINITY
        self.state.objective = total
        return total

    def shift_bounds(self) -> None:
        """Move each bound that a basic variable has drifted past; the dual method cleans up."""
        tolerance: float = self.state.tolerances.primal
        for i in range(self.state.row_count):
            j: Index = self.state.header.variable[i]
            value: float = self.state.basic_value[i]
            if value < self.state.lower[j] - tolerance:
                self.state.lower[j] = value - (1.0 + self.state.random()) * tolerance
                self.state.basic_lower[i] = self.state.lower[j]
            elif value > self.state.upper[j] + tolerance:
                self.state.upper[j] = value + (1.0 + self.state.random()) * tolerance
                self.state.basic_upper[i] = self.state.upper[j]

    def perturb(self) -> None:
        """Widen the bounds of the basic variables a little, at random. Fixed ones must leave."""
        base: float = BOUND_PERTURBATION * self.state.tolerances.primal
        for i in range(self.state.row_count):
            j: Index = self.state.header.variable[i]
            if self.state.lower[j] < self.state.upper[j]:
                size: float = base * (1.0 + self.state.random())
                self.state.lower[j] -= size * max(1.0, abs(self.state.lower[j]))
                self.state.upper[j] += size * max(1.0, abs(self.state.upper[j]))
        self.is_perturbed = self.stall_count > 2  # Until then, perturb again early.

    def confirm_termination(self, outcome: Outcome, pivot_count: Index) -> Outcome:
        if outcome == Outcome.UNBOUNDED:
            if pivot_count > 0 or self.algebra.update_count > 0:
                return Outcome.REFACTORIZE
            if self.state.is_in_phase_one:
                return Outcome.NEEDS_CLEANUP  # Phase 1 is bounded, so this is round-off.
            self.record_ray()
        elif outcome == Outcome.OPTIMAL and pivot_count > 0:
            return Outcome.RECOMPUTE
        elif outcome == Outcome.OPTIMAL and self.state.is_in_phase_one:
            self.state.compute_reduced_costs(1)
            for i in range(self.state.row_count):
                logical: Index = self.state.column_count + i
                self.state.farkas[i] = self.state.reduced_cost[logical] - self.state.cost[logical]
            return Outcome.INFEASIBLE if self.state.proves_infeasible() else Outcome.NEEDS_CLEANUP
        return outcome

    def record_ray(self) -> None:
        for j in range(self.state.variable_count):
            self.state.ray[j] = 0.0
        self.state.ray[self.pivot.entering] = self.pivot.direction
        self.state.solve_column(self.pivot.entering, self.state.work)
        for i in range(self.state.row_count):
            j = self.state.header.variable[i]
            self.state.ray[j] = -self.pivot.direction * self.state.work.value[i]
