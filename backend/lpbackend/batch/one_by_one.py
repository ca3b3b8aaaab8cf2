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
from lpbackend.core.specials import Specials
from lpbackend.core.threads import share_among_cores
from lpbackend.gpu.devices import on_callers_gpu, resolve_device
from lpbackend.solve import Session

CHAIN = 8  # So many problems are warm started in a row. A fixed count lets runs repeat.


def solve_one_by_one(
    batch: Batch,
    device: str = "cpu",
    integer: NDArray[np.bool_] | None = None,
    specials: Specials | None = None,
) -> BatchResult:
    """Solve a host batch. With a shared matrix, the first problem's basis starts the others."""
    if device != "auto":
        device = resolve_device(device)  # An absent GPU is an error even for an empty batch.
    results = BatchResult.allocate(batch)
    shared = _matrix(batch) if len(batch.matrix) == 1 else None
    is_interrupted = Event()
    options = Options(device=device, callback=lambda _: is_interrupted.is_set())

    def solve_chain(positions: range, basis: Basis | None) -> Basis | None:
        session = Session()
        for k in positions:
            item = batch.take(slice(k, k + 1))
            program = _program(item, shared or _matrix(item), integer)
            program.specials = specials
            result = session.solve(program, replace(options, basis=basis))
            if result.status == Status.INTERRUPTED:
                raise KeyboardInterrupt
            _record(results, k, result, program.sense)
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
    return results


def _matrix(batch: Batch) -> Matrix:
    matrix = batch.matrix[0]
    return matrix if isinstance(matrix, Matrix) else DenseMatrix(np.array(matrix))


def _program(item: Batch, matrix: Matrix, integer: NDArray[np.bool_] | None) -> Program:
    sense = float(item.sense[0])
    bounds = [each[0].copy() for each in (item.row_lower, item.row_upper, item.lower, item.upper)]
    row_lower, row_upper, lower, upper = bounds
    cost = sense * item.cost[0] + 0.0  # Adding zero turns -0.0 into 0.0.
    return Program(cost, matrix, row_lower, row_upper, lower, upper, integer=integer, sense=sense)


def _record(results: BatchResult, k: int, result: Result, sense: float) -> None:
    results.status[k] = STATUSES.index(result.status)
    results.iterations[k] = result.iterations
    results.objective[k] = results.x[k] = results.row_duals[k] = np.nan
    if result.status != Status.OPTIMAL or result.objective is None:
        return
    results.objective[k], results.x[k] = sense * result.objective + 0.0, result.x
    if result.row_duals is not None:
        results.row_duals[k] = sense * result.row_duals + 0.0
    if result.basis is not None:
        results.basis[k] = np.concatenate((result.basis.columns, result.basis.rows))
