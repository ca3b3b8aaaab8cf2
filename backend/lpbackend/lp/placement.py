"""When a GPU pays: for a run of pivots, for a batch, and for each of the two scans.

The saved calibration decides if it knows a GPU, and otherwise the default models do. The
CPU/GPU thresholds are in `core.thresholds`.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lpbackend.calibration import calibration_file, cost_model
from lpbackend.calibration.cost_model import MEAN_SHARE, NUMPY, CostModel, Size, step_saving
from lpbackend.calibration.default_models import BATCH_CORES, PUBLISHED_GPU, TYPICAL_CORE
from lpbackend.core import thresholds
from lpbackend.core.errors import DeviceError
from lpbackend.core.matrix import Matrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import BasisStatus
from lpbackend.core.threads import core_count
from lpbackend.gpu.devices import CPU, has_cuda_started, may_have_gpu, start_device
from lpbackend.gpu.failures import blaming, warn_of

SQUARE_SHARE = 0.5  # This share of a square problem's inequalities tends to be tight in the end.

# A function of the host's and a GPU's model, which returns the seconds that the GPU would save.
Saving = Callable[[CostModel, CostModel], float]


def default_threshold(step: str, device: str) -> int:
    """Return the length from which "pricing" or "ratio_test" runs on the given GPU."""
    models = calibration_file.load()
    gpu = models.get(calibration_file.gpu_place(device)) if models else None
    if gpu is None and step == "pricing":
        return thresholds.CPU_GPU_PRICING_THRESHOLD
    if gpu is None:
        return thresholds.CPU_GPU_RATIO_TEST_THRESHOLD
    return cost_model.threshold(models[NUMPY], gpu, step)


@dataclass(frozen=True, slots=True)
class Candidates:
    """The models of the host and of the GPUs that may be here, known without importing torch."""

    host: CostModel
    gpus: dict[str, CostModel]  # These are calibrated, and go by name.
    default: CostModel | None  # This serves any other GPU, if the work is large enough to trust it.

    @staticmethod
    def find(entries: int, trusts_default: bool) -> Candidates | None:
        """Return None if work of this size is sure to stay on the CPU."""
        if not trusts_default and entries < thresholds.CPU_GPU_LEAST_THRESHOLD:
            return None
        models = calibration_file.load()
        gpus = calibration_file.gpus_of(models)
        if not (gpus or trusts_default) or not may_have_gpu():
            return None
        host = models.get(NUMPY) or _default_host()
        return Candidates(host, gpus, PUBLISHED_GPU if trusts_default else None)

    @staticmethod
    def for_solve(matrix: Matrix, engine: str) -> Candidates | None:
        """Return the GPUs to which device="auto" might move a dense or a tableau engine."""
        cells = matrix.row_count * matrix.column_count
        if engine == "dense" and matrix.nonzero_count < thresholds.FULL_DENSITY * cells:
            return None
        entries = cells if engine == "tableau" else matrix.nonzero_count
        return Candidates.find(entries, entries >= thresholds.CPU_GPU_LP_THRESHOLD)

    def may_pay(self, saving: Saving, start_up: float) -> bool:
        gpus = self.gpus.values() or [PUBLISHED_GPU]
        return any(saving(self.host, gpu) > start_up for gpu in gpus)

    def start(self, saving: Saving, name: str = "auto") -> str:
        """Start the GPU and return it, unless it saves nothing. A failure is a `DeviceError`."""
        if (device := start_device(name)) == CPU:
            return CPU
        with blaming(device):
            gpu = self.gpus.get(calibration_file.gpu_place(device), self.default)
        return device if gpu is not None and saving(self.host, gpu) > 0.0 else CPU


def _default_host() -> CostModel:
    batch = [weight * BATCH_CORES / core_count() for weight in TYPICAL_CORE.weights["batch"]]
    return CostModel(TYPICAL_CORE.weights | {"batch": batch})


def start_up_seconds() -> float:
    """Return what this process has yet to pay before a GPU can work."""
    importing = 0.0 if "torch" in sys.modules else thresholds.TORCH_IMPORT_SECONDS
    return importing + (0.0 if has_cuda_started() else thresholds.CUDA_START_SECONDS)


def has_time_to_start(monitor: Monitor) -> bool:
    """No limit can cut the start-up short, so it must not take most of the time that is left."""
    left: float = monitor.deadline - monitor.started - monitor.seconds()
    return left >= 2 * start_up_seconds()


def device_for_batch(count: int, rows: int, columns: int, home: str = CPU, floats: int = 0) -> str:
    """Return the meaning of device="auto" for a batch, whose `floats` numbers are at `home`."""
    size, entries = Size(rows, columns, problems=count), count * rows * columns
    is_resident = home != CPU
    least = (
        thresholds.CPU_GPU_LEAST_THRESHOLD if is_resident else thresholds.CPU_GPU_BATCH_THRESHOLD
    )
    candidates = Candidates.find(entries, entries >= least)

    def saving(host: CostModel, gpu: CostModel) -> float:
        download = gpu.seconds("copy", Size(floats)) if is_resident else 0.0
        return host.seconds("batch", size) + download - gpu.seconds("batch", size)

    start_up = 0.0 if is_resident else start_up_seconds()
    if candidates is None or not candidates.may_pay(saving, start_up):
        return CPU
    try:
        return candidates.start(saving, home if is_resident else "auto")
    except DeviceError as error:
        warn_of(error)
        return CPU


def card_pivot_seconds(host: CostModel, gpu: CostModel, engine: str, size: Size) -> float:
    """Return the time of a dual pivot on a GPU, with each step where it is faster."""
    lengths = {"pricing": size.rows, "ratio_test": size.rows + size.columns}
    savings = [max(step_saving(host, gpu, step, length), 0.0) for step, length in lengths.items()]
    on_host = gpu.seconds(engine, size)
    # Separate fits can disagree, but the steps themselves must still be done.
    least = sum(gpu.seconds(step, Size(length)) for step, length in lengths.items())
    return max(on_host - sum(savings), min(least, on_host))


def pivot_size(program: Program, options: Options, engine: str) -> Size:
    """Return the size that sets the time of an average pivot."""
    m, n = program.matrix.row_count, program.matrix.column_count
    if engine == "tableau":
        return Size(m, n + m * (options.tableau == "full"))
    if options.basis is None:
        kernel = MEAN_SHARE * _likely_kernel(program)
    else:
        basic = np.count_nonzero(np.asarray(options.basis.columns) == BasisStatus.BASIC)
        kernel = min(int(basic), m)
    return Size(m, n, program.matrix.nonzero_count / max(m * n, 1), kernel)


def _likely_kernel(program: Program) -> float:
    """Guess the number of basic columns at the optimum. Equalities and free columns force some."""
    short, long = sorted((program.matrix.row_count, program.matrix.column_count))
    equalities = np.count_nonzero(program.row_lower == program.row_upper)
    free = np.count_nonzero(np.isinf(program.lower) & np.isinf(program.upper))
    forced = min(max(int(equalities), int(free)), short)
    share: float = 1.0 - (1.0 - SQUARE_SHARE) * (short / max(long, 1)) ** 0.25
    return forced + share * (short - forced)
