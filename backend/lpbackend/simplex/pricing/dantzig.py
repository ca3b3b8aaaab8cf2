"""Dantzig's rule: the largest infeasibility wins. All weights stay 1, as the base classes have it.

Dantzig, Linear Programming and Extensions (1963).
"""

from lpbackend.simplex.pricing.base import DualPricing, PricingRule, PrimalPricing

RULE = PricingRule(
    "Dantzig's rule",
    dual=DualPricing,
    primal=PrimalPricing,
    dual_on_gpu="lpbackend.gpu.dual_steps:DualDantzig",
    primal_on_gpu="lpbackend.gpu.primal_steps:PrimalDantzig",
    exact="lpbackend.exact.pricing:Dantzig",
    criterion="and no column does more (Dantzig's rule)",
)
