"""A small batch by CUDA graphs, which are kept for the next batch of its shape.

Such a batch is bound by its launches, not by memory. So finished problems are masked and never
dropped, which keeps all shapes fixed. Four graphs then make up the solve: the set-up, a block of
dual steps, a block of primal steps, and the certificates.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import torch
from torch import Tensor

from lpbackend.batch import parameters
from lpbackend.batch.data import Arrays, Batch, BatchResult
from lpbackend.batch.gpu import simplex
from lpbackend.batch.gpu.results import read_results
from lpbackend.batch.gpu.tableau import StartingTableau, TensorTableau
from lpbackend.gpu.graphs import Replayed

# A step on so many entries takes as long in memory as its kernels do in a graph. The solvers that
# are kept hold no more than this together, which bounds their memory.
MOST_CELLS = 1 << 22
MOST_KEPT = 4

_kept: list[ReplayedSolver] = []  # The most recently used is last. One in use is not listed.
_keeping = threading.Lock()


def cells_of(batch: Batch) -> int:
    return batch.count * (batch.row_count + 2) * (batch.column_count + 2)


def solve_by_graphs(batch: Batch, start: StartingTableau | None) -> BatchResult:
    key = _key(batch, start)
    with _keeping:
        solver = next((each for each in _kept if each.key == key), None)
        if solver is not None:
            _kept.remove(solver)
    solver = solver or ReplayedSolver(batch, start)
    results = solver.solve(batch, start)
    with _keeping:
        _kept.append(solver)
        while len(_kept) > MOST_KEPT or sum(cells_of(each.batch) for each in _kept) > MOST_CELLS:
            del _kept[0]
    return results


def release_graphs() -> None:
    with _keeping:
        _kept.clear()


def _key(batch: Batch, start: StartingTableau | None) -> tuple[Any, ...]:
    """Tensors are safe only on their own stream, and those of inference mode only in that mode."""
    device, shapes = batch.sense.device, [array.shape for array in batch.arrays()]
    stream = torch.cuda.current_stream(device)
    return device, stream, torch.is_inference_mode_enabled(), start is None, shapes


class ReplayedSolver:
    """The graphs of one shape of batch, and the tensors that they read and write."""

    def __init__(self, batch: Batch, shared_start: StartingTableau | None) -> None:
        self.key, self.batch = _key(batch, shared_start), batch.map(_zeros_like)
        # They begin as zeros, so that a faulty graph cannot pass its trial by doing nothing.
        start = shared_start or StartingTableau.at_logicals(batch.matrix)
        self.tableau = tableau = TensorTableau.load(batch, start).map(_zeros_like)
        self.start = start = start.map(_zeros_like)
        self.results = results = BatchResult.allocate(batch, torch, batch.sense.device)
        self.is_feasible = torch.zeros_like(tableau.primal_tolerance, dtype=torch.bool)
        self.goes_on = goes_on = self.is_feasible.new_zeros(())
        state = [*tableau.arrays(), goes_on]
        parts = self.batch, start, tableau
        shifts = simplex.cost_shifts(tableau)
        set_up = partial(_set_up, *parts, shifts, goes_on, scales=shared_start is None)
        self.set_up = Replayed(set_up, state + start.arrays())
        self.dual = Replayed(partial(_steps, simplex.dual_step, tableau, goes_on), state)
        primal_step = partial(simplex.primal_step, chosen=self.is_feasible)
        self.primal = Replayed(partial(_steps, primal_step, tableau, goes_on), state)
        self.conclude = Replayed(partial(_conclude, *parts, results), results.arrays())

    def solve(self, batch: Batch, shared_start: StartingTableau | None) -> BatchResult:
        _copy(batch, self.batch)
        if shared_start is not None:
            _copy(shared_start, self.start)
        self.set_up()
        if self.goes_on:
            self._repeat(self.dual)
        torch.logical_not(simplex.choose_row(self.tableau)[2], out=self.is_feasible)
        self._repeat(self.primal)
        self.conclude()
        return self.results.map(torch.clone)

    def _repeat(self, steps: Replayed) -> None:
        limit = parameters.pivot_limit(self.batch.row_count, self.batch.column_count)
        for _ in range(0, limit, simplex.STEPS_PER_SYNC):
            steps()
            if not self.goes_on:
                return


def _set_up(
    batch: Batch,
    start: StartingTableau,
    tableau: TensorTableau,
    shifts: Tensor,
    goes_on: Tensor,
    scales: bool,
) -> None:
    if scales:
        _copy(StartingTableau.at_logicals(batch.matrix), start)
    _copy(TensorTableau.load(batch, start), tableau)
    is_infeasible = simplex.choose_row(tableau)[2]
    simplex.shift_costs(tableau, shifts, is_infeasible)
    goes_on.copy_(is_infeasible.any())


def _steps(
    step: Callable[[TensorTableau], Tensor], tableau: TensorTableau, goes_on: Tensor
) -> None:
    goes_on.copy_(simplex.repeat_step(step, tableau).any())


def _conclude(
    batch: Batch, start: StartingTableau, tableau: TensorTableau, results: BatchResult
) -> None:
    _copy(read_results(batch, start, tableau), results)


def _zeros_like(tensor: Tensor) -> Tensor:
    return torch.zeros_like(tensor, memory_format=torch.contiguous_format)


def _copy(source: Arrays, target: Arrays) -> None:
    for values, tensor in zip(source.arrays(), target.arrays(), strict=True):
        tensor.copy_(values)
