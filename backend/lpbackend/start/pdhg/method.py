"""PDHG as a start method: the guess of a basis alone, or the whole method."""

from __future__ import annotations

from functools import partial
from math import inf

import numpy as np

from lpbackend.core import thresholds
from lpbackend.core.matrix import Matrix
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Result
from lpbackend.gpu.devices import CPU
from lpbackend.start._outline import outline_of
from lpbackend.start.base import Effort, Estimate, Hint, Standby, Start, StartMethod
from lpbackend.start.interior.dense import rough_gpu_work, rough_work
from lpbackend.start.pdhg.convergence import converge
from lpbackend.start.pdhg.dense_saddle import DenseSaddle
from lpbackend.start.pdhg.guess import guess_basis
from lpbackend.start.pdhg.operators import Stopped
from lpbackend.start.pdhg.saddle import Saddle, SparseSaddle
from lpbackend.start.pdhg.suitability import gpu_bytes, is_full, is_slow_cold


class PdhgStart(StartMethod):
    """The dense engine's start, with the interior point standing by. It counts no iterations."""

    timer = "guess"

    def run(
        self, program: Program, options: Options, monitor: Monitor, device: str
    ) -> Start | None:
        outline, place = outline_of(program.matrix), _tensors_on(options, device)
        most_work = thresholds.DENSE_HEDGE_SHARE * rough_work(outline)
        if device != CPU:
            most_work = rough_gpu_work(outline)
        _require_room(program.matrix, True, device)
        try:
            basis = guess_basis(program, monitor, place, most_work, counts_steps=False)
        except Stopped:
            return None
        return None if basis is None else Start(basis, Hint.NEAR_OPTIMAL)


class LatePdhgStart(PdhgStart, Standby):
    """The same for a coherent matrix, on which the simplex has the first turn."""

    def __init__(self, work_before: float) -> None:
        self.work_before = work_before

    def allowance(self, effort: Effort) -> float:
        return self.work_before


class Pdhg(StartMethod):
    """`method="pdhg"`. It converges to a point, unless a guess finds the wanted basis sooner."""

    timer = "guess"

    def run(
        self, program: Program, options: Options, monitor: Monitor, device: str
    ) -> Start | Estimate | Result | None:
        matrix, place = program.matrix, _tensors_on(options, device)
        _require_room(matrix, is_full(matrix), device)
        try:
            if options.crossover and is_full(matrix) and is_slow_cold(matrix):
                basis = guess_basis(program, monitor, place, inf, counts_steps=True)
                if basis is not None:
                    return Start(basis, Hint.NEAR_OPTIMAL)
                monitor.log("No basis stood out. Starting again in double precision.")
            return converge(program, options, partial(make_saddle, monitor=monitor, device=place))
        except (Stopped, ArithmeticError, np.linalg.LinAlgError):  # Absurd data overflow.
            return None


def make_saddle(program: Program, monitor: Monitor, device: str | None) -> Saddle:
    if is_full(program.matrix):
        return DenseSaddle(program, monitor, device, np.float64)
    return SparseSaddle(program, monitor, device)


def _require_room(matrix: Matrix, as_table: bool, device: str) -> None:
    if device != CPU:
        from lpbackend.gpu.arrays import TensorArrays

        TensorArrays(device).require(matrix, gpu_bytes(matrix, as_table), "PDHG method")


def _tensors_on(options: Options, device: str) -> str | None:
    return device if device != CPU or options.arrays == "torch" else None
