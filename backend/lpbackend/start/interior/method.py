"""The interior point as a start method: the choice of its linear algebra."""

from __future__ import annotations

from functools import partial

from lpbackend.algebra.dense_inverse.arrays import Arrays
from lpbackend.core import thresholds
from lpbackend.core.errors import DeviceError
from lpbackend.core.matrix import Matrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Result
from lpbackend.start._outline import Outline, column_lengths, outline_of
from lpbackend.start._simplex_work import GPU_PER_PIVOT, cold_work, forced_kernel
from lpbackend.start.base import Effort, Estimate, Standby, StartMethod
from lpbackend.start.interior.convergence import InteriorRun
from lpbackend.start.interior.dense import dense_kkt, rough_gpu_work
from lpbackend.start.interior.dense_arrays import DenseArrays
from lpbackend.start.interior.dense_core import find_core
from lpbackend.start.interior.kkt import Kkt
from lpbackend.start.interior.sparse import sparse_kkt
from lpbackend.start.interior.standby import DenseStandby, SparseStandby


class InteriorPoint(StartMethod):
    timer = "interior"

    def stand_by(self, program: Program, options: Options, monitor: Monitor) -> Standby | None:
        outline = outline_of(program.matrix)
        make = partial(make_kkt, program, options, monitor, "cpu")
        if outline.has_dense_core:
            return DenseStandby(make, program, outline)
        return SparseStandby(make, program.matrix)

    def run(
        self, program: Program, options: Options, monitor: Monitor, device: str
    ) -> Estimate | Result | None:
        kkt = make_kkt(program, options, monitor, device)
        return None if kkt is None else InteriorRun(program, options, monitor, kkt).finish()


class GpuStandby(InteriorPoint, Standby):
    """The rules on a GPU, where a pivot is so dear that a cold simplex seldom deserves a try."""

    def __init__(self, program: Program, outline: Outline) -> None:
        self.work = rough_gpu_work(outline)
        kernel = max(forced_kernel(program), min(outline.row_count, outline.core_width) / 2)
        self.cold_work = cold_work(kernel, outline.variable_count, is_on_gpu=True)

    def reason_to_go_first(self) -> str | None:
        return "it takes fewer launches than pivots would" if self.work < self.cold_work else None

    def allowance(self, effort: Effort) -> float:
        """The hedge counts the CPU's work, so a GPU's launches are taken off the allowance."""
        return self.work - GPU_PER_PIVOT * effort.pivots

    def run(
        self, program: Program, options: Options, monitor: Monitor, device: str
    ) -> Estimate | Result | None:
        try:
            return super().run(program, options, monitor, device)
        except DeviceError:
            return None  # It would not fit, and the simplex may need less.


def make_kkt(program: Program, options: Options, monitor: Monitor, device: str) -> Kkt | None:
    """Return None if the solve is stopped."""
    matrix, outline, core = program.matrix, outline_of(program.matrix), None
    lengths = column_lengths(matrix)
    if outline.core_density >= thresholds.FULL_DENSITY:
        _require_room(matrix, outline.core_width, device)
        core = find_core(matrix, lengths, matrix.nonzero_count / thresholds.FULL_DENSITY)
    if device == "cpu" and options.arrays != "torch":
        if core is None:
            return sparse_kkt(matrix.to_sparse(), options, monitor)
        return dense_kkt(core, options.scale, DenseArrays(), monitor)
    from lpbackend.start.interior.tensors import DenseTensors

    if core is None:  # Tensors hold even a sparse core in full.
        _require_room(matrix, int((lengths > 1).sum()), device)
        core = find_core(matrix, lengths)
    assert core is not None
    return dense_kkt(core, options.scale, DenseTensors(device), monitor)


def _require_room(matrix: Matrix, width: int, device: str) -> None:
    """Raise `DeviceError` unless the core and its normal equations fit."""
    cells, square = matrix.row_count * width, min(matrix.row_count, width) ** 2
    Arrays().require(matrix, 16 * (cells + square), "interior point", 'Try method="dual".')
    if device != "cpu":
        from lpbackend.gpu.arrays import TensorArrays

        TensorArrays(device).require(matrix, 8 * (cells + 3 * square), "interior point")
