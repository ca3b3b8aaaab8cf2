"""Steepest-edge pricing: a weight is the squared length of the edge along which a pivot moves.

Dual (DSE): w_i = |ρ_i|² for row ρ_i of B⁻¹. With the pivot column a, τ = B⁻¹ ρ_p and
r = a_i / a_p, a pivot makes it w_i - 2 r τ_i + r² w_p.

Primal: with the pivot row α and r = α_j / α_q, w_j becomes w_j - 2 r (edge j · edge q) + r² w_q.
Edges are measured in the structural variables alone (projected steepest edge). That makes all
weights 1 at the all-logical basis, and lets a dense algebra update them without touching all of A.

Forrest and Goldfarb, Steepest-edge simplex algorithms for linear programming (1992).
"""

from __future__ import annotations

import cython

from lpbackend.core import tolerances
from lpbackend.simplex.pricing.base import PricingRule

if not cython.compiled:
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Vectorised
    from lpbackend.simplex import update
    from lpbackend.simplex.pricing.base import DualPricing, PrimalPricing
    from lpbackend.simplex.state import State
    from lpbackend.simplex.step import Pivot

LEAST_DUAL_WEIGHT = cython.declare(cython.double, tolerances.LEAST_DUAL_WEIGHT)
LEAST_PRIMAL_WEIGHT = cython.declare(cython.double, tolerances.LEAST_PRIMAL_WEIGHT)
TRUSTED_WEIGHT_SHARE = cython.declare(cython.double, tolerances.TRUSTED_WEIGHT_SHARE)
PROBES = cython.declare(cython.Py_ssize_t, 8)
OVERESTIMATE = cython.declare(cython.double, 5.0)


class DualSteepestEdge(DualPricing):
    """The weights are kept in the state between runs, by variable, for warm starts."""

    def load(self) -> None:
        for position in range(self.state.row_count):
            self.weight[position] = self.state.edge_weight[self.state.header.variable[position]]
        DualPricing.load(self)
        self.algebra.wants_dse_tau = True

    def store(self) -> None:
        for position in range(self.state.row_count):
            self.state.edge_weight[self.state.header.variable[position]] = self.weight[position]

    def confirm(self, pivot: Pivot) -> Flag:
        stored: float = self.weight[pivot.position]
        exact: float = max(LEAST_DUAL_WEIGHT, self.algebra.inverse_row.squared_norm())
        self.weight[pivot.position] = exact
        self.reprice(pivot.position)
        return not stored < TRUSTED_WEIGHT_SHARE * exact

    def update_weights(self, pivot: Pivot) -> None:
        element: float = self.algebra.column.value[pivot.position]
        carried: float = self.weight[pivot.position] / element**2
        _update_dual_weights(self, self.algebra.column, carried, 2.0 / element)
        self.weight[pivot.position] = max(LEAST_DUAL_WEIGHT, carried)


def _update_dual_weights(
    pricing: DualPricing, column: SparseVector, carried: float, factor: float
) -> Vectorised:
    least: float = LEAST_DUAL_WEIGHT
    if update.is_dense(column):
        for i in range(column.size):
            change: float = column.value[i] * carried - pricing.algebra.dse_tau.value[i] * factor
            pricing.weight[i] = max(least, pricing.weight[i] + column.value[i] * change)
    else:
        for k in range(column.count):
            i = column.index[k]
            change = column.value[i] * carried - pricing.algebra.dse_tau.value[i] * factor
            pricing.weight[i] = max(least, pricing.weight[i] + column.value[i] * change)


def estimate_dual_weights(state: State) -> None:
    """Estimate the weights of a new, factorised basis, and put them in the state.

    |ρ_i|² is the mean square of entry i of B⁻¹ s, over vectors s of random signs. The estimate
    errs on the high side, because each weight that is too low wastes a row of the tableau.
    """
    probe: SparseVector = state.work
    for position in range(state.row_count):
        state.edge_weight[state.header.variable[position]] = LEAST_DUAL_WEIGHT
    for _ in range(PROBES):
        for i in range(state.row_count):
            probe.value[i] = 1.0 if state.random() < 0.5 else -1.0
        probe.list_nonzeros()
        state.algebra.ftran(probe)
        for position in range(state.row_count):
            j: Index = state.header.variable[position]
            state.edge_weight[j] += probe.value[position] ** 2 * OVERESTIMATE / PROBES


class PrimalSteepestEdge(PrimalPricing):
    """The algebra supplies the inner products of the edges along with the pivot row."""

    def load(self) -> None:
        PrimalPricing.load(self)
        self.algebra.wants_edge_products = True

    def confirm_weight(self, entering: Index) -> Flag:
        column_count: Index = self.state.column_count
        exact: float = entering < column_count
        for k in range(self.algebra.column.count):
            i: Index = self.algebra.column.index[k]
            is_structural: float = self.state.header.variable[i] < column_count
            exact += is_structural * self.algebra.column.value[i] ** 2
        stored: float = self.weight[entering]
        self.weight[entering] = max(LEAST_PRIMAL_WEIGHT, exact)
        return not stored < TRUSTED_WEIGHT_SHARE * exact

    def update_weights(self, pivot: Pivot) -> None:
        column_count: Index = self.state.column_count
        weight: float = self.weight[pivot.entering]
        is_structural: float = pivot.entering < column_count
        reciprocal: float = 1.0 / pivot.element
        for k in range(self.algebra.row.count):
            j: Index = self.algebra.row.index[k]
            ratio: float = self.algebra.row.value[j] * reciprocal
            change: float = ratio * (ratio * weight - 2.0 * self.algebra.edge_products[j])
            # The new edge moves j by 1 and the entering variable by the ratio, at the least.
            least: float = (j < column_count) + is_structural * ratio * ratio + LEAST_PRIMAL_WEIGHT
            self.weight[j] = max(least, self.weight[j] + change)
        self.weight[pivot.leaving] = max(LEAST_PRIMAL_WEIGHT, weight * reciprocal**2)


RULE = PricingRule(
    "steepest edge",
    dual=DualSteepestEdge,
    primal=PrimalSteepestEdge,
    dual_on_gpu="lpbackend.gpu.dual_steps:DualSteepestEdge",
    primal_on_gpu="lpbackend.gpu.primal_steps:PrimalSteepestEdge",
    exact="lpbackend.exact.pricing:SteepestEdge",
    criterion="the most for the length of its edge (steepest edge)",
)
