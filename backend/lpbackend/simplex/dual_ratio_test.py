"""Who enters the basis in the dual method, and which boxed variables flip on the way."""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

if not cython.compiled:
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Vectorised
    from lpbackend.simplex.bound_flipping import Breakpoints, least_pivot
    from lpbackend.simplex.state import State
    from lpbackend.simplex.step import Pivot, RatioRule, SimplexStep


BLOCK_SIZE = cython.declare(cython.Py_ssize_t, 16)
WIDENING = cython.declare(cython.double, 4.0)
REACH = cython.declare(cython.double, 2.0)  # times the shortest step: where long steps mostly end


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _subtract_row(state: State, row: SparseVector, step: float) -> Vectorised:
    if row.count == row.size:
        for j in range(row.size):
            state.reduced_cost[j] -= step * row.value[j]
    else:
        for k in range(row.count):
            state.reduced_cost[row.index[k]] -= step * row.value[row.index[k]]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _find_block_minima(
    test: DualRatioTest, row: SparseVector, sign: float, least: float
) -> Vectorised:
    """Fold a full row into shelves, and find the least ratio in each block of variables."""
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


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _offer(test: DualRatioTest, place: Index, j: Index, sign: float) -> float:
    """Write a variable down as a candidate and return its magnitude, by which the caller may keep it.

    Testing before writing would be a branch, and that a coin toss.
    """
    side: float = test.state.side[j]
    magnitude: float = sign * side * test.algebra.row.value[j]
    test.breakpoints.label[place], test.breakpoints.magnitude[place] = j, magnitude
    test.breakpoints.slack[place] = side * test.state.reduced_cost[j]
    return magnitude


class DualRatioTest(SimplexStep):
    """Keeps the reduced costs on their right sides as the leaving variable's moves off zero."""

    def __init__(self, state: State, rule: RatioRule) -> None:
        SimplexStep.__init__(self, state)
        self.rule = rule
        self.breakpoints = Breakpoints(np.zeros(state.variable_count))
        self.rank = np.arange(state.variable_count, dtype=np.int32)
        self.free = np.empty(state.variable_count + 1, dtype=np.int32)
        self.block_minimum = np.empty(8 * (state.variable_count // (8 * BLOCK_SIZE) + 1))

    def load(self) -> Index:
        for j in range(self.state.variable_count):
            self.breakpoints.bound_range[j] = self.state.upper[j] - self.state.lower[j]
        self.free_count = 0
        for j in range(self.state.variable_count if self.state.free_count else 0):
            self.free[self.free_count] = j
            self.free_count += self.state.is_free[j]
        return 0

    def choose(self, pivot: Pivot) -> Flag:
        self.algebra.flips.clear()
        self.rule.advance()
        self.breakpoints.harris_tolerance = self.rule.share * self.state.tolerances.dual
        slope: float = self.rule.passes_breakpoints * abs(pivot.violation)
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

        # A reduced cost on the wrong side would make the step go backwards: shift its cost.
        least_slack: float = self.rule.growth * self.state.tolerances.dual
        shift: float = pivot.direction * max(least_slack - self.breakpoints.slack[chosen], 0.0)
        self.state.cost[entering] += shift
        self.state.reduced_cost[entering] += shift
        pivot.reduced_cost = self.state.reduced_cost[entering]
        pivot.step = pivot.reduced_cost / pivot.element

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
        for k in range(row.count if self.free_count else 0):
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

    def update(self, pivot: Pivot) -> Index:
        step: float = pivot.step
        if step != 0.0:
            _subtract_row(self.state, self.algebra.row, step)
        self.state.reduced_cost[pivot.entering] = 0.0
        self.state.reduced_cost[pivot.leaving] = -step
        pivot.gain = step * pivot.violation
        for k in range(self.algebra.flips.count):
            j: Index = self.algebra.flips.index[k]
            pivot.gain += self.state.reduced_cost[j] * self.algebra.flips.value[j]
            self.state.place(j, -self.state.side[j])
        return 0
