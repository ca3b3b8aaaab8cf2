"""A solve that starts on a GPU, and what becomes of it when the GPU fails."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

from lpbackend.core.errors import DeviceError
from lpbackend.core.options import Options
from lpbackend.core.result import Result
from lpbackend.gpu.devices import CPU, run_on
from lpbackend.gpu.failures import blaming, warn_of
from lpbackend.lp.plan import may_start_on_gpu

CPU_FALLBACK = "cpu_fallback"  # This is the remedy's name in `stats.recoveries`.


def solve_guarded(
    solve: Callable[[Options], Result], options: Options, devices: tuple[str, ...] | None = None
) -> Result:
    """A named GPU that fails raises `DeviceError`. "auto" warns, and starts again on the CPU."""
    names = devices or (options.device,)
    gpus = [name for name in dict.fromkeys(names) if may_start_on_gpu(name, options)]
    if not gpus:
        return solve(options)
    if gpus != ["auto"]:
        with blaming(" or ".join(gpus)):
            return solve(options)
    started = perf_counter()
    recoveries = []

    def record(error: DeviceError) -> None:
        warn_of(error)
        recoveries.append(CPU_FALLBACK)

    def solve_on(device: str) -> Result:
        lost, chosen = perf_counter() - started, options
        if device == CPU:
            chosen = replace(chosen, device=CPU, devices=chosen.devices and (CPU,) * len(names))
        if options.time_limit is not None:
            chosen = replace(chosen, time_limit=max(options.time_limit - lost, 0.0))
        result = solve(chosen)
        result.stats.seconds["total"] += lost
        result.stats.recoveries[:0] = recoveries
        return result

    return run_on("auto", solve_on, may_fall_back=True, warn=record)
