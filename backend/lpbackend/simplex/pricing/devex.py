"""Devex pricing: steepest edge, with lengths that are estimated within a reference framework.

The framework is a set of variables in which all edges had length 1 when it was chosen. A pivot on
entry p of the tableau's vector v sets w_i = max(w_i, w_p v_i² / v_p²), which needs no extra solve.
The chosen weight can be computed exactly, and if its estimate has drifted, a new framework begins.

Harris, Pivot selection methods of the Devex LP code (1973).
"""

from __future__ import annotations

import cython
import numpy as np

from lpbackend.core import tolerances
from lpbackend.simplex.pricing.base import PricingRule

if not cython.compiled:
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index
    from lpbackend.simplex.pricing.base import DualPricing, Pricing, PrimalPricing
    from lpbackend.simplex.state import State
    from lpbackend.simplex.step import Pivot

DEVEX_DRIFT = cython.declare(cython.double, tolerances.DEVEX_DRIFT)


def _raise_weights(pricing: Pricing, new: Index, vector: SparseVector, carried: float) -> None:
    for k in range(vector.count):
        i: Index = vector.index[k]
        pricing.weight[i] = max(pricing.weight[i], carried * vector.value[i] ** 2)
    pricing.weight[new] = max(carried, 1.0)


class DualDevex(DualPricing):
    """A weight estimates the squared length of a tableau row. A framework starts as the basis."""

    def __init__(self, state: State) -> None:
        DualPricing.__init__(self, state)
        self.is_reference = np.zeros(state.variable_count, dtype=np.int8)
        self.reset()

    def load(self) -> None:
        DualPricing.load(self)
        self.algebra.wants_row_list = True

    def reset(self) -> None:
        for j in range(self.state.variable_count):
            self.is_reference[j] = self.state.is_basic(j)
        Pricing.reset(self)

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
        _raise_weights(self, pivot.position, self.algebra.column, exact / pivot.element**2)


class PrimalDevex(PrimalPricing):
    """A weight estimates the squared length of an edge. A framework starts as the nonbasics."""

    def __init__(self, state: State) -> None:
        PrimalPricing.__init__(self, state)
        self.is_reference = np.zeros(state.variable_count, dtype=np.int8)
        self.reset()

    def reset(self) -> None:
        for j in range(self.state.variable_count):
            self.is_reference[j] = not self.state.is_basic(j)
        Pricing.reset(self)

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
        _raise_weights(self, pivot.leaving, self.algebra.row, carried)


RULE = PricingRule(
    "Devex",
    dual=DualDevex,
    primal=PrimalDevex,
    dual_on_gpu="lpbackend.gpu.dual_steps:DualDevex",
    primal_on_gpu="lpbackend.gpu.primal_steps:PrimalDevex",
    exact="lpbackend.exact.pricing:Devex",
    criterion="the most for the estimated length of its edge (Devex)",
)
