"""Who enters the basis in the primal method: the largest squared reduced cost per unit weight."""

from __future__ import annotations

import cython
import numpy as np

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.simplex.candidate_list import CandidateList
    from lpbackend.simplex.state import State
    from lpbackend.simplex.step import Pivot, SimplexStep

LEAST_PRIMAL_WEIGHT = cython.declare(cython.double, tolerances.LEAST_PRIMAL_WEIGHT)
TRUSTED_SHARE = cython.declare(cython.double, 0.25)  # of the true weight; less overrates the column
DEVEX_DRIFT = cython.declare(cython.double, 9.0)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _merit(state: State, j: Index, weight: float) -> float:
    cost: float = state.reduced_cost[j]
    rate: float = max(-state.side[j] * cost, state.is_free[j] * abs(cost))
    return (rate > state.tolerances.dual) * rate * rate / weight


class PrimalDantzig(SimplexStep):
    """All weights are 1. The other rules build on this one, which also moves the reduced costs."""

    def __init__(self, state: State) -> None:
        SimplexStep.__init__(self, state)
        self.weight = np.ones(state.variable_count)
        self.candidates = CandidateList(state.variable_count)

    def reset(self) -> Index:
        for j in range(self.state.variable_count):
            self.weight[j] = 1.0
        return 0

    def load(self) -> Index:
        self.algebra.wants_dse_tau = self.algebra.wants_edge_products = False
        self.algebra.wants_row_list = True
        self.state.breaks_ties_by_index = False
        for j in range(self.state.variable_count):
            self.candidates.merit[j] = _merit(self.state, j, self.weight[j])
        self.candidates.is_all_changed = True
        return 0

    def choose(self, pivot: Pivot) -> Flag:
        entering: Index = self.best_variable()
        if entering < 0:
            return False
        pivot.entering = entering
        pivot.entering_value = self.state.value[entering]
        pivot.reduced_cost = self.state.reduced_cost[entering]
        pivot.direction = 1.0 if pivot.reduced_cost < 0.0 else -1.0
        return True

    def confirm(self, pivot: Pivot) -> Flag:
        """Recompute the reduced cost from the column, which is more accurate than its updates."""
        cost: float = self.state.cost[pivot.entering]
        for k in range(self.algebra.column.count):
            i: Index = self.algebra.column.index[k]
            cost -= self.state.cost[self.state.header.variable[i]] * self.algebra.column.value[i]
        self.state.reduced_cost[pivot.entering] = pivot.reduced_cost = cost
        is_trusted: Flag = self.confirm_weight(pivot.entering)
        self.rank(pivot.entering)
        return is_trusted and -pivot.direction * cost > self.state.tolerances.dual

    def update(self, pivot: Pivot) -> Index:
        if pivot.position >= 0:
            self.update_weights(pivot)
            step: float = pivot.reduced_cost / pivot.element
            for k in range(self.algebra.row.count):
                j: Index = self.algebra.row.index[k]
                self.state.reduced_cost[j] -= step * self.algebra.row.value[j]
                self.candidates.merit[j] = _merit(self.state, j, self.weight[j])
            self.candidates.note_changes(self.algebra.row)
            self.state.reduced_cost[pivot.entering] = 0.0
            self.state.reduced_cost[pivot.leaving] = pivot.leaving_cost_change - step
            self.rank(pivot.leaving)
        self.rank(pivot.entering)
        return 0

    def rank(self, j: Index) -> None:
        self.candidates.set(j, _merit(self.state, j, self.weight[j]))

    def best_variable(self) -> Index:
        return self.candidates.best()

    def confirm_weight(self, entering: Index) -> Flag:
        return True

    def update_weights(self, pivot: Pivot) -> None:
        pass


class PrimalBland(PrimalDantzig):
    """The improving variable with the lowest index enters."""

    def load(self) -> Index:
        PrimalDantzig.load(self)
        self.state.breaks_ties_by_index = True
        return 0

    def best_variable(self) -> Index:
        for j in range(self.state.variable_count):
            if self.candidates.merit[j] > 0.0:
                return j
        return -1


class PrimalDevex(PrimalDantzig):
    """Weights estimate the length of each edge within a reference set of variables (Harris)."""

    def __init__(self, state: State) -> None:
        PrimalDantzig.__init__(self, state)
        self.is_reference = np.zeros(state.variable_count, dtype=np.int8)
        self.reset()

    def reset(self) -> Index:
        for j in range(self.state.variable_count):
            self.is_reference[j] = not self.state.is_basic(j)
        return PrimalDantzig.reset(self)

    def confirm_weight(self, entering: Index) -> Flag:
        exact: float = self.is_reference[entering]
        for k in range(self.algebra.column.count):
            i: Index = self.algebra.column.index[k]
            basic: Index = self.state.header.variable[i]
            exact += self.is_reference[basic] * self.algebra.column.value[i] ** 2
        exact = max(exact, 1.0)
        if self.weight[entering] > DEVEX_DRIFT * exact:
            self.reset()
            self.load()
        else:
            self.weight[entering] = exact
        return True

    def update_weights(self, pivot: Pivot) -> None:
        carried: float = self.weight[pivot.entering] / pivot.element**2
        for k in range(self.algebra.row.count):
            j: Index = self.algebra.row.index[k]
            self.weight[j] = max(self.weight[j], carried * self.algebra.row.value[j] ** 2)
        self.weight[pivot.leaving] = max(carried, 1.0)


class PrimalSteepestEdge(PrimalDantzig):
    """The weight is the squared length of the edge in x alone (projected steepest edge).

    Leaving the logicals out makes all weights 1 at the all-logical basis, and lets a dense algebra
    update them without touching all of A.
    """

    def load(self) -> Index:
        PrimalDantzig.load(self)
        self.algebra.wants_edge_products = True
        return 0

    def confirm_weight(self, entering: Index) -> Flag:
        column_count: Index = self.state.column_count
        exact: float = entering < column_count
        for k in range(self.algebra.column.count):
            i: Index = self.algebra.column.index[k]
            is_structural: float = self.state.header.variable[i] < column_count
            exact += is_structural * self.algebra.column.value[i] ** 2
        stored: float = self.weight[entering]
        self.weight[entering] = max(LEAST_PRIMAL_WEIGHT, exact)
        return not stored < TRUSTED_SHARE * exact

    def update_weights(self, pivot: Pivot) -> None:
        column_count: Index = self.state.column_count
        entering_weight: float = self.weight[pivot.entering]
        entering_counts: float = pivot.entering < column_count
        reciprocal: float = 1.0 / pivot.element
        for k in range(self.algebra.row.count):
            j: Index = self.algebra.row.index[k]
            ratio: float = self.algebra.row.value[j] * reciprocal
            change: float = ratio * (ratio * entering_weight - 2.0 * self.algebra.edge_products[j])
            # The new edge moves j by 1 and the entering variable by the ratio, at the least.
            least: float = (
                (j < column_count) + entering_counts * ratio * ratio + LEAST_PRIMAL_WEIGHT
            )
            self.weight[j] = max(least, self.weight[j] + change)
        self.weight[pivot.leaving] = max(LEAST_PRIMAL_WEIGHT, entering_weight * reciprocal**2)
