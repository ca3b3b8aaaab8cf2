"""One problem of a batch in its original units, and the checks of its certificates.

For any multipliers y, with the reduced costs d = c - Aᵀy, the least of d·x + y·r over the bounds of
the columns x and the rows r is a lower bound on c·x. A feasible x that reaches it is optimal. A
positive bound for c = 0 proves infeasibility (Farkas' lemma). A feasible x with a descending ray
that meets no bound proves unboundedness. `gpu/certificates.py` is the twin of this module.
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.batch.data import Batch
from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.batch.host.kernels import Pointer, ReadPointer, dot, pointer_to
    from lpbackend.core.types import Flag, Index

PROOF = cython.declare(cython.double, tolerances.BATCH_PROOF)
ROUND_OFF = cython.declare(cython.double, tolerances.BATCH_ROUND_OFF)
CANCELLATION = cython.declare(cython.double, tolerances.BATCH_CANCELLATION)
LARGEST_CANCELLATION = cython.declare(cython.double, tolerances.BATCH_LARGEST_CANCELLATION)
MARGIN = cython.declare(cython.double, tolerances.BATCH_MARGIN)


class BatchItem:
    """The selected problem, as a minimum. `lower` and `upper` cover the columns, then the rows.

    A solver writes its evidence to `x`, `y` and `ray`, and asks whether that proves its status.
    Every test is written so that a NaN fails it.
    """

    def __init__(self, batch: Batch) -> None:
        self.row_count, self.column_count = batch.row_count, batch.column_count
        self.matrices, self.costs, self.senses = batch.matrix, batch.cost, batch.sense
        self.row_lowers, self.row_uppers = batch.row_lower, batch.row_upper
        self.lowers, self.uppers = batch.lower, batch.upper
        self.lower, self.upper = np.zeros((2, self.column_count + self.row_count))
        self.cost, self.x, self.ray = np.zeros((3, self.column_count))
        self.reduced_cost, self.magnitude = np.zeros((2, self.column_count))
        self.y = np.zeros(self.row_count)

    def select(self, k: Index) -> None:
        n: Index = self.column_count
        self.matrix = cython.address(self.matrices[position(k, self.matrices.shape[0]), 0, 0])
        self.sense = self.senses[k]
        largest: float = 0.0
        for j in range(n):
            self.cost[j] = self.sense * self.costs[position(k, self.costs.shape[0]), j]
            self.lower[j] = self.lowers[position(k, self.lowers.shape[0]), j]
            self.upper[j] = self.uppers[position(k, self.uppers.shape[0]), j]
            largest = max(largest, abs(self.cost[j]))
        self.largest_cost = largest
        for i in range(self.row_count):
            self.lower[n + i] = self.row_lowers[position(k, self.row_lowers.shape[0]), i]
            self.upper[n + i] = self.row_uppers[position(k, self.row_uppers.shape[0]), i]

    def row(self, i: Index) -> ReadPointer:
        return self.matrix + i * self.column_count

    def has_crossed_bounds(self) -> Flag:
        is_crossed: Flag = False
        for variable in range(self.column_count + self.row_count):
            is_crossed |= self.lower[variable] > self.upper[variable]
        return is_crossed

    def row_magnitude(self, i: Index, x: ReadPointer) -> float:
        total: float = 0.0
        for j in range(self.column_count):
            total += abs(self.row(i)[j] * x[j])
        return total

    def is_feasible(self) -> Flag:
        """Move x within its bounds, and say whether it then meets the rows."""
        n: Index = self.column_count
        x: Pointer = pointer_to(self.x)
        for j in range(n):
            x[j] = min(max(x[j], self.lower[j]), self.upper[j])
        for i in range(self.row_count):
            activity: float = dot(self.row(i), x, n)
            violation: float = max(self.lower[n + i] - activity, activity - self.upper[n + i])
            if not (violation <= PROOF or violation <= PROOF * self.row_magnitude(i, x)):
                return False
        return True

    def price(self, cost_weight: float) -> None:
        """Set the reduced costs, cost_weight · c − Aᵀy, and the magnitudes of their terms."""
        for j in range(self.column_count):
            self.reduced_cost[j] = cost_weight * self.cost[j]
            self.magnitude[j] = abs(self.reduced_cost[j])
        for i in range(self.row_count):
            multiplier: float = self.y[i]
            if multiplier != 0.0:
                for j in range(self.column_count):
                    term: float = multiplier * self.row(i)[j]
                    self.reduced_cost[j] -= term
                    self.magnitude[j] += abs(term)

    def dual_bound(self, cost_weight: float) -> float:
        """Return the lower bound on cost_weight · c·x that the multipliers y prove."""
        n: Index = self.column_count
        bound: float = 0.0
        terms: float = 0.0
        for i in range(self.row_count):
            side: float = self.lower[n + i] if self.y[i] > 0.0 else self.upper[n + i]
            if abs(side) == INFINITY:
                self.y[i] = 0.0  # Any y gives a valid bound, and this entry would ruin it.
            else:
                bound += self.y[i] * side
                terms += abs(self.y[i] * side)
        self.price(cost_weight)
        cap: float = LARGEST_CANCELLATION * (1.0 + cost_weight * self.largest_cost)
        for j in range(n):
            side = self.lower[j] if self.reduced_cost[j] > 0.0 else self.upper[j]
            share: float = CANCELLATION if abs(side) == INFINITY else ROUND_OFF
            if not abs(self.reduced_cost[j]) <= min(share * self.magnitude[j], cap):
                bound += self.reduced_cost[j] * side
                terms += abs(self.reduced_cost[j] * side)
        self.bound_terms = terms
        return bound

    def proves_optimal(self) -> Flag:
        if not self.is_feasible():
            return False
        n: Index = self.column_count
        self.objective = dot(pointer_to(self.cost), pointer_to(self.x), n)
        gap: float = abs(self.objective - self.dual_bound(1.0))
        return gap / (abs(self.objective) + min(1.0, self.largest_cost) + PROOF) <= PROOF

    def proves_infeasible(self) -> Flag:
        """Say whether y proves a positive lower bound on an objective that is zero everywhere."""
        largest: float = 0.0
        for i in range(self.row_count):
            largest = max(largest, abs(self.y[i]))
        for i in range(self.row_count):
            self.y[i] /= largest
        bound: float = self.dual_bound(0.0)
        return bound > MARGIN * (1.0 + self.bound_terms)

    def proves_unbounded(self) -> Flag:
        n: Index = self.column_count
        ray: Pointer = pointer_to(self.ray)
        slope: float = 0.0
        terms: float = 0.0
        for j in range(n):
            if abs(self.upper[j] if ray[j] > 0.0 else self.lower[j]) < INFINITY:
                ray[j] = 0.0
            slope += self.cost[j] * ray[j]
            terms += abs(self.cost[j] * ray[j])
        for i in range(self.row_count):
            change: float = dot(self.row(i), ray, n)
            side: float = self.upper[n + i] if change > 0.0 else self.lower[n + i]
            is_open: Flag = abs(side) == INFINITY
            if not (is_open or abs(change) <= CANCELLATION * self.row_magnitude(i, ray)):
                return False
        return slope < -MARGIN * terms and self.is_feasible()


def position(k: Index, length: Index) -> Index:
    """Return where problem k is on the first axis of an array, whose length is 1 if shared."""
    return k if length > 1 else 0
