"""The dual and the primal pushes of crossover, on any algebra that works on the host.

A dual push takes the reduced cost of a basic variable to zero along its row α of the tableau:
d - t α. A nonbasic variable whose d would get a sign that its value forbids blocks, and enters.
A primal push takes a nonbasic variable to its nearer bound along its column a: z_B - t a. A basic
variable that reaches a bound blocks, and leaves. Both keep the point feasible and complementary.
Each is at most one pivot and makes no other push necessary, so nothing can cycle.

Bixby and Saltzman, Recovering an optimal LP basis from an interior point solution (1994).
Harris, Pivot selection methods of the Devex LP code (1973).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.bit_vector import has_bit
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Indices, Reals
    from lpbackend.simplex.state import State

ZERO = cython.declare(cython.double, tolerances.CROSSOVER_ZERO)
LEAST_PIVOT = cython.declare(cython.double, tolerances.CROSSOVER_PIVOT)
HARRIS_SHARE = cython.declare(cython.double, tolerances.CROSSOVER_HARRIS_SHARE)
WRONG_PIVOT_ERROR = cython.declare(cython.double, tolerances.WRONG_PIVOT_ERROR)
MOST_ROUNDS = 3  # A refactorisation that drops dependent columns leaves pushes for another round.
# Only the next few primal pushes are priced. Moving that window takes a pass over all variables.
LEAST_WINDOW = cython.declare(cython.Py_ssize_t, 64)
VARIABLES_PER_WINDOW_PLACE = cython.declare(cython.Py_ssize_t, 128)
NONE = cython.declare(cython.int, -1)
POSITIVE = cython.declare(cython.int, 1)
NEGATIVE = cython.declare(cython.int, 2)


class RatioTest:
    """Harris's two passes: the largest pivot of those that block before a tolerance is used up."""

    def __init__(self, size: Index) -> None:
        self.candidate = np.empty(size, dtype=np.int32)
        self.slack = np.empty(size)
        self.rate = np.empty(size)

    def start(self, length: float, tolerance: float) -> None:
        self.length = self.limit = length
        self.tolerance = tolerance
        self.count = 0

    def offer(self, candidate: Index, slack: float, rate: float) -> None:
        """Note a variable whose slack falls at a positive rate."""
        if slack < self.limit * rate and rate > LEAST_PIVOT:
            self.limit = min(self.limit, (slack + self.tolerance) / rate)
            self.candidate[self.count] = candidate
            self.slack[self.count], self.rate[self.count] = slack, rate
            self.count += 1

    def choose(self) -> Index:
        """Return the candidate that blocks, if any, and leave the length of the step in `step`."""
        self.step = self.length
        chosen: Index = NONE
        largest: float = 0.0
        if self.limit < self.length:
            for k in range(self.count):
                if self.rate[k] > largest and self.slack[k] / self.rate[k] <= self.limit:
                    chosen, largest = self.candidate[k], self.rate[k]
                    self.step = self.slack[k] / largest
        return chosen


class Pushes:
    """Moves a complementary point, in place, and the state's basis until the two agree.

    `signs` holds the signs that each variable's reduced cost may have, as bits.
    """

    def __init__(self, state: State, value: Reals, reduced_cost: Reals) -> None:
        self.state = state
        self.algebra = state.algebra
        self.ratio_test = RatioTest(state.variable_count)
        self.value, self.reduced_cost = value, reduced_cost
        self.lower, self.upper = state.original_lower, state.original_upper
        self.priced_upper = np.empty(state.variable_count)
        self.signs = np.empty(state.variable_count, dtype=np.int8)
        self.dual_count = self.primal_count = self.pivot_count = 0

    def run(self) -> None:
        """Push the variables in the order of their indices, since neighbours share their rows."""
        self.algebra.flips.clear()
        self.algebra.wants_dse_tau = self.algebra.wants_edge_products = False
        self.algebra.wants_row_list = True
        value, basic = np.asarray(self.value), np.asarray(self.state.header.variable)
        for _ in range(MOST_ROUNDS):
            positions = np.flatnonzero(abs(np.asarray(self.reduced_cost)[basic]) > ZERO)
            queue: Indices = positions[np.argsort(basic[positions])].astype(np.int32)
            with cython.nogil:
                self.push_duals(queue)
            is_superbasic = (value != self.lower) & (value != self.upper)
            is_superbasic &= (value != 0.0) | np.isfinite(self.lower) | np.isfinite(self.upper)
            is_superbasic[basic] = False
            variables = np.flatnonzero(is_superbasic)
            queue = variables.astype(np.int32)
            with cython.nogil:
                self.push_primals(queue)
            if len(positions) + len(variables) == 0:
                break

    def push_duals(self, positions: Indices) -> None:
        for j in range(self.state.variable_count):
            self.signs[j] = POSITIVE * (self.value[j] == self.lower[j])
            self.signs[j] |= NEGATIVE * (self.value[j] == self.upper[j])
        if self.has_factors():
            self.algebra.exclude_fixed(self.lower, self.upper)
        k: Index = 0
        while k < positions.shape[0] and self.has_factors():
            k += self.push_dual(positions[k])
        self.dual_count += k

    def push_dual(self, position: Index) -> Flag:
        """Make the push, or say that it must be tried again on new factors."""
        leaving: Index = self.state.header.variable[position]
        cost: float = self.reduced_cost[leaving]
        direction: float = 1.0 if cost > 0.0 else -1.0
        self.algebra.compute_pivot_row(position)
        self.ratio_test.start(abs(cost), HARRIS_SHARE * self.state.tolerances.dual)
        for k in range(self.algebra.row.count):
            j: Index = self.algebra.row.index[k]
            rate: float = direction * self.algebra.row.value[j]
            is_limited: Flag = not self.signs[j] & (NEGATIVE if rate > 0.0 else POSITIVE)
            if is_limited and not has_bit(self.state.header.basic, j):
                self.ratio_test.offer(j, abs(self.reduced_cost[j]), abs(rate))
        entering: Index = self.ratio_test.choose()
        if entering != NONE:
            self.algebra.compute_pivot_column(entering)
            if not self.may_pivot(position, entering):
                return self.state.is_factorized
        step: float = direction * self.ratio_test.step
        if step != 0.0:
            self.move_reduced_costs(self.algebra.row, step)
        self.reduced_cost[leaving] = cost - step
        if entering != NONE:
            self.reduced_cost[entering] = 0.0
            self.exchange(position, entering)
        return True

    def move_reduced_costs(self, row: SparseVector, step: float) -> None:
        for k in range(row.count):
            j: Index = row.index[k]
            if not has_bit(self.state.header.basic, j):
                cost: float = self.reduced_cost[j] - step * row.value[j]
                is_allowed: Flag = self.signs[j] & (POSITIVE if cost > 0.0 else NEGATIVE) != 0
                self.reduced_cost[j] = cost if is_allowed else 0.0

    def push_primals(self, variables: Indices) -> None:
        window: Index = LEAST_WINDOW + self.state.variable_count // VARIABLES_PER_WINDOW_PLACE
        priced_until: Index = 0
        priced_at: Index = NONE
        k: Index = 0
        while k < variables.shape[0] and self.has_factors():
            if k == priced_until or priced_at != self.state.factorization_count:
                priced_at = self.state.factorization_count
                priced_until = min(k + window, variables.shape[0])
                self.price_only(variables, k, priced_until)
            k += self.push_primal(variables[k])
        self.primal_count += k

    def price_only(self, variables: Indices, first: Index, end: Index) -> None:
        """Let the algebra take all others for fixed. The pivot row only serves to check a pivot."""
        for j in range(self.state.variable_count):
            self.priced_upper[j] = self.lower[j]
        for k in range(first, end):
            self.priced_upper[variables[k]] = INFINITY
        self.algebra.exclude_fixed(self.lower, self.priced_upper)

    def push_primal(self, j: Index) -> Flag:
        """Make the push, or say that it must be tried again on new factors."""
        value: float = self.value[j]
        is_nearer_upper: Flag = self.upper[j] - value < value - self.lower[j]
        target: float = self.upper[j] if is_nearer_upper else self.lower[j]
        if abs(target) == INFINITY:
            target = 0.0
        direction: float = 1.0 if target > value else -1.0
        self.algebra.compute_pivot_column(j)
        self.ratio_test.start(abs(target - value), HARRIS_SHARE * self.state.tolerances.primal)
        for k in range(self.algebra.column.count):
            position: Index = self.algebra.column.index[k]
            basic: Index = self.state.header.variable[position]
            rate: float = direction * self.algebra.column.value[position]
            bound: float = self.lower[basic] if rate > 0.0 else self.upper[basic]
            self.ratio_test.offer(position, abs(self.value[basic] - bound), abs(rate))
        position = self.ratio_test.choose()
        if position != NONE:
            self.algebra.compute_pivot_row(position)
            if not self.may_pivot(position, j):
                return self.state.is_factorized
        step: float = direction * self.ratio_test.step
        if step != 0.0:
            self.move_basic_values(self.algebra.column, step)
        if position == NONE:
            self.value[j] = target
            return True
        basic = self.state.header.variable[position]
        falls: Flag = direction * self.algebra.column.value[position] > 0.0
        self.value[basic] = self.lower[basic] if falls else self.upper[basic]
        self.value[j] = value + step
        self.exchange(position, j)
        return True

    def move_basic_values(self, column: SparseVector, step: float) -> None:
        for k in range(column.count):
            j: Index = self.state.header.variable[column.index[k]]
            value: float = self.value[j] - step * column.value[column.index[k]]
            self.value[j] = min(max(value, self.lower[j]), self.upper[j])

    def may_pivot(self, position: Index, entering: Index) -> Flag:
        """Check a pivot. If updates may be to blame for a wrong one, ask for new factors."""
        error: float = self.algebra.pivot_error(position, entering)
        if error > self.state.tolerances.pivot_error and self.algebra.update_count > 0:
            if self.algebra.update_count < 10:  # So few updates cannot be the whole cause.
                self.algebra.raise_pivot_threshold()
            self.state.is_factorized = False
            return False
        return error < WRONG_PIVOT_ERROR and self.algebra.monitor.may_pivot()

    def exchange(self, position: Index, entering: Index) -> None:
        self.algebra.update(position, entering)
        self.algebra.monitor.iterations += 1
        self.pivot_count += 1
        self.state.is_factorized = not self.algebra.needs_refactorization()

    def has_factors(self) -> Flag:
        """Refactorise if that is due, and say whether the pushes may go on."""
        if not self.state.is_factorized:
            self.state.factorize()
        return not self.algebra.monitor.must_stop()
