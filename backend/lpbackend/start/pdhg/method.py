"""PDHG as a start method: the guess of a basis alone, or the whole method."""

from __future__ import annotations

from functools import partial
from math import inf

import numpy as np

from lpbackend.core import thresholds
from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Result
from lpbackend.gpu.devices import CPU
from lpbackend.start._outline import outline_of
from lpbackend.start.base import Effort, Estimate, Hint, Standby, Start, StartMethod
from lpbackend.start.interior.dense import rough_work
from lpbackend.start.pdhg.convergence import converge
from lpbackend.start.pdhg.dense_saddle import DenseSaddle
from lpbackend.start.pdhg.guess import guess_basis
from lpbackend.start.pdhg.operators import Stopped
from lpbackend.start.pdhg.saddle import Saddle, SparseSaddle
from lpbackend.start.pdhg.suitability import is_slow_cold


class PdhgStart(StartMethod):
    """The dense engine's start, with the interior point standing by. It counts no iterations."""

    timer = "guess"

    def run(
        self, program: Program, options: Options, monitor: Monitor, device: str
    ) -> Start | None:
        most_work = thresholds.DENSE_HEDGE_SHARE * rough_work(outline_of(program.matrix))
        place = _tensors_on(options, device)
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
        place = _tensors_on(options, device)
        try:
            if options.crossover and _is_full(program) and is_slow_cold(program.matrix):
                basis = guess_basis(program, monitor, place, inf, counts_steps=True)
                if basis is not None:
                    return Start(basis, Hint.NEAR_OPTIMAL)
                monitor.log("No basis stood out. Starting again in double precision.")
            return converge(program, options, partial(make_saddle, monitor=monitor, device=place))
        except (Stopped, ArithmeticError, np.linalg.LinAlgError):  # Absurd data overflow.
            return None


def make_saddle(program: Program, monitor: Monitor, device: str | None) -> Saddle:
    if _is_full(program):
        return DenseSaddle(program, monitor, device, np.float64)
    return SparseSaddle(program, monitor, device)


def _is_full(program: Program) -> bool:
    matrix = program.matrix
    least = thresholds.FULL_DENSITY * matrix.row_count * matrix.column_count
    return matrix.nonzero_count >= max(least, thresholds.LEAST_DENSE_ENTRIES)


def _tensors_on(options: Options, device: str) -> str | None:
    return device if device != CPU or options.arrays == "torch" else None
