"""The interior point as a start method: the choice of its linear algebra."""

from __future__ import annotations

from functools import partial

from lpbackend.core import thresholds
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Result
from lpbackend.start._outline import column_lengths, outline_of
from lpbackend.start.base import Estimate, Standby, StartMethod
from lpbackend.start.interior.convergence import InteriorRun
from lpbackend.start.interior.dense import dense_kkt
from lpbackend.start.interior.dense_arrays import DenseArrays
from lpbackend.start.interior.dense_core import find_core
from lpbackend.start.interior.kkt import Kkt
from lpbackend.start.interior.sparse import sparse_kkt
from lpbackend.start.interior.standby import DenseStandby


class InteriorPoint(StartMethod):
    timer = "interior"

    def stand_by(self, program: Program, options: Options, monitor: Monitor) -> Standby | None:
        outline = outline_of(program.matrix)
        make = partial(make_kkt, program, options, monitor, "cpu")
        return DenseStandby(make, program, outline) if outline.has_dense_core else None

    def run(
        self, program: Program, options: Options, monitor: Monitor, device: str
    ) -> Estimate | Result | None:
        kkt = make_kkt(program, options, monitor, device)
        return None if kkt is None else InteriorRun(program, options, monitor, kkt).finish()


def make_kkt(program: Program, options: Options, monitor: Monitor, device: str) -> Kkt | None:
    """Return None if the solve is stopped, or if sparse factors would not fit in memory."""
    is_sparse = outline_of(program.matrix).core_density < thresholds.FULL_DENSITY
    if is_sparse and device == "cpu" and options.arrays != "torch":
        return sparse_kkt(program.matrix.to_sparse(), options, monitor)
    core = find_core(program.matrix, column_lengths(program.matrix))
    return dense_kkt(core, options.scale, _dense_arrays(options, device), monitor)


def _dense_arrays(options: Options, device: str) -> DenseArrays:
    if device == "cpu" and options.arrays != "torch":
        return DenseArrays()
    from lpbackend.start.interior.tensors import DenseTensors

    return DenseTensors(device)
