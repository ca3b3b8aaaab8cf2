"""Build the version of a step that runs in tensor operations."""

from pkgutil import resolve_name

from lpbackend.gpu import dual_steps, primal_steps
from lpbackend.gpu.adapter import DeviceStep
from lpbackend.simplex.host_steps import find_rule
from lpbackend.simplex.state import State


def make_device_step(state: State, role: str, name: str) -> DeviceStep:
    rule, (method, step) = find_rule(role, name), role.split("_", 1)
    if step == "pricing":
        return DeviceStep(resolve_name(getattr(rule, f"{method}_on_gpu"))(state))
    test = dual_steps.DualRatioTest if method == "dual" else primal_steps.PrimalRatioTest
    return DeviceStep(test(state, rule))
