"""The simplex method as its callers see it: a program's own units, a basis in, a verdict out.

Variables are numbered as in the basis header: the columns, then a logical for each row.
"""

from __future__ import annotations

import sys
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, exp2, log2, rint

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.algebra.base import Algebra
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Codes, Flag, Index, Reals
    from lpbackend.simplex.dual import DualSimplex
    from lpbackend.simplex.loop import SimplexLoop
    from lpbackend.simplex.outcome import Outcome
    from lpbackend.simplex.primal import PrimalSimplex
    from lpbackend.simplex.state import State

BASIC = cython.declare(cython.int, 0)  # the values of BasisStatus
AT_LOWER = cython.declare(cython.int, 1)
AT_UPPER = cython.declare(cython.int, 2)
AT_ZERO = cython.declare(cython.int, 3)
NO_LIMIT = cython.declare(cython.Py_ssize_t, sys.maxsize)
MOST_TURNS = cython.declare(cython.Py_ssize_t, 8)  # of the two methods cleaning up after each other
TRUSTED_PIVOTS = cython.declare(cython.Py_ssize_t, 30)
POLISH = cython.declare(cython.double, 0.01)  # times the tolerances
FINEST_POLISH = cython.declare(cython.double, tolerances.FINEST_POLISH)
POLISH_PIVOTS = cython.declare(cython.Py_ssize_t, 50)
TIGHTENING = cython.declare(cython.double, tolerances.TIGHTENING)
TIGHTEST_TOLERANCE = cython.declare(cython.double, tolerances.TIGHTEST_TOLERANCE)
VALUE_ROUND_OFF = cython.declare(cython.double, tolerances.VALUE_ROUND_OFF)
PROBES = cython.declare(cython.Py_ssize_t, 8)
CAUTION = cython.declare(cython.double, 5.0)  # errors outlast updates, and a low weight is costly
LEAST_DUAL_WEIGHT = cython.declare(cython.double, tolerances.LEAST_DUAL_WEIGHT)
LARGE_COST = cython.declare(cython.double, 1024.0)
DEFAULT_TOLERANCE = cython.declare(cython.double, tolerances.DEFAULT_TOLERANCE)
NEGLIGIBLE_BOUND = cython.declare(cython.double, tolerances.NEGLIGIBLE_BOUND)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _size(lower: float, upper: float) -> float:
    size: float = max(
        abs(lower) if lower > -INFINITY else 0.0, abs(upper) if upper < INFINITY else 0.0
    )
    return size if size > NEGLIGIBLE_BOUND else 0.0


class Simplex:
    """`make_step(state, role, rule=None)` builds pricing and the ratio test for either method."""

    def __init__(self, algebra: Algebra, make_step: Any) -> None:
        self.algebra = algebra
        self.state = State(algebra)
        self.make_step = make_step
        self.dual = DualSimplex(self.state, make_step)
        self.has_primal = False  # it is built when first needed
        self.unit = np.empty(algebra.variable_count)  # a scaled value times this is the program's
        self.set_value_unit(1.0)
        self.cost_unit = 1.0
        self.offset = 0.0
        self.has_saved = False

    def load_program(self, program: Any) -> None:
        """Take the costs and the bounds, which must not be crossed. The basis stays."""
        cost: Reals = program.cost
        lower: Reals = program.lower
        upper: Reals = program.upper
        row_lower: Reals = program.row_lower
        row_upper: Reals = program.row_upper
        self.offset = program.offset
        self.set_value_unit(self.choose_value_unit(lower, upper, row_lower, row_upper))
        self.cost_unit = self.choose_cost_unit(cost)
        for j in range(self.state.column_count):
            self.set_cost(j, cost[j])
            self.set_bounds(j, lower[j], upper[j])
        for i in range(self.state.row_count):
            self.set_bounds(self.state.column_count + i, row_lower[i], row_upper[i])

    def set_value_unit(self, value_unit: float) -> None:
        """M z = 0 holds in any common unit of the variables, so this leaves the factors alone."""
        self.value_unit = value_unit
        for j in range(self.state.column_count):
            self.unit[j] = value_unit * self.algebra.column_scale[j]
        for i in range(self.state.row_count):
            self.unit[self.state.column_count + i] = value_unit / self.algebra.row_scale[i]

    def choose_value_unit(
        self, lower: Reals, upper: Reals, row_lower: Reals, row_upper: Reals
    ) -> float:
        """Return a power of two that lifts the bounds clear of the tolerance, if all are small."""
        largest: float = 0.0
        for j in range(self.state.column_count):
            largest = max(largest, _size(lower[j], upper[j]) / self.algebra.column_scale[j])
        for i in range(self.state.row_count):
            largest = max(largest, _size(row_lower[i], row_upper[i]) * self.algebra.row_scale[i])
        if not 0.0 < largest < 1.0 or self.state.tolerances.primal > DEFAULT_TOLERANCE:
            return 1.0
        unit: float = exp2(rint(log2(largest)))
        return unit

    def choose_cost_unit(self, cost: Reals) -> float:
        """Return a power of two that brings the costs to where the tolerance suits them."""
        count: Index = 0
        largest: float = 0.0
        logarithms: float = 0.0
        for j in range(self.state.column_count):
            if cost[j] != 0.0:
                size: float = abs(cost[j] * self.unit[j])
                count, largest = count + 1, max(largest, size)
                logarithms += log2(size)
        if count == 0:
            return 1.0
        # Going by the typical cost keeps a few huge penalties from drowning the others.
        exponent: float = min(log2(largest), 0.0) + max(logarithms / count - log2(LARGE_COST), 0.0)
        unit: float = exp2(rint(max(exponent, -500.0)))
        return unit

    def set_cost(self, j: Index, cost: float) -> None:
        scaled: float = cost * self.unit[j] / self.cost_unit
        if scaled != self.state.original_cost[j]:
            self.state.original_cost[j] = scaled
            self.dual.has_reduced_costs = False

    def set_bounds(self, j: Index, lower: float, upper: float) -> None:
        if self.state.lower[j] == self.state.upper[j] and lower < upper:
            self.dual.has_reduced_costs = False  # those of fixed variables are not kept up
        self.state.lower[j] = self.state.original_lower[j] = lower / self.unit[j]
        self.state.upper[j] = self.state.original_upper[j] = upper / self.unit[j]

    def load_statuses(self, status: Codes) -> None:
        """Take a basis. Too many or too few basic variables, or dependent ones, are put right."""
        kept: Index = 0
        for j in range(self.state.variable_count):
            self.state.side[j] = -1.0 if status[j] == AT_UPPER else 1.0
        for position in range(self.state.row_count):
            kept += status[self.state.header.variable[position]] == BASIC
        if kept < self.state.row_count:
            self.state.is_factorized = self.dual.has_reduced_costs = False
            self.exchange_basics(status)
        for position in range(self.state.row_count):
            self.state.mark_basic(self.state.header.variable[position])

    def exchange_basics(self, status: Codes) -> None:
        """Put the wanted variables in place of the unwanted ones, for as long as both last."""
        entering: Index = 0
        for position in range(self.state.row_count):
            if status[self.state.header.variable[position]] != BASIC:
                while status[entering] != BASIC or self.state.is_basic(entering):
                    entering += 1
                    if entering == self.state.variable_count:
                        return
                self.state.header.replace(position, entering)

    def estimate_edge_weights(self) -> None:
        """Give each basic variable a high estimate of the squared length of its row of B⁻¹.

        That is the mean square of its entry in B⁻¹ s, over vectors s of random signs. Left at 1,
        each weight would be found wanting in turn, at the price of a whole row of the tableau.
        """
        if not self.begin():
            return
        probe: SparseVector = self.state.work
        for position in range(self.state.row_count):
            self.state.edge_weight[self.state.header.variable[position]] = LEAST_DUAL_WEIGHT
        for _ in range(PROBES):
            for i in range(self.state.row_count):
                probe.value[i] = 1.0 if self.state.random() < 0.5 else -1.0
            probe.list_nonzeros()
            self.algebra.ftran(probe)
            for position in range(self.state.row_count):
                j: Index = self.state.header.variable[position]
                self.state.edge_weight[j] += probe.value[position] ** 2 * CAUTION / PROBES

    def solve(self, by_primal: Flag, is_cold: Flag, is_near_optimal: Flag = False) -> Any:
        """Solve from the current basis without the GIL, and return the `Outcome`."""
        with cython.nogil:
            self.dual.skips_phase_one = is_near_optimal
            self.dual.cutoff, self.dual.trusted_pivots = INFINITY, 0
            self.dual.has_reduced_costs = False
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
        tolerances: Any = self.state.tolerances
        usual = tolerances.primal, tolerances.dual
        tolerances.primal = max(TIGHTENING * usual[0], TIGHTEST_TOLERANCE)
        tolerances.dual = max(TIGHTENING * usual[1], TIGHTEST_TOLERANCE)
        if allows_round_off:
            largest: float = np.abs(self.state.value).max()
            tolerances.primal = max(tolerances.primal, VALUE_ROUND_OFF * largest)
        self.state.is_factorized = False
        try:
            return self.solve(self.suits_primal(), False)
        finally:
            tolerances.primal, tolerances.dual = usual

    def drive_out_report(self) -> tuple[int, list[int]]:
        """Return how many artificials the primal drove out, and the rows found redundant."""
        if not self.has_primal:
            return 0, []
        drive_out: Any = self.primal.drive_out
        return drive_out.count, np.flatnonzero(drive_out.is_redundant).tolist()

    def polish(self) -> Outcome:
        """Spend a few pivots on the errors that the tolerances let pass.

        Each is small, but a wrong sign counts in the objective as far as its variable could move,
        and a violation as much as its dual.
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
                self.prepare_primal(last_iteration)
                outcome: Outcome = self.primal.solve(is_cold)
                self.dual.has_reduced_costs = False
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
        """Return to the true problem with usable factors, unless the monitor stops that."""
        if self.state.restore_costs():
            self.dual.has_reduced_costs = False
        self.state.restore_bounds()
        if not self.state.is_factorized and self.state.factorize():
            self.dual.has_reduced_costs = False
        return self.state.is_factorized

    def prepare(self, loop: SimplexLoop, last_iteration: Index) -> None:
        loop.last_iteration = last_iteration
        loop.objective_unit, loop.objective_offset = self.cost_unit, self.offset
        loop.stall_count = 0

    def prepare_primal(self, last_iteration: Index) -> None:
        if not self.has_primal:
            with cython.gil:
                self.primal = PrimalSimplex(self.state, self.make_step)
            self.has_primal = True
        self.prepare(self.primal, last_iteration)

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
        if self.dual.has_reduced_costs and self.state.max_primal_infeasibility() <= (
            self.state.tolerances.primal
        ):
            self.state.gather_values()
        return self.cost_unit * self.state.objective + self.offset

    def write_values(self, value: Reals) -> None:
        for j in range(self.state.variable_count):
            value[j] = self.state.value[j] * self.unit[j]
        for position in range(self.state.row_count):
            j = self.state.header.variable[position]
            value[j] = self.state.basic_value[position] * self.unit[j]

    def write_reduced_costs(self, reduced_cost: Reals) -> None:
        """The logicals' are the row duals. After `reoptimize`, those of fixed columns are stale."""
        for j in range(self.state.variable_count):
            reduced_cost[j] = self.state.reduced_cost[j] * self.cost_unit / self.unit[j]
        for position in range(self.state.row_count):
            reduced_cost[self.state.header.variable[position]] = 0.0

    def write_statuses(self, status: Codes) -> None:
        for j in range(self.state.variable_count):
            side: float = self.state.side[j]
            if side == 0.0:
                side = self.state.reduced_cost[j]  # a fixed variable is at whichever bound binds
            status[j] = AT_ZERO if self.state.is_free[j] else AT_UPPER if side < 0.0 else AT_LOWER
        for position in range(self.state.row_count):
            status[self.state.header.variable[position]] = BASIC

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

    def farkas(self) -> Any:
        return np.multiply(self.state.farkas, self.algebra.row_scale)

    def ray(self) -> Any:
        return np.multiply(self.state.ray, self.unit)[: self.state.column_count]

    def save(self) -> None:
        """Remember the basis, for `restore`. The bounds are the caller's to put back."""
        if not self.has_saved:
            with cython.gil:
                self.saved_status = np.empty(self.state.variable_count, dtype=np.int8)
                self.saved_reduced_cost = np.empty(self.state.variable_count)
                self.saved_weight = np.empty(self.state.variable_count)
            self.has_saved = True
        self.write_statuses(self.saved_status)
        self.saved_has_reduced_costs = self.dual.has_reduced_costs
        for j in range(self.state.variable_count):
            self.saved_reduced_cost[j] = self.state.reduced_cost[j]
            self.saved_weight[j] = self.state.edge_weight[j]
            self.saved_has_reduced_costs &= self.state.cost[j] == self.state.original_cost[j]
        self.saved_factorization = self.state.factorization_count
        self.saved_update_count = self.algebra.update_count

    def restore(self) -> None:
        """Return to the saved basis, by undoing updates where the algebra can.

        Put the saved bounds back first.
        """
        if self.state.is_factorized and self.state.factorization_count == self.saved_factorization:
            self.algebra.roll_back(self.algebra.update_count - self.saved_update_count)
        self.load_statuses(self.saved_status)
        self.state.restore_costs()
        for j in range(self.state.variable_count):
            self.state.reduced_cost[j] = self.saved_reduced_cost[j]
            self.state.edge_weight[j] = self.saved_weight[j]
        self.dual.has_reduced_costs = self.saved_has_reduced_costs
        if not self.state.is_factorized:
            if self.state.factorize():
                self.dual.has_reduced_costs = False
            self.saved_factorization = self.state.factorization_count
            self.saved_update_count = 0
