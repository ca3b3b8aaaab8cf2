"""What the primal and the dual method share: runs of pivots between recomputations.

Updates gather round-off, so a phase ends only on values recomputed from the factors. A phase that
stalls at a degenerate vertex is answered by perturbation, and by Bland's rule.
"""

from __future__ import annotations

import sys
from typing import Any

import cython
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.simplex.outcome import Outcome
    from lpbackend.simplex.state import State
    from lpbackend.simplex.step import Pivot, SimplexStep

STALL_PROGRESS = cython.declare(cython.double, tolerances.STALL_PROGRESS)
WRONG_PIVOT_ERROR = cython.declare(cython.double, tolerances.WRONG_PIVOT_ERROR)
PATIENCE_UNPERTURBED = cython.declare(cython.Py_ssize_t, 40)  # So many idle pivots are a stall.
PATIENCE = cython.declare(cython.Py_ssize_t, 1000)
IDLE_PER_REBUILD = cython.declare(cython.Py_ssize_t, 5)  # Rebuilds without pivots must end too.
MOST_STALLS = cython.declare(cython.Py_ssize_t, 12)


class SimplexLoop:
    """One phase of either method. A subclass supplies the last four functions.

    A run pauses at `last_iteration`. `objective_unit` and `objective_offset` turn the scaled
    objective into the program's, for the monitor.
    """

    def __init__(self, state: State, make_step: Any, method: str) -> None:
        self.state = state
        self.algebra = state.algebra
        self.make_step = make_step
        self.method = method
        self.pivot = Pivot()
        self.usual_pricing: SimplexStep = make_step(state, f"{method}_pricing")
        self.ratio_test: SimplexStep = make_step(state, f"{method}_ratio_test")
        self.pricing = self.usual_pricing
        self.progress_sign = 1.0 if method == "dual" else -1.0
        self.last_iteration = sys.maxsize
        self.objective_unit, self.objective_offset = 1.0, 0.0
        self.shows_objective = True
        self.is_perturbed = False
        self.stall_count = 0

    def run_phase(self) -> Outcome:
        """Pivot until an outcome stands on recomputed values, or a limit is met."""
        self.best_progress = -INFINITY
        self.idle_count = self.stall_count = 0
        while True:
            if not self.state.is_factorized:
                self.state.factorize()
            if self.algebra.monitor.must_stop():
                return Outcome.STOPPED
            outcome: Outcome = self.rebuild()
            if outcome == Outcome.CONTINUE:
                outcome = self.guard_against_stalling()
            if outcome == Outcome.CONTINUE:
                outcome = self.run_pivots()
            if outcome == Outcome.REFACTORIZE:
                self.state.is_factorized = False
            elif outcome != Outcome.RECOMPUTE:
                return outcome

    def run_pivots(self) -> Outcome:
        first: Index = self.algebra.monitor.iterations
        self.algebra.exclude_fixed(self.state.lower, self.state.upper)
        self.algebra.flips.clear()
        self.algebra.wants_dse_tau = self.algebra.wants_edge_products = False
        self.state.breaks_ties_by_index = False
        self.pricing.load()
        self.ratio_test.load()
        outcome: Outcome = Outcome.CONTINUE
        while outcome == Outcome.CONTINUE:
            outcome = self.iterate()
            if self.shows_objective:
                objective: float = self.objective_unit * self.state.objective
                self.algebra.monitor.objective = objective + self.objective_offset
            if outcome == Outcome.CONTINUE and self.algebra.monitor.must_stop():
                outcome = Outcome.STOPPED
        self.pricing.store()
        self.ratio_test.store()
        self.idle_count += self.algebra.monitor.iterations - first
        return self.confirm_termination(outcome, self.algebra.monitor.iterations - first)

    def check_limits(self) -> Outcome:
        """Say whether one more pivot is allowed, now that one is known to be needed."""
        if self.algebra.monitor.iterations >= self.last_iteration:
            return Outcome.PIVOT_LIMIT
        return Outcome.CONTINUE if self.algebra.monitor.may_pivot() else Outcome.STOPPED

    def check_pivot(self) -> Outcome:
        """Refuse a pivot on which the row and the column disagree, if new factors might help."""
        error: float = self.algebra.pivot_error(self.pivot.position, self.pivot.entering)
        if error <= self.state.tolerances.pivot_error:
            return Outcome.CONTINUE
        if self.algebra.update_count < 10:  # So few updates cannot be to blame.
            self.algebra.raise_pivot_threshold()
        if self.algebra.update_count > 0:
            return Outcome.REFACTORIZE
        return Outcome.CONTINUE if error < WRONG_PIVOT_ERROR else Outcome.FAILED

    def exchange(self) -> Outcome:
        """Swap the entering and the leaving variable, in the state, the steps and the algebra."""
        leaving: Index = self.state.header.variable[self.pivot.position]
        self.pivot.leaving = leaving
        self.state.mark_basic(self.pivot.entering)
        self.state.place(leaving, self.pivot.leaving_side)
        self.state.value[leaving] = self.pivot.leaving_value
        self.ratio_test.update(self.pivot)
        self.pricing.update(self.pivot)
        self.algebra.update(self.pivot.position, self.pivot.entering)
        self.algebra.monitor.iterations += 1
        return Outcome.REFACTORIZE if self.algebra.needs_refactorization() else Outcome.CONTINUE

    def guard_against_stalling(self) -> Outcome:
        """Answer a stall with perturbation, then Bland's rule, and so on by turns; then give up."""
        progress: float = self.progress_sign * self.state.objective
        if progress - STALL_PROGRESS * (1.0 + abs(progress)) > self.best_progress:
            self.best_progress = progress
            self.idle_count = 0
            if self.pricing is not self.usual_pricing:
                self.use_bland(False)
            return Outcome.CONTINUE
        self.idle_count += IDLE_PER_REBUILD
        patience: Index = PATIENCE + self.state.row_count
        if self.idle_count < (patience if self.is_perturbed else PATIENCE_UNPERTURBED):
            return Outcome.CONTINUE
        self.idle_count = 0
        self.stall_count += 1
        if self.stall_count > MOST_STALLS:
            return Outcome.FAILED
        if self.stall_count % 3 == 0:
            self.use_bland(True)
            return Outcome.CONTINUE
        self.perturb()
        self.best_progress = -INFINITY
        return Outcome.RECOMPUTE

    def use_bland(self, on: Flag) -> None:
        with cython.gil:
            role = f"{self.method}_pricing"
            self.pricing = self.make_step(self.state, role, "bland") if on else self.usual_pricing
        self.pricing.reset()

    def iterate(self) -> Outcome:
        """Make one pivot."""
        raise NotImplementedError

    def rebuild(self) -> Outcome:
        """Recompute the values and the reduced costs from the factors."""
        raise NotImplementedError

    def confirm_termination(self, outcome: Outcome, pivot_count: Index) -> Outcome:
        """Accept the outcome of `pivot_count` pivots, or ask to recompute and look again."""
        raise NotImplementedError

    def perturb(self) -> None:
        """Break the ties that make steps zero."""
