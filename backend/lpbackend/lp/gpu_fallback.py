"""A solve that starts on a card, and what becomes of it when the card fails."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

from lpbackend.core.options import Options
from lpbackend.core.result import Result
from lpbackend.gpu.devices import CPU, run_on
from lpbackend.gpu.failures import blaming
from lpbackend.lp.plan import may_start_on_card


def solve_guarded(solve: Callable[[Options], Result], options: Options, is_integer: bool) -> Result:
    """A named card that fails raises `DeviceError`. "auto" warns, and starts again on the CPU."""
    names = options.devices if is_integer and options.devices else (options.device,)
    cards = [name for name in dict.fromkeys(names) if may_start_on_card(name, options)]
    if not cards:
        return solve(options)
    if cards != ["auto"]:
        with blaming(" or ".join(cards)):
            return solve(options)
    started = perf_counter()

    def solve_on(device: str) -> Result:
        lost, chosen = perf_counter() - started, options
        if device == CPU:
            chosen = replace(chosen, device=CPU, devices=chosen.devices and (CPU,) * len(names))
        if options.time_limit is not None:
            chosen = replace(chosen, time_limit=max(options.time_limit - lost, 0.0))
        result = solve(chosen)
        result.stats.seconds["total"] += lost
        return result

    return run_on("auto", solve_on, may_fall_back=True)
