"""The simplex method as its callers see it: a basis in, an `Outcome` out.

Each method ends by removing its perturbations, which may leave the basis slightly infeasible. The
other method then takes over from that basis, and they alternate until one ends cleanly.
"""

from __future__ import annotations

import sys
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances
from lpbackend.simplex.pricing.steepest_edge import estimate_dual_weights

if not cython.compiled:
    from lpbackend.algebra.base import Algebra
    from lpbackend.core.program import Program
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Codes, Flag, Index, Reals
    from lpbackend.simplex import basis, units
    from lpbackend.simplex.basis import Snapshot
    from lpbackend.simplex.dual import DualSimplex
    from lpbackend.simplex.loop import SimplexLoop
    from lpbackend.simplex.outcome import Outcome
    from lpbackend.simplex.primal import PrimalSimplex
    from lpbackend.simplex.state import State

NO_LIMIT = cython.declare(cython.Py_ssize_t, sys.maxsize)
MOST_TURNS = cython.declare(cython.Py_ssize_t, 8)
TRUSTED_PIVOTS = cython.declare(cython.Py_ssize_t, 30)  # So few updates gather little round-off.
COST_PERTURBATION = cython.declare(cython.double, tolerances.COST_PERTURBATION)
DEFAULT_TOLERANCE = cython.declare(cython.double, tolerances.DEFAULT_TOLERANCE)
POLISH = cython.declare(cython.double, tolerances.POLISH)
FINEST_POLISH = cython.declare(cython.double, tolerances.FINEST_POLISH)
POLISH_PIVOTS = cython.declare(cython.Py_ssize_t, 50)


class Simplex:
    """Solves one program again and again, as its costs, its bounds and its basis change.

    Arguments and results are in the program's own units. A scaled value of variable j times
    `unit[j]` is the program's, and so is a scaled objective times `cost_unit`, plus `offset`.
    Variables are numbered as in the basis header: the columns, then a logical for each row.

    `make_step(state, role, rule=None)` builds the pricing and the ratio test of either method. The
    primal method and the snapshot are built when first needed, which tiny solves would notice.
    """

    def __init__(self, algebra: Algebra, make_step: Any) -> None:
        self.algebra = algebra
        self.state = State(algebra)
        self.unit = np.empty(algebra.variable_count)
        self.set_value_unit(1.0)
        self.cost_unit, self.offset = 1.0, 0.0
        self.make_step = make_step
        self.dual = DualSimplex(self.state, make_step)
        self.primal: PrimalSimplex | None = None
        self.snapshot: Snapshot | None = None

    def load_program(self, program: Program) -> None:
        """Take the costs and the bounds, which must not be crossed. The basis stays."""
        cost: Reals = program.cost
        lower: Reals = program.lower
        upper: Reals = program.upper
        self.offset = program.offset
        self.set_value_unit(units.choose_value_unit(program, self.algebra))
        self.cost_unit = units.choose_cost_unit(cost, self.unit)
        for j in range(self.state.column_count):
            self.set_cost(j, cost[j])
            self.set_bounds(j, lower[j], upper[j])
        lower, upper = program.row_lower, program.row_upper
        for i in range(self.state.row_count):
            self.set_bounds(self.state.column_count + i, lower[i], upper[i])

    def set_value_unit(self, value_unit: float) -> None:
        """M z = 0 holds in any common unit of the variables, so this leaves the factors alone."""
        self.value_unit = value_unit
        for j in range(self.state.column_count):
            self.unit[j] = value_unit * self.algebra.column_scale[j]
        for i in range(self.state.row_count):
            self.unit[self.state.column_count + i] = value_unit / self.algebra.row_scale[i]

    def set_cost(self, j: Index, cost: float) -> None:
        scaled: float = cost * self.unit[j] / self.cost_unit
        if scaled != self.state.original_cost[j]:
            self.state.original_cost[j] = scaled
            self.state.has_reduced_costs = False

    def set_bounds(self, j: Index, lower: float, upper: float) -> None:
        if self.state.lower[j] == self.state.upper[j] and lower < upper:
            self.state.has_reduced_costs = False  # Those of fixed variables are not kept up.
        self.state.lower[j] = self.state.original_lower[j] = lower / self.unit[j]
        self.state.upper[j] = self.state.original_upper[j] = upper / self.unit[j]

    def load_statuses(self, status: Codes) -> None:
        basis.load_statuses(self.state, status)

    def estimate_edge_weights(self) -> None:
        """Give dual steepest edge its weights for a basis that was loaded."""
        if self.begin():
            estimate_dual_weights(self.state)

    def solve(self, by_primal: Flag, is_cold: Flag, is_near_optimal: Flag = False) -> Any:
        """Solve from the current basis without the GIL, and return the `Outcome`."""
        with cython.nogil:
            self.dual.skips_phase_one = is_near_optimal
            self.dual.cutoff, self.dual.trusted_pivots = INFINITY, 0
            self.state.has_reduced_costs = False
            outcome: Outcome = self.run(by_primal, is_cold, NO_LIMIT)
            if outcome == Outcome.OPTIMAL:
                outcome = self.polish()
            if outcome == Outcome.OPTIMAL:
                self.state.refine_values()
                self.state.compute_reduced_costs(1)
            self.dual.skips_phase_one = False
        return int(outcome)

    def solve_with_tight_tolerances(self, allows_round_off: Flag) -> Any:
        """Refactorise and go on. The round-off of the largest value may be allowed to pass."""
        current = self.state.tolerances
        usual = current.primal, current.dual
        current.primal = max(tolerances.TIGHTENING * usual[0], tolerances.TIGHTEST_TOLERANCE)
        current.dual = max(tolerances.TIGHTENING * usual[1], tolerances.TIGHTEST_TOLERANCE)
        if allows_round_off:
            largest: float = np.abs(self.state.value).max()
            current.primal = max(current.primal, tolerances.VALUE_ROUND_OFF * largest)
        self.state.is_factorized = False
        try:
            return self.solve(self.suits_primal(), False)
        finally:
            current.primal, current.dual = usual

    def regain_feasibility(self, most_pivots: Index) -> None:
        """Make a nearly optimal basis primal feasible by the dual method, moving it little.

        Only nonbasic costs change: each is shifted until it is dual feasible, and then perturbed.
        A cold start also perturbs the basic costs and flips bounds. At a degenerate optimum, that
        upsets thousands of variables.
        """
        state: State = self.state
        with cython.nogil:
            if self.begin():
                state.compute_reduced_costs(0)
                size: float = COST_PERTURBATION * min(
                    1.0, state.tolerances.dual / DEFAULT_TOLERANCE
                )
                for j in range(state.variable_count):
                    margin: float = size * (1.0 + abs(state.cost[j])) * (1.0 + state.random())
                    shift: float = max(-state.side[j] * state.reduced_cost[j], 0.0)
                    state.cost[j] += state.side[j] * (shift + margin)
                self.prepare(self.dual, self.algebra.monitor.iterations + most_pivots)
                self.dual.is_perturbed, self.dual.cutoff_trigger = True, INFINITY
                state.has_reduced_costs = False
                self.dual.run_phase()

    def drive_out_report(self) -> tuple[int, list[int]]:
        """Return how many artificials the primal drove out, and the rows found redundant."""
        if self.primal is None:
            return 0, []
        drive_out: Any = self.primal.drive_out
        return drive_out.count, np.flatnonzero(drive_out.is_redundant).tolist()

    def polish(self) -> Outcome:
        """Spend a few pivots on the errors that the tolerances let pass.

        Each is small, but a dual infeasibility counts in the objective as far as its variable could
        move, and a primal one as much as its dual.
        """
        primal: float = self.state.tolerances.primal
        dual: float = self.state.tolerances.dual
        fine_primal: float = min(primal, max(POLISH * primal, FINEST_POLISH))
        fine_dual: float = min(dual, max(POLISH * dual, FINEST_POLISH))
        is_feasible: Flag = self.state.max_primal_infeasibility() <= fine_primal
        if is_feasible and self.state.max_dual_infeasibility() <= fine_dual:
            return Outcome.OPTIMAL
        self.save()
        done: Index = self.algebra.monitor.iterations
        self.state.tolerances.primal, self.state.tolerances.dual = fine_primal, fine_dual
        outcome: Outcome = self.run(is_feasible, False, done + POLISH_PIVOTS + done // 5)
        self.state.tolerances.primal, self.state.tolerances.dual = primal, dual
        if outcome == Outcome.OPTIMAL or outcome == Outcome.UNBOUNDED:
            return outcome
        self.restore()
        return self.run(False, False, NO_LIMIT)

    def reoptimize(self, cutoff: float, pivot_budget: Index) -> Outcome:
        """Continue by the dual method after a few changes, as cheaply as can be."""
        self.dual.cutoff = (cutoff - self.offset) / self.cost_unit
        self.dual.trusted_pivots = TRUSTED_PIVOTS
        done: Index = self.algebra.monitor.iterations
        return self.run(False, False, done + min(pivot_budget, NO_LIMIT - done))

    def run(self, by_primal: Flag, is_cold: Flag, last_iteration: Index) -> Outcome:
        """Let the two methods take turns, each removing the other's perturbations."""
        for _ in range(MOST_TURNS):
            if not self.begin():
                return Outcome.STOPPED
            if by_primal:
                outcome: Outcome = self.run_primal(is_cold, last_iteration)
                self.state.has_reduced_costs = False
            else:
                self.prepare(self.dual, last_iteration)
                outcome = self.dual.solve(is_cold)
            if outcome == Outcome.UNBOUNDED:
                return self.find_start_of_ray(last_iteration)
            if outcome != Outcome.NEEDS_CLEANUP:
                return outcome
            by_primal, is_cold = not by_primal, False
        return Outcome.FAILED

    def begin(self) -> Flag:
        """Return to the original problem with usable factors, unless the monitor stops that."""
        self.state.restore_costs()
        self.state.restore_bounds()
        if not self.state.is_factorized:
            self.state.factorize()
        return self.state.is_factorized

    def prepare(self, loop: SimplexLoop, last_iteration: Index) -> None:
        loop.last_iteration = last_iteration
        loop.objective_unit, loop.objective_offset = self.cost_unit, self.offset
        loop.stall_count = 0

    def run_primal(self, is_cold: Flag, last_iteration: Index) -> Outcome:
        if self.primal is None:
            with cython.gil:
                self.primal = PrimalSimplex(self.state, self.make_step)
        self.prepare(self.primal, last_iteration)
        return self.primal.solve(is_cold)

    def find_start_of_ray(self, last_iteration: Index) -> Outcome:
        """A ray proves nothing without a feasible point, which perturbed bounds may have faked."""
        if self.state.max_primal_infeasibility() <= self.state.tolerances.primal:
            return Outcome.UNBOUNDED
        for j in range(self.state.variable_count):
            self.state.cost[j] = 0.0
        self.prepare(self.dual, last_iteration)
        self.dual.cutoff = INFINITY
        outcome: Outcome = self.dual.solve(True)
        is_feasible: Flag = outcome == Outcome.OPTIMAL or outcome == Outcome.NEEDS_CLEANUP
        return Outcome.UNBOUNDED if is_feasible else outcome

    def suits_primal(self) -> Flag:
        """Say whether the basis is primal feasible. If it is not, the dual method does better."""
        if not self.begin():
            return False
        self.state.compute_values()
        return self.state.max_primal_infeasibility() <= self.state.tolerances.primal

    def return_to_original_bounds(self) -> Flag:
        """After a stop: recompute the point of the current basis, if its factors are usable."""
        if self.state.is_factorized:
            self.state.restore_bounds()
            self.state.compute_values()
        return self.state.is_factorized

    def objective(self) -> float:
        """Return the optimum; after a pause, the running dual objective, which proves nothing."""
        tolerance: float = self.state.tolerances.primal
        if self.state.has_reduced_costs and self.state.max_primal_infeasibility() <= tolerance:
            self.state.gather_values()
        return self.cost_unit * self.state.objective + self.offset

    def write_values(self, value: Reals) -> None:
        for j in range(self.state.variable_count):
            value[j] = self.state.value[j] * self.unit[j]
        for position in range(self.state.row_count):
            j = self.state.header.variable[position]
            value[j] = self.state.basic_value[position] * self.unit[j]

    def write_reduced_costs(self, reduced_cost: Reals) -> None:
        """Those of the logicals are the duals. After `reoptimize`, fixed columns' are stale."""
        for j in range(self.state.variable_count):
            reduced_cost[j] = self.state.reduced_cost[j] * self.cost_unit / self.unit[j]
        for position in range(self.state.row_count):
            reduced_cost[self.state.header.variable[position]] = 0.0

    def write_inverse_row(self, position: Index, multipliers: SparseVector) -> None:
        """Write the row of B⁻¹: multipliers y with which yᵀ [A, -I] is a row of the tableau."""
        multipliers.clear()
        unit: float = self.unit[self.state.header.variable[position]]
        multipliers.append(position, unit / self.value_unit)
        self.algebra.btran(multipliers)
        for k in range(multipliers.count):
            i: Index = multipliers.index[k]
            multipliers.value[i] *= self.algebra.row_scale[i]

    def write_tableau_column(self, j: Index, column: SparseVector) -> None:
        self.state.solve_column(j, column)
        for k in range(column.count):
            i: Index = column.index[k]
            column.value[i] *= self.unit[self.state.header.variable[i]] / self.unit[j]

    def farkas(self) -> np.ndarray:
        return np.multiply(self.state.farkas, self.algebra.row_scale)

    def ray(self) -> np.ndarray:
        return np.multiply(self.state.ray, self.unit)[: self.state.column_count]

    def write_statuses(self, status: Codes) -> None:
        basis.write_statuses(self.state, status)

    def save(self) -> None:
        """Remember the basis, for `restore`."""
        if self.snapshot is None:
            with cython.gil:
                self.snapshot = Snapshot(self.state.variable_count)
        self.snapshot.save(self.state)

    def restore(self) -> None:
        """Return to the basis of the last `save`. The caller puts the bounds back first."""
        if self.snapshot is not None:
            self.snapshot.restore(self.state)
