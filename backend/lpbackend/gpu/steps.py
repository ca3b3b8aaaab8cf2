"""Build the device version of a step."""

from __future__ import annotations

from typing import Any

from lpbackend.gpu import dual_steps, primal_steps
from lpbackend.gpu.adapter import DeviceStep, LatePricing
from lpbackend.simplex.step import RatioRule, SimplexStep

PRICING: dict[str, dict[str, Any]] = {
    "dual_pricing": {
        "steepest_edge": dual_steps.DualSteepestEdge,
        "devex": dual_steps.DualDevex,
        "dantzig": dual_steps.DualDantzig,
        "bland": dual_steps.DualBland,
    },
    "primal_pricing": {
        "steepest_edge": primal_steps.PrimalSteepestEdge,
        "devex": primal_steps.PrimalDevex,
        "dantzig": primal_steps.PrimalDantzig,
        "bland": primal_steps.PrimalBland,
    },
}
RATIO_TESTS = {
    "dual_ratio_test": dual_steps.DualRatioTest,
    "primal_ratio_test": primal_steps.PrimalRatioTest,
}


def device_step(state: Any, role: str, rule: str) -> SimplexStep:
    if role in PRICING:
        return DeviceStep(PRICING[role][rule](state))
    return DeviceStep(RATIO_TESTS[role](state, RatioRule(rule)))


def beside_device_ratio_test(host_pricing: Any) -> SimplexStep:
    return LatePricing(host_pricing, host_pricing.algebra.transfer)
