"""Bland's rule: the candidate with the lowest index wins, in pricing and in the ratio test.

It is slow, but it cannot cycle, so the loops also turn to it when they stall.

Bland, New finite pivoting rules for the simplex method (1977).
"""

from __future__ import annotations

import cython

from lpbackend.simplex.pricing.base import PricingRule

if not cython.compiled:
    from lpbackend.core.types import Index
    from lpbackend.simplex.pricing.base import DualPricing, PrimalPricing


class DualBland(DualPricing):
    """The violated variable with the lowest index leaves."""

    def best(self) -> Index:
        self.state.breaks_ties_by_index = True
        best: Index = -1
        lowest: Index = self.state.variable_count
        for position in range(self.state.row_count):
            variable: Index = self.state.header.variable[position]
            if self.candidates.merit[position] > 0.0 and variable < lowest:
                best, lowest = position, variable
        return best


class PrimalBland(PrimalPricing):
    """The improving variable with the lowest index enters."""

    def best(self) -> Index:
        self.state.breaks_ties_by_index = True
        for j in range(self.state.variable_count):
            if self.candidates.merit[j] > 0.0:
                return j
        return -1


RULE = PricingRule(
    "Bland's rule",
    dual=DualBland,
    primal=PrimalBland,
    dual_on_gpu="lpbackend.gpu.dual_steps:DualBland",
    primal_on_gpu="lpbackend.gpu.primal_steps:PrimalBland",
    exact="lpbackend.exact.pricing:Bland",
    criterion="and no variable of lower index helps (Bland's rule)",
)
