"""Bounds and proofs of infeasibility that hold however inexactly the LP was solved.

For any row multipliers y, and d = c - Aᵀ y, every point of a node has

    c·x >= sum_j min(d_j l_j, d_j u_j) + sum_i min(y_i L_i, y_i U_i),

where l, u are its bounds and L, U the rows' sides. With c = 0, a positive right side proves that it
has no point. The sums are taken in double-double on the unscaled data, and y is improved by
iterative refinement with the simplex's factors. An error in y only makes the bound weaker.

Neumaier and Shcherbina, Safe bounds in linear and mixed-integer linear programming (2004).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, exp2, isnan, log2, rint

from lpbackend.core import tolerances
from lpbackend.core.tolerances import LEAST_SIDE_ERROR
from lpbackend.mip.conditioning import may_be_rounded

if not cython.compiled:
    from lpbackend.core.double_double import DoubleDouble
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Reals
    from lpbackend.mip.domain import Domain
    from lpbackend.simplex.driver import Simplex

EPSILON = cython.declare(cython.double, 2.0**-52)
DOUBLE_DOUBLE_ERROR = cython.declare(cython.double, tolerances.DOUBLE_DOUBLE_ERROR)
REFINEMENTS = cython.declare(cython.Py_ssize_t, 3)
RESIDUAL_EXPONENT = cython.declare(cython.double, 20.0)  # It keeps clear of the drop tolerance.
CANCELLED_REDUCED_COST = cython.declare(cython.double, tolerances.CANCELLED_REDUCED_COST)
FARKAS_RESIDUAL_SHARE = cython.declare(cython.double, tolerances.FARKAS_RESIDUAL_SHARE)
FARKAS_ROW_MARGIN = cython.declare(cython.double, tolerances.FARKAS_ROW_MARGIN)
REFINEMENT_STEP = cython.declare(cython.double, tolerances.REFINEMENT_STEP)


class SafeBounds:
    """After `dual_bound`, moving column j from `anchor[j]` adds `reduced_cost[j]` a unit to it.

    A reduced cost up to `negligible` may point at an infinite bound, as in any floating-point LP.
    """

    def __init__(self, program: Any, simplex: Simplex, domain: Domain, negligible: float) -> None:
        self.simplex = simplex
        self.domain = domain
        self.negligible = negligible
        self.columns = program.matrix.to_sparse()
        self.rows = self.columns.transposed()
        self.row_count, self.column_count = program.matrix.row_count, program.matrix.column_count
        self.cost, self.offset = program.cost, program.offset
        self.row_lower, self.row_upper = program.row_lower, program.row_upper
        # A side such as 40.001 - M is stored too coarsely to say whether it is met.
        sides = np.maximum(may_be_rounded(program.row_lower), may_be_rounded(program.row_upper))
        self.side_error = np.where(EPSILON * sides > LEAST_SIDE_ERROR, EPSILON * sides, 0.0)
        self.dual, self.dual_low = np.zeros(self.row_count), np.zeros(self.row_count)
        self.reduced_cost, self.anchor = np.zeros(self.column_count), np.zeros(self.column_count)
        self.entry, self.total = DoubleDouble(), DoubleDouble()
        self.residual = SparseVector(self.row_count)

    def dual_bound(self, wanted: float) -> float:
        """Return a lower bound from the duals of the basis, refined until it passes `wanted`."""
        for i in range(self.row_count):
            self.dual[i] = self.dual_low[i] = 0.0
        for j in range(self.column_count):
            self.reduced_cost[j] = self.cost[j]
        self.correct_duals(True)
        bound: float = self.lagrangian(True)
        for _ in range(REFINEMENTS):
            if bound > wanted or not self.correct_duals(True):
                break
            bound = self.lagrangian(True)
        return bound

    def proves_infeasible(self) -> Flag:
        """Say whether the simplex's Farkas vector holds, by more than the data may be rounded.

        It then holds by `surplus` more than that.
        """
        for i in range(self.row_count):
            self.dual[i] = self.simplex.state.farkas[i] * self.simplex.algebra.row_scale[i]
            self.dual_low[i] = 0.0
            self.project_dual(i)
        for _ in range(REFINEMENTS):
            self.surplus = self.lagrangian(False) - self.data_error
            if self.surplus > 0.0:
                return True
            if not self.correct_duals(False):
                break
        return False

    def refine_vertex(self, value: Reals) -> float:
        """Rid the basic variables of their round-off, and return the objective of the vertex."""
        for _ in range(REFINEMENTS):
            for i in range(self.row_count):
                self.entry.reset(-value[self.column_count + i])
                for k in range(self.rows.start[i], self.rows.start[i + 1]):
                    if value[self.rows.index[k]] != 0.0:
                        self.entry.add_product(self.rows.value[k], value[self.rows.index[k]])
                self.residual.value[i] = self.entry.value() * self.simplex.algebra.row_scale[i]
            factor: float = self.normalise_residual() / self.simplex.value_unit
            if factor == 0.0:
                break
            self.simplex.algebra.ftran(self.residual)
            largest: float = 0.0
            for position in range(self.row_count):
                j: Index = self.simplex.state.header.variable[position]
                change: float = self.residual.value[position] * factor * self.simplex.unit[j]
                value[j] -= change
                largest = max(largest, abs(change) if j < self.column_count else 0.0)
            if largest < REFINEMENT_STEP:
                break
        self.total.reset(self.offset)
        for j in range(self.column_count):
            self.total.add_product(self.cost[j], value[j])
        return self.total.value()

    def lagrangian(self, has_costs: Flag) -> float:
        """Return the right side of the inequality above, rounded down, and set `data_error`."""
        self.total.reset(self.offset if has_costs else 0.0)
        size: float = 0.0
        error: float = 0.0
        for i in range(self.row_count):
            if self.dual[i] != 0.0:
                side: float = self.row_lower[i] if self.dual[i] > 0.0 else self.row_upper[i]
                self.total.add_product(self.dual[i], side)
                self.total.add(self.dual_low[i] * side)
                size += abs(self.dual[i] * side)
                error += abs(self.dual[i]) * self.side_error[i]
        self.data_error = FARKAS_ROW_MARGIN * size
        is_bounded: Flag = True
        for j in range(self.column_count):
            self.entry.reset(self.cost[j] if has_costs else 0.0)
            terms: float = abs(self.entry.high)
            for k in range(self.columns.start[j], self.columns.start[j + 1]):
                i = self.columns.index[k]
                if self.dual[i] != 0.0:
                    self.entry.add_product(-self.columns.value[k], self.dual[i])
                    self.entry.add(-self.columns.value[k] * self.dual_low[i])
                    terms += abs(self.columns.value[k] * self.dual[i])
            rate: float = self.entry.value()
            bound: float = self.domain.lower[j] if rate > 0.0 else self.domain.upper[j]
            self.reduced_cost[j], self.anchor[j] = rate, bound
            if abs(bound) == INFINITY:
                allowed: float = self.negligible if has_costs else 0.0
                is_bounded &= abs(rate) <= CANCELLED_REDUCED_COST * terms + allowed
                bound = min(max(0.0, self.domain.lower[j]), self.domain.upper[j])
            self.total.add_product(rate, bound)
            self.total.add(self.entry.minus(rate) * bound)
            size += terms * abs(bound)
        self.data_error += EPSILON * size
        least: float = self.total.value()
        least -= error + DOUBLE_DOUBLE_ERROR * size + EPSILON * abs(least)
        return least if is_bounded and not isnan(least) else -INFINITY

    def correct_duals(self, has_costs: Flag) -> Flag:
        """Move y so that the basic variables' reduced costs vanish; return False if they do.

        In a Farkas proof, the basic variables that violate their bounds keep theirs.
        """
        largest: float = 0.0
        for position in range(self.row_count):
            j: Index = self.simplex.state.header.variable[position]
            is_column: Flag = j < self.column_count
            rate: float = self.reduced_cost[j] if is_column else self.dual[j - self.column_count]
            self.residual.value[position] = rate * self.simplex.unit[j]
            largest = max(largest, abs(self.residual.value[position]))
        if not has_costs:
            for position in range(self.row_count):
                if abs(self.residual.value[position]) > FARKAS_RESIDUAL_SHARE * largest:
                    self.residual.value[position] = 0.0
        factor: float = self.normalise_residual() / self.simplex.value_unit
        if factor == 0.0:
            return False
        self.simplex.algebra.btran(self.residual)
        for i in range(self.row_count):
            old: float = self.dual[i]
            self.entry.reset(old)
            self.entry.add(self.dual_low[i])
            self.entry.add(self.residual.value[i] * factor * self.simplex.algebra.row_scale[i])
            self.dual[i] = self.entry.value()
            self.dual_low[i] = self.entry.minus(self.dual[i])
            is_slack: Flag = self.simplex.state.is_basic(self.column_count + i)
            if is_slack and (has_costs or abs(self.dual[i]) <= FARKAS_RESIDUAL_SHARE * abs(old)):
                self.dual[i] = self.dual_low[i] = 0.0
            self.project_dual(i)
        return True

    def project_dual(self, i: Index) -> None:
        """Drop a multiplier whose sign picks a side that the row does not have."""
        if abs(self.row_lower[i] if self.dual[i] > 0.0 else self.row_upper[i]) == INFINITY:
            self.dual[i] = self.dual_low[i] = 0.0

    def normalise_residual(self) -> float:
        """Divide the residual by a power of two, and return that; 0 if there is nothing to do."""
        largest: float = 0.0
        for i in range(self.row_count):
            largest = max(largest, abs(self.residual.value[i]))
        if not 0.0 < largest < INFINITY:
            return 0.0
        factor: float = exp2(max(rint(log2(largest)) - RESIDUAL_EXPONENT, -1000.0))
        for i in range(self.row_count):
            self.residual.value[i] /= factor
        self.residual.list_nonzeros()
        return factor
