"""device="auto" for a start method: a GPU runs it if the work ahead repays the start-up.

Unlike pivots, which `handover` watches as they go, this work can be forecast from the shape of A.
The decision falls when the method is about to run, so an LP that presolve or the simplex has
finished by then never starts a GPU.
"""

from __future__ import annotations

from typing import NamedTuple

from lpbackend.calibration.cost_model import CostModel, Size
from lpbackend.calibration.default_models import TYPICAL_CORE
from lpbackend.core import thresholds
from lpbackend.core.monitor import Monitor
from lpbackend.core.program import Program
from lpbackend.gpu.devices import CPU
from lpbackend.lp.placement import Candidates, has_time_to_start, start_up_seconds
from lpbackend.lp.plan import GUESS, Plan
from lpbackend.start._outline import outline_of
from lpbackend.start.interior.kkt import Kkt
from lpbackend.start.pdhg.suitability import is_full


class Forecast(NamedTuple):
    """So many of one operation of the cost model, after an upload of so many floats."""

    operation: str
    size: Size
    repeats: float
    floats: int

    def seconds(self, model: CostModel) -> float:
        return self.repeats * model.seconds(self.operation, self.size)

    def saving(self, host: CostModel, gpu: CostModel) -> float:
        set_up = gpu.seconds("copy", Size(self.floats)) + thresholds.GPU_METHOD_SECONDS
        return self.seconds(host) - self.seconds(gpu) - set_up


def device_for_start(name: str, program: Program, plan: Plan, monitor: Monitor) -> str:
    """Return the GPU that "auto" starts for the named method, or CPU. It may raise DeviceError."""
    options, entries = plan.options, program.matrix.nonzero_count
    if plan.device != CPU or options.device != "auto" or options.arrays == "numpy":
        return CPU
    if entries < thresholds.CPU_GPU_LEAST_THRESHOLD or options.time_steps:
        return CPU
    if (work := forecast(name, program, options.crossover)) is None:
        return CPU
    is_long = work.seconds(TYPICAL_CORE) >= thresholds.CPU_GPU_METHOD_THRESHOLD
    gpus = Candidates.find(entries, is_long or entries >= thresholds.CPU_GPU_LP_THRESHOLD)
    if gpus is None or not gpus.may_pay(work.saving, start_up_seconds()):
        return CPU
    return gpus.start(work.saving) if has_time_to_start(monitor) else CPU


def forecast(name: str, program: Program, wants_basis: bool) -> Forecast | None:
    """Return None for a method that has no version for a GPU."""
    matrix = program.matrix
    m, n, entries = matrix.row_count, matrix.column_count, matrix.nonzero_count
    if name == GUESS or (name == "pdhg" and is_full(matrix) and wants_basis):
        return Forecast("dense_step", Size(m, n), thresholds.LIKELY_GUESS_STEPS, m * n)
    if name == "pdhg" and is_full(matrix):  # A step in double precision reads twice the bytes.
        return Forecast("dense_step", Size(m, 2 * n), thresholds.LIKELY_PDHG_STEPS, m * n)
    if name == "pdhg":
        size = Size(m, n, entries / (m * n))
        return Forecast("sparse_step", size, thresholds.LIKELY_PDHG_STEPS, 2 * entries)
    if name == "interior" and (outline := outline_of(matrix)).has_dense_core:
        width = outline.core_width
        return Forecast("interior", Size(m, width), Kkt.likely_iterations, m * width)
    return None
