"""A basic solution of: minimise cost·z with M z = 0 and lower <= z <= upper, in scaled units."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

if not cython.compiled:
    from lpbackend.algebra.base import Algebra
    from lpbackend.core.bit_vector import has_bit
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Word


class State:
    """The data and the current point, on the host.

    The `original_` arrays are the problem. The loops work on copies, which phase 1, perturbation
    and shifting change, and which they restore before they end.

    Attributes:
        value: It is kept up for the nonbasic variables. `gather_values` adds the basic ones.
        side: +1 at the lower bound, -1 at the upper, and 0 if basic, fixed or free.
        is_free: Whether a variable is nonbasic and has no bound. At most `free_count` are.
        basic_value, basic_lower, basic_upper: These go by position in the basis.
        edge_weight: The dual steepest-edge weights, by variable, which last from run to run.
        has_reduced_costs: Whether `reduced_cost` belongs to the present basis and costs.
        is_in_phase_one: Whether the primal method is.
        breaks_ties_by_index: Whether the pricing rule asks that of the ratio test, as Bland's does.
    """

    def __init__(self, algebra: Algebra) -> None:
        self.algebra = algebra
        self.header = algebra.header
        self.tolerances = algebra.tolerances
        self.row_count = algebra.row_count
        self.column_count = algebra.column_count
        self.variable_count = algebra.variable_count
        count: Index = self.variable_count
        self.original_cost = np.zeros(count)
        self.original_lower = np.zeros(count)
        self.original_upper = np.zeros(count)
        self.cost = np.zeros(count)
        self.lower = np.zeros(count)
        self.upper = np.zeros(count)

        self.value = np.zeros(count)
        self.reduced_cost = np.zeros(count)
        self.side = np.zeros(count)
        self.is_free = np.zeros(count, dtype=np.int8)
        self.free_count = 0
        self.basic_value = np.zeros(self.row_count)
        self.basic_lower = np.zeros(self.row_count)
        self.basic_upper = np.zeros(self.row_count)
        self.objective = 0.0
        self.edge_weight = np.empty(count)
        self.edge_weight[:] = 1.0

        self.farkas = np.zeros(self.row_count)
        self.ray = np.zeros(count)
        self.is_factorized = self.has_reduced_costs = False
        self.factorization_count = 0
        self.is_in_phase_one = False
        self.breaks_ties_by_index = False
        self.work = SparseVector(self.row_count)
        self.products = np.zeros(count)
        self.seed = 1

    def reseed(self, seed: Word) -> None:
        self.seed = seed + 1

    def random(self) -> float:
        """Return the next number in [0, 1) of a fixed sequence, so that solves repeat exactly."""
        multiplier: Word = 6364136223846793005
        self.seed = self.seed * multiplier + 1
        return (self.seed >> 40) / 16777216.0

    def factorize(self) -> None:
        """Factorise the basis. Logicals take the places of any dependent columns."""
        self.is_factorized = False
        self.factorization_count += 1
        evicted: Index = self.algebra.factorize()
        self.is_factorized = not self.algebra.monitor.is_stopped
        if evicted:
            self.has_reduced_costs = False
            for position in range(self.row_count):
                self.mark_basic(self.header.variable[position])
            self.place_nonbasics()

    def mark_basic(self, j: Index) -> None:
        self.side[j] = 0.0
        self.is_free[j] = False

    def place(self, j: Index, side: float) -> None:
        """Put a nonbasic variable on a bound: the one on the given side, if it has two."""
        lower: float = self.lower[j]
        upper: float = self.upper[j]
        self.is_free[j] = False
        if lower > -INFINITY and (side >= 0.0 or upper == INFINITY):
            self.value[j] = lower
            self.side[j] = lower < upper
        elif upper < INFINITY:
            self.value[j] = upper
            self.side[j] = -1.0 if lower < upper else 0.0
        else:
            self.value[j] = 0.0
            self.side[j] = 0.0
            self.is_free[j] = True
            self.free_count += 1

    def place_nonbasics(self) -> None:
        self.free_count = 0
        for j in range(self.variable_count):
            if not self.is_basic(j):
                self.place(j, self.side[j])

    def is_basic(self, j: Index) -> Flag:
        return has_bit(self.header.basic, j)

    def restore_bounds(self) -> None:
        for j in range(self.variable_count):
            self.lower[j] = self.original_lower[j]
            self.upper[j] = self.original_upper[j]
        self.place_nonbasics()

    def restore_costs(self) -> Flag:
        """Return to the original costs, and say whether that changed any."""
        changed: Flag = False
        for j in range(self.variable_count):
            changed |= self.cost[j] != self.original_cost[j]
            self.cost[j] = self.original_cost[j]
        self.has_reduced_costs &= not changed
        return changed

    def gather_values(self) -> None:
        """Complete `value` with the basic variables, and compute the objective from it."""
        for position in range(self.row_count):
            self.value[self.header.variable[position]] = self.basic_value[position]
        objective: float = 0.0
        for j in range(self.variable_count):
            objective += self.cost[j] * self.value[j]
        self.objective = objective

    def compute_values(self) -> None:
        """Solve B z_B = -N z_N, and list the bounds of the basic variables."""
        for position in range(self.row_count):
            j: Index = self.header.variable[position]
            self.value[j] = 0.0
            self.basic_value[position] = 0.0
            self.basic_lower[position] = self.lower[j]
            self.basic_upper[position] = self.upper[j]
        self.refine_values()

    def refine_values(self) -> None:
        """Move the basic variables so as to remove what is left of M z."""
        self.algebra.multiply(self.value, self.work.value)
        self.work.list_nonzeros()
        self.algebra.ftran(self.work)
        for position in range(self.row_count):
            self.basic_value[position] -= self.work.value[position]
        self.gather_values()

    def compute_reduced_costs(self, refinements: Index) -> None:
        """Solve Bᵀ y = c_B, and set d = c - Mᵀ y."""
        for j in range(self.variable_count):
            self.reduced_cost[j] = self.cost[j]
        for _ in range(1 + refinements):
            self.refine_reduced_costs()
        for position in range(self.row_count):
            self.reduced_cost[self.header.variable[position]] = 0.0

    def refine_reduced_costs(self) -> None:
        """Move y so as to remove what is left of d on the basic variables."""
        for position in range(self.row_count):
            self.work.value[position] = self.reduced_cost[self.header.variable[position]]
        self.work.list_nonzeros()
        if self.work.count:
            self.algebra.btran(self.work)
            self.algebra.multiply_transposed(self.work.value, self.products)
            for j in range(self.variable_count):
                self.reduced_cost[j] -= self.products[j]

    def solve_column(self, j: Index, column: SparseVector) -> None:
        """Write B⁻¹ Mⱼ to a vector on the host."""
        for k in range(self.variable_count):
            self.products[k] = k == j
        self.algebra.multiply(self.products, column.value)
        column.list_nonzeros()
        self.algebra.ftran(column)

    def max_primal_infeasibility(self) -> float:
        """Return the most by which a basic variable misses its bounds."""
        worst: float = 0.0
        for position in range(self.row_count):
            value: float = self.basic_value[position]
            worst = max(worst, self.basic_lower[position] - value)
            worst = max(worst, value - self.basic_upper[position])
        return worst

    def dual_infeasibility(self, j: Index) -> float:
        """Return the rate at which moving nonbasic j off its bound would lower the objective."""
        rate: float = -self.side[j] * self.reduced_cost[j]
        return abs(self.reduced_cost[j]) if self.is_free[j] else rate

    def max_dual_infeasibility(self) -> float:
        worst: float = 0.0
        for j in range(self.variable_count):
            worst = max(worst, self.dual_infeasibility(j))
        return worst

    def least_product(self, negligible: float) -> float:
        """Return the least products·z within the original bounds; small entries count as zero."""
        total: float = 0.0
        for j in range(self.variable_count):
            weight: float = self.products[j]
            bound: float = self.original_lower[j] if weight > 0.0 else self.original_upper[j]
            if abs(weight) > negligible or abs(bound) < INFINITY:
                term: float = weight * bound
                total += term - self.tolerances.drop * abs(term)  # Rounding may add this much.
        return total

    def proves_infeasible(self) -> Flag:
        """Say whether (Mᵀ farkas)·z, which M z = 0 makes zero, is clearly negative for every z."""
        largest: float = 0.0
        for i in range(self.row_count):
            largest = max(largest, abs(self.farkas[i]))
        if largest == 0.0:
            return False
        self.algebra.multiply_transposed(self.farkas, self.products)
        for j in range(self.variable_count):
            self.products[j] *= -1.0 / largest
        return self.least_product(self.tolerances.negligible) > 0.1 * self.tolerances.primal

    def proved_bound(self) -> float:
        """Return a lower bound on the true optimum that holds however the costs were perturbed."""
        for i in range(self.row_count):
            logical: Index = self.column_count + i
            self.work.value[i] = self.reduced_cost[logical] - self.cost[logical]
        self.work.list_nonzeros()
        self.algebra.multiply_transposed(self.work.value, self.products)
        for j in range(self.variable_count):
            self.products[j] = self.original_cost[j] - self.products[j]
        return self.least_product(self.tolerances.dual)
