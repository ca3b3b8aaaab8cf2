"""The dual ratio test: which variable enters, and which boxed variables flip bounds on the way.

A dual step θ changes the reduced costs to d - θ α, where α is the pivot row. The candidates are the
nonbasic variables whose d_j it moves towards the wrong sign, and each blocks at |d_j / α_j|. This
module lists them, and `bound_flipping.py` chooses among them.

Koberstein, The dual simplex method, techniques for a fast and stable implementation (2005).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

if not cython.compiled:
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Vectorised
    from lpbackend.simplex import update
    from lpbackend.simplex.bound_flipping import Breakpoints, HarrisTolerance, least_pivot
    from lpbackend.simplex.ratio_test.base import RatioTestRule
    from lpbackend.simplex.state import State
    from lpbackend.simplex.step import Pivot, SimplexStep


BLOCK_SIZE = cython.declare(cython.Py_ssize_t, 16)
WIDENING = cython.declare(cython.double, 4.0)
REACH = cython.declare(cython.double, 2.0)  # Most long steps end within twice the shortest.


def set_dual_step(state: State, pivot: Pivot, reduced_cost: float, growth: float) -> None:
    """Complete a pivot whose entering variable, direction and element are known.

    A reduced cost of the wrong sign would make the step go backwards, so its cost is shifted.
    """
    slack: float = pivot.direction * reduced_cost
    shift: float = pivot.direction * max(growth * state.tolerances.dual - slack, 0.0)
    state.cost[pivot.entering] += shift
    state.reduced_cost[pivot.entering] = pivot.reduced_cost = reduced_cost + shift
    pivot.step = pivot.reduced_cost / pivot.element


def _find_block_minima(
    test: DualRatioTest, row: SparseVector, sign: float, least: float
) -> Vectorised:
    """Find the least ratio in each block of a full row.

    Block b holds the variables b, b + block_count, and so on. That stride lets one vector
    instruction serve several blocks.
    """
    block_count: Index = test.block_minimum.shape[0]
    for block in range(block_count):
        test.block_minimum[block] = INFINITY
    for member in range(BLOCK_SIZE):
        first: Index = member * block_count
        for block in range(min(block_count, row.size - first)):
            side: float = test.state.side[first + block]
            magnitude: float = sign * side * row.value[first + block]
            ratio: float = side * test.state.reduced_cost[first + block] / magnitude
            ratio = ratio if magnitude > least else INFINITY
            test.block_minimum[block] = min(test.block_minimum[block], ratio)


def _offer(test: DualRatioTest, place: Index, j: Index, sign: float) -> float:
    """Write a candidate down and return its magnitude, by which the caller keeps it or not.

    A test before the write would be a branch that the CPU cannot predict.
    """
    side: float = test.state.side[j]
    magnitude: float = sign * side * test.algebra.row.value[j]
    test.breakpoints.label[place], test.breakpoints.magnitude[place] = j, magnitude
    test.breakpoints.slack[place] = side * test.state.reduced_cost[j]
    return magnitude


class DualRatioTest(SimplexStep):
    """Chooses the entering variable, and makes the dual update and the bound flips."""

    def __init__(self, state: State, rule: RatioTestRule) -> None:
        SimplexStep.__init__(self, state)
        self.tolerance = HarrisTolerance(rule)
        self.passes_breakpoints = rule.passes_breakpoints and rule.choose is None
        self.breakpoints = Breakpoints(rule, np.zeros(state.variable_count))
        self.rank = np.arange(state.variable_count, dtype=np.int32)
        self.free = np.empty(state.variable_count + 1, dtype=np.int32)
        self.block_minimum = np.empty(8 * (state.variable_count // (8 * BLOCK_SIZE) + 1))

    def load(self) -> None:
        for j in range(self.state.variable_count):
            self.breakpoints.bound_range[j] = self.state.upper[j] - self.state.lower[j]
        self.free_count = 0
        if self.state.free_count:
            for j in range(self.state.variable_count):
                self.free[self.free_count] = j
                self.free_count += self.state.is_free[j]

    def choose(self, pivot: Pivot) -> Flag:
        self.algebra.flips.clear()
        self.breakpoints.harris_tolerance = self.tolerance.advance(self.state.tolerances.dual)
        slope: float = self.passes_breakpoints * abs(pivot.violation)
        self.list_candidates(self.algebra.row, -pivot.leaving_side, slope)
        if self.breakpoints.count == 0:
            return False
        if self.state.breaks_ties_by_index:
            chosen: Index = self.breakpoints.choose_lowest_index(self.rank)
        else:
            chosen = self.breakpoints.choose(slope)
        entering: Index = self.breakpoints.label[chosen]
        pivot.entering = entering
        pivot.entering_value = self.state.value[entering]
        pivot.direction = self.state.side[entering]
        pivot.element = self.algebra.row.value[entering]
        set_dual_step(self.state, pivot, self.state.reduced_cost[entering], self.tolerance.growth)
        for k in range(self.breakpoints.passed):
            j: Index = self.breakpoints.label[k]
            self.algebra.flips.append(j, self.state.side[j] * self.breakpoints.bound_range[j])
        return True

    def list_candidates(self, row: SparseVector, sign: float, slope: float) -> None:
        """List the variables whose move would bring the leaving one towards its bound."""
        least: float = least_pivot(self.state.tolerances, self.algebra.update_count)
        count: Index = 0
        if row.count == row.size:
            for k in range(self.free_count):
                self.turn_if_free(self.free[k], sign)
            self.list_nearest(row, sign, least, slope)
            return
        if self.free_count:
            for k in range(row.count):
                self.turn_if_free(row.index[k], sign)
        for k in range(row.count):
            count += _offer(self, count, row.index[k], sign) > least
        self.breakpoints.count = count

    def turn_if_free(self, j: Index, sign: float) -> None:
        """A free variable can move either way, so it takes the side that makes it a candidate."""
        if self.state.is_free[j]:
            self.state.side[j] = sign if self.algebra.row.value[j] > 0.0 else -sign

    def list_nearest(self, row: SparseVector, sign: float, least: float, slope: float) -> None:
        """Of a full row, list only as many of the nearest candidates as spend the slope."""
        _find_block_minima(self, row, sign, least)
        self.breakpoints.count = 0
        block_count: Index = self.block_minimum.shape[0]
        reach: float = 0.0
        while True:
            nearest: float = INFINITY
            for block in range(block_count):
                nearest = min(nearest, self.block_minimum[block])
            if nearest == INFINITY:
                return
            # Harris's step may pass the listed ones' ratios, but must not pass an unlisted one's.
            if nearest > 0.0 and self.breakpoints.ends_before(nearest, slope):
                return
            reach = max(WIDENING * reach, REACH * max(nearest, 0.0))
            count: Index = self.breakpoints.count
            for block in range(block_count):
                if self.block_minimum[block] <= reach and self.block_minimum[block] < INFINITY:
                    self.block_minimum[block] = INFINITY
                    for member in range((row.size - block - 1) // block_count + 1):
                        count += _offer(self, count, member * block_count + block, sign) > least
            self.breakpoints.count = count

    def update(self, pivot: Pivot) -> None:
        update.move_reduced_costs(self.state, pivot, pivot.step)
        pivot.gain = pivot.step * pivot.violation
        for k in range(self.algebra.flips.count):
            j: Index = self.algebra.flips.index[k]
            pivot.gain += self.state.reduced_cost[j] * self.algebra.flips.value[j]
            self.state.place(j, -self.state.side[j])
