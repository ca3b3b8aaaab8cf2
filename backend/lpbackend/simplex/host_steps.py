"""The host's version of each pricing rule and ratio test, by name."""

from lpbackend.simplex import dual_pricing, primal_pricing
from lpbackend.simplex.dual_ratio_test import DualRatioTest
from lpbackend.simplex.primal_ratio_test import PrimalRatioTest
from lpbackend.simplex.state import State
from lpbackend.simplex.step import RatioRule, SimplexStep

PRICING: dict[str, dict[str, type[SimplexStep]]] = {
    "dual_pricing": {
        "dantzig": dual_pricing.DualDantzig,
        "bland": dual_pricing.DualBland,
        "devex": dual_pricing.DualDevex,
        "steepest_edge": dual_pricing.DualSteepestEdge,
    },
    "primal_pricing": {
        "dantzig": primal_pricing.PrimalDantzig,
        "bland": primal_pricing.PrimalBland,
        "devex": primal_pricing.PrimalDevex,
        "steepest_edge": primal_pricing.PrimalSteepestEdge,
    },
}


def make_host_step(state: State, role: str, rule: str) -> SimplexStep:
    if role == "dual_ratio_test":
        return DualRatioTest(state, RatioRule(rule))
    if role == "primal_ratio_test":
        return PrimalRatioTest(state, RatioRule(rule))
    step: SimplexStep = PRICING[role][rule](state)
    return step
