"""Who leaves the basis in the dual method: the largest squared violation per unit of weight."""

from __future__ import annotations

import cython
import numpy as np

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Vectorised
    from lpbackend.simplex.candidate_list import CandidateList
    from lpbackend.simplex.state import State
    from lpbackend.simplex.step import Pivot, SimplexStep

LEAST_DUAL_WEIGHT = cython.declare(cython.double, tolerances.LEAST_DUAL_WEIGHT)
TRUSTED_SHARE = cython.declare(cython.double, 0.25)  # of the true weight; less overrates the row
FULL_SHARE = cython.declare(cython.Py_ssize_t, 5)  # from 1 in so many, vector code beats a list
DEVEX_DRIFT = cython.declare(cython.double, 9.0)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _merit(pricing: DualDantzig, i: Index, tolerance: float) -> float:
    value: float = pricing.state.basic_value[i]
    violation: float = max(
        pricing.state.basic_lower[i] - value, value - pricing.state.basic_upper[i]
    )
    violation = violation if violation > tolerance else 0.0
    merit: float = violation * violation / pricing.weight[i]
    return merit


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _move_values(pricing: DualDantzig, change: SparseVector, step: float) -> Vectorised:
    tolerance: float = pricing.state.tolerances.primal
    if FULL_SHARE * change.count > change.size:
        for i in range(change.size):
            pricing.state.basic_value[i] -= step * change.value[i]
        for i in range(change.size):
            pricing.candidates.merit[i] = _merit(pricing, i, tolerance)
    else:
        for k in range(change.count):
            i = change.index[k]
            pricing.state.basic_value[i] -= step * change.value[i]
            pricing.candidates.merit[i] = _merit(pricing, i, tolerance)
    pricing.candidates.note_changes(change)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _edge_weight(pricing: DualDantzig, i: Index, carried: float, element: float) -> float:
    """Return |ρᵢ - (aᵢ / element) ρ|², where carried = |ρ|² / element²."""
    entry: float = pricing.algebra.column.value[i]
    overlap: float = pricing.algebra.dse_tau.value[i] * (2.0 / element)
    weight: float = pricing.weight[i] + entry * (entry * carried - overlap)
    return weight


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _update_edge_weights(pricing: DualDantzig, carried: float, element: float) -> Vectorised:
    least: float = LEAST_DUAL_WEIGHT
    if FULL_SHARE * pricing.algebra.column.count > pricing.state.row_count:
        for i in range(pricing.state.row_count):
            pricing.weight[i] = max(least, _edge_weight(pricing, i, carried, element))
    else:
        for k in range(pricing.algebra.column.count):
            i = pricing.algebra.column.index[k]
            pricing.weight[i] = max(least, _edge_weight(pricing, i, carried, element))


class DualDantzig(SimplexStep):
    """All weights are 1. The other rules build on this one, which also moves the basic values."""

    def __init__(self, state: State) -> None:
        SimplexStep.__init__(self, state)
        self.weight = np.ones(state.row_count)
        self.candidates = CandidateList(state.row_count)

    def load(self) -> Index:
        self.algebra.wants_dse_tau = self.algebra.wants_edge_products = (
            self.algebra.wants_row_list
        ) = False
        self.state.breaks_ties_by_index = False
        for position in range(self.state.row_count):
            self.candidates.merit[position] = _merit(self, position, self.state.tolerances.primal)
        self.candidates.is_all_changed = True
        return 0

    def choose(self, pivot: Pivot) -> Flag:
        position: Index = self.best_position()
        if position < 0:
            return False
        value: float = self.state.basic_value[position]
        is_below: Flag = value < self.state.basic_lower[position]
        pivot.position = position
        pivot.leaving_side = 1.0 if is_below else -1.0
        pivot.leaving_value = (
            self.state.basic_lower[position] if is_below else self.state.basic_upper[position]
        )
        pivot.violation = value - pivot.leaving_value
        return True

    def update(self, pivot: Pivot) -> Index:
        position: Index = pivot.position
        _move_values(self, self.algebra.flip_change, 1.0)
        self.update_weights(pivot)
        violation: float = self.state.basic_value[position] - pivot.leaving_value
        step: float = violation / self.algebra.column.value[position]
        _move_values(self, self.algebra.column, step)
        self.state.basic_value[position] = pivot.entering_value + step
        self.state.basic_lower[position] = self.state.lower[pivot.entering]
        self.state.basic_upper[position] = self.state.upper[pivot.entering]
        self.candidates.set(position, self.merit(position))
        return 0

    def merit(self, position: Index) -> float:
        return _merit(self, position, self.state.tolerances.primal)

    def best_position(self) -> Index:
        return self.candidates.best()

    def update_weights(self, pivot: Pivot) -> None:
        pass


class DualBland(DualDantzig):
    """The violated variable with the lowest index leaves."""

    def load(self) -> Index:
        DualDantzig.load(self)
        self.state.breaks_ties_by_index = True
        return 0

    def best_position(self) -> Index:
        best: Index = -1
        lowest: Index = self.state.variable_count
        for position in range(self.state.row_count):
            variable: Index = self.state.header.variable[position]
            if self.candidates.merit[position] > 0.0 and variable < lowest:
                best, lowest = position, variable
        return best


class DualDevex(DualDantzig):
    """Weights estimate the length of each tableau row within a reference set of variables."""

    def __init__(self, state: State) -> None:
        DualDantzig.__init__(self, state)
        self.is_reference = np.zeros(state.variable_count, dtype=np.int8)
        self.reset()

    def load(self) -> Index:
        DualDantzig.load(self)
        self.algebra.wants_row_list = True
        return 0

    def reset(self) -> Index:
        for j in range(self.state.variable_count):
            self.is_reference[j] = self.state.is_basic(j)
        for position in range(self.state.row_count):
            self.weight[position] = 1.0
        return 0

    def update_weights(self, pivot: Pivot) -> None:
        exact: float = self.is_reference[pivot.leaving]
        for k in range(self.algebra.row.count):
            j: Index = self.algebra.row.index[k]
            if self.is_reference[j] and not self.state.is_basic(j):
                exact += self.algebra.row.value[j] ** 2
        exact = max(exact, 1.0)
        stored: float = self.weight[pivot.position]
        if max(stored / exact, exact / stored) > DEVEX_DRIFT:
            self.reset()
            self.load()
            exact = 1.0
        carried: float = exact / pivot.element**2
        for k in range(self.algebra.column.count):
            i: Index = self.algebra.column.index[k]
            self.weight[i] = max(self.weight[i], carried * self.algebra.column.value[i] ** 2)
        self.weight[pivot.position] = max(carried, 1.0)


class DualSteepestEdge(DualDantzig):
    """The weight of a position is the squared length of its row of B⁻¹ (Forrest and Goldfarb)."""

    def load(self) -> Index:
        for position in range(self.state.row_count):
            self.weight[position] = self.state.edge_weight[self.state.header.variable[position]]
        DualDantzig.load(self)
        self.algebra.wants_dse_tau = True
        return 0

    def store(self) -> Index:
        for position in range(self.state.row_count):
            self.state.edge_weight[self.state.header.variable[position]] = self.weight[position]
        return 0

    def confirm(self, pivot: Pivot) -> Flag:
        stored: float = self.weight[pivot.position]
        exact: float = max(LEAST_DUAL_WEIGHT, self.algebra.inverse_row.squared_norm())
        self.weight[pivot.position] = exact
        self.candidates.set(pivot.position, self.merit(pivot.position))
        return not stored < TRUSTED_SHARE * exact

    def update_weights(self, pivot: Pivot) -> None:
        element: float = self.algebra.column.value[pivot.position]
        carried: float = self.weight[pivot.position] / element**2
        _update_edge_weights(self, carried, element)
        self.weight[pivot.position] = max(LEAST_DUAL_WEIGHT, carried)
