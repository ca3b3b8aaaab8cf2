"""A batch for the main solver: problems that are doubtful, large or integer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from threading import Event

import numpy as np
from numpy.typing import NDArray

from lpbackend.batch.data import STATUSES, Batch, BatchResult
from lpbackend.core.matrix import DenseMatrix, Matrix
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, Result, Status
from lpbackend.core.threads import share_among_cores
from lpbackend.gpu.devices import on_callers_gpu, resolve_device
from lpbackend.solve import Session

CHAIN = 8  # problems in a row that each start from the last; fixed, so that runs repeat exactly


def solve_one_by_one(
    batch: Batch, device: str = "cpu", integer: NDArray[np.bool_] | None = None
) -> BatchResult:
    """Solve a host batch. With a shared matrix, the first problem's basis starts the others."""
    if device != "auto":
        device = resolve_device(device)  # an absent card is an error even for an empty batch
    answers = BatchResult.allocate(batch)
    shared = _matrix(batch) if len(batch.matrix) == 1 else None
    is_interrupted = Event()
    options = Options(device=device, callback=lambda _: is_interrupted.is_set())

    def solve_chain(positions: range, basis: Basis | None) -> Basis | None:
        session = Session()
        for k in positions:
            member = batch.take(slice(k, k + 1))
            program = _program(member, shared or _matrix(member), integer)
            result = session.solve(program, replace(options, basis=basis))
            if result.status == Status.INTERRUPTED:
                raise KeyboardInterrupt
            _record(answers, k, result, program.sense)
            if shared is not None and integer is None and result.status == Status.OPTIMAL:
                basis = result.basis
        return basis

    def work(firsts: Iterator[int]) -> None:
        try:
            for first in firsts:
                solve_chain(range(first, min(first + length, batch.count)), start)
        except KeyboardInterrupt:
            is_interrupted.set()
            raise

    start = solve_chain(range(min(1, batch.count)), None)
    length = 1 if start is None else CHAIN
    share_among_cores(on_callers_gpu(work, device), range(1, batch.count, length))
    return answers


def _matrix(batch: Batch) -> Matrix:
    matrix = batch.matrix[0]
    return matrix if isinstance(matrix, Matrix) else DenseMatrix(np.array(matrix))


def _program(member: Batch, matrix: Matrix, integer: NDArray[np.bool_] | None) -> Program:
    sense = float(member.sense[0])
    return Program(
        sense * member.cost[0] + 0.0,
        matrix,
        member.row_lower[0].copy(),
        member.row_upper[0].copy(),
        member.lower[0].copy(),
        member.upper[0].copy(),
        integer=integer,
        sense=sense,
    )


def _record(answers: BatchResult, k: int, result: Result, sense: float) -> None:
    answers.status[k] = STATUSES.index(result.status)
    answers.iterations[k] = result.iterations
    answers.objective[k] = answers.x[k] = answers.row_duals[k] = np.nan
    if result.status != Status.OPTIMAL or result.objective is None:
        return
    answers.objective[k], answers.x[k] = sense * result.objective + 0.0, result.x
    if result.row_duals is not None:
        answers.row_duals[k] = sense * result.row_duals + 0.0
    if result.basis is not None:
        answers.basis[k] = np.concatenate((result.basis.columns, result.basis.rows))
