"""Look up the rule for a role such as "dual_pricing", and build its version for the host."""

from typing import Any

from lpbackend.core.registry import PRICING_RULES, RATIO_TESTS
from lpbackend.simplex.dual_ratio_test import DualRatioTest
from lpbackend.simplex.pricing.base import DualPricing, PrimalPricing, PythonPricing
from lpbackend.simplex.primal_ratio_test import PrimalRatioTest
from lpbackend.simplex.state import State
from lpbackend.simplex.step import SimplexStep


def find_rule(role: str, name: str) -> Any:
    """Return the `PricingRule` or the `RatioTestRule` that the value of an option names."""
    if role.endswith("pricing"):
        return PRICING_RULES["steepest_edge" if name == "auto" else name]
    return RATIO_TESTS["harris" if name == "auto" else name]


def make_host_step(state: State, role: str, name: str) -> SimplexStep:
    rule, is_dual = find_rule(role, name), role.startswith("dual")
    if role.endswith("ratio_test"):
        return (DualRatioTest if is_dual else PrimalRatioTest)(state, rule)
    version: Any = rule.dual if is_dual else rule.primal
    if issubclass(version, PythonPricing):
        return (DualPricing if is_dual else PrimalPricing)(state, version)
    step: SimplexStep = version(state)
    return step
