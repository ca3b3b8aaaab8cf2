"""`solve_batch` for tensors, and its exact derivatives.

While the basis stays optimal, the nonbasic columns and rows sit on their bounds. With S the basic
columns, T the nonbasic rows and K = A[T, S], the answer is then a smooth function of the data:

    K x[S] = (the active bounds of T) − A[T, not S] x[not S]        Kᵀ y[T] = c[S]

so carrying a gradient back takes one solve with Kᵀ for x, one with K for y, and none for c·x.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from functools import reduce
from typing import Any

import numpy as np
import torch
from torch import Tensor

from lpbackend.batch.data import OPTIMAL, Batch, BatchResult
from lpbackend.batch.solve import (
    solve_batch,
    solve_resident_batch,
    suits_tableau,
    with_dense_matrix,
)
from lpbackend.batch.tensors import times, to_device
from lpbackend.core.errors import DeviceError
from lpbackend.core.result import BasisStatus
from lpbackend.gpu.devices import CPU, free_bytes, run_on
from lpbackend.gpu.failures import blaming, warn_of
from lpbackend.lp.placement import device_for_batch
from lpmodel.batch.inputs import checked_batch

Gradients = Sequence[Tensor | None]

PIECE_CELLS = 1 << 24  # entries of K that are factorised at once
PIECE_SYSTEMS = 65_535  # ROCm has solved larger batches wrongly (pytorch issue 196745)
# K is picked by three indices that CUDA spreads to its size, then padded and factorised.
BYTES_PER_CELL = 8 * 7


def solve_tensors(shaped: Batch, given: list[Tensor], device: str) -> BatchResult:
    """Return answers like the `given` tensors, with the statuses alone in a NumPy array."""
    homes = {str(tensor.device) for tensor in given} - {CPU}
    if len(homes) > 1:
        raise DeviceError(f"The tensors are on {' and '.join(sorted(homes))}. Put them on one.")
    home, is_auto = homes.pop() if homes else CPU, device == "auto"
    floating = [tensor.dtype for tensor in given if tensor.is_floating_point()]
    dtype = reduce(torch.promote_types, floating) if floating else torch.float64
    shaped, card = with_dense_matrix(shaped), CPU
    if home.startswith("cuda"):
        device = home if device == "cuda" else device
        if suits_tableau(shaped):
            card = _faster_device(shaped, home) if is_auto else device
            device = CPU  # The CPU solves the batch if the card is not chosen, or fails.

    def solve(solver: str) -> BatchResult:
        with blaming(home) if home.startswith("cuda") else nullcontext():
            batch = _gathered(shaped, CPU if solver == CPU else home)
        with torch.no_grad():
            answers = _solve(batch.map(Tensor.detach), device if solver == CPU else solver)
        numbers = answers.objective, answers.x, answers.row_duals
        if torch.is_grad_enabled() and any(tensor.requires_grad for tensor in given):
            numbers = _Optimum.apply(answers, is_auto, *batch.arrays())  # type: ignore[no-untyped-call]
        objective, x, row_duals = (tensor.to(dtype) for tensor in numbers)
        status = answers.status.cpu().numpy()
        return BatchResult(status, answers.iterations, objective, x, row_duals, None)

    return _sent_home(run_on(card, solve, may_fall_back=is_auto), home, is_auto)


def _faster_device(shaped: Batch, home: str) -> str:
    floats = sum(_distinct(a).numel() for a in shaped.arrays() if isinstance(a, Tensor))
    return device_for_batch(shaped.count, shaped.row_count, shaped.column_count, home, floats)


def _distinct(tensor: Tensor) -> Tensor:
    """Return one line of a tensor that only repeats it, unless each line is owed a gradient."""
    return tensor[:1] if tensor.stride(0) == 0 and not tensor.requires_grad else tensor


def _gathered(shaped: Batch, device: str) -> Batch:
    """Return the batch as float64 tensors on one device."""
    batch = shaped.map(lambda array: array if isinstance(array, np.ndarray) else _distinct(array))
    return to_device(batch, device).map(Tensor.double)


def _solve(batch: Batch, device: str) -> BatchResult:
    if batch.sense.is_cuda:
        return solve_resident_batch(checked_batch(batch), device)
    return solve_batch(checked_batch(batch.map(Tensor.numpy)), device).map(torch.from_numpy)


def _sent_home(answers: BatchResult, home: str, may_stay: bool) -> BatchResult:
    tensors = answers.iterations, answers.objective, answers.x, answers.row_duals
    try:
        with blaming(home):
            iterations, objective, x, row_duals = (tensor.to(home) for tensor in tensors)
    except DeviceError as error:
        if not may_stay:
            raise
        warn_of(error, "The results are left on the CPU.")
        return answers
    return BatchResult(answers.status, iterations, objective, x, row_duals, None)


class _Optimum(torch.autograd.Function):
    """Ties answers that are known already to the data that they came from."""

    @staticmethod
    def forward(ctx: Any, answers: BatchResult, is_auto: bool, *data: Tensor) -> tuple[Tensor, ...]:
        numbers = answers.objective, answers.x, answers.row_duals
        ctx.is_auto = is_auto
        ctx.set_materialize_grads(False)
        ctx.save_for_backward(answers.status, answers.iterations, *numbers, answers.basis, *data)
        return numbers

    @staticmethod
    def backward(ctx: Any, *of_numbers: Tensor | None) -> tuple[Tensor | None, ...]:
        saved = ctx.saved_tensors
        answers, batch = BatchResult(*saved[:6]), Batch(*saved[6:])
        needs_matrix, home = ctx.needs_input_grad[3], str(batch.sense.device)

        def carry_back_on(device: str) -> Gradients:
            data = to_device(batch, device), to_device(answers, device), _moved(of_numbers, device)
            return _moved(carry_back(*data, needs_matrix), home)

        if home == CPU:
            return None, None, *carry_back(batch, answers, of_numbers, needs_matrix), None
        with blaming(home):  # Whichever device computes the gradients, they must come back here.
            return None, None, *run_on(home, carry_back_on, may_fall_back=ctx.is_auto), None


def _moved(tensors: Gradients, device: str) -> Gradients:
    return [None if tensor is None else tensor.to(device) for tensor in tensors]


def carry_back(
    batch: Batch, answers: BatchResult, of_numbers: Gradients, needs_matrix: bool = True
) -> Gradients:
    """Turn gradients of the objective, x and the duals into those of c, A and the four bounds.

    Every step is differentiable itself, which gives second derivatives too.
    """
    of_objective, of_x, of_duals = of_numbers
    is_solved = (answers.status == OPTIMAL)[:, None]

    def solved(tensor: Tensor | None, shape: torch.Size) -> Tensor:
        # A loss that met a NaN answer sends NaN back, which must not reach a shared argument.
        kept = answers.x.new_zeros(()) if tensor is None else tensor.reshape(shape)
        return torch.where(is_solved, kept, 0.0).expand(shape)

    x, y = solved(answers.x, answers.x.shape), solved(answers.row_duals, answers.row_duals.shape)
    weight = solved(of_objective, is_solved.shape)
    n = batch.column_count
    column_status, row_status = answers.basis[:, :n], answers.basis[:, n:]
    in_s = is_solved & (column_status == BasisStatus.BASIC.value)
    in_t = is_solved & (row_status != BasisStatus.BASIC.value)
    of_rows, of_columns = weight * y, weight * batch.cost
    shift = torch.zeros_like(x)
    if of_x is not None:
        of_columns = of_columns + solved(of_x, x.shape)
        of_rows = of_rows + _solve_kernel(batch.matrix.mT, in_s, in_t, solved(of_x, x.shape))
    if of_duals is not None:
        shift = _solve_kernel(batch.matrix, in_t, in_s, solved(of_duals, y.shape))
    of_columns = of_columns - times(batch.matrix.mT, of_rows)

    sense = batch.sense[:, None]
    reduced_costs = batch.cost - times(batch.matrix.mT, y)
    of_matrix = None
    if needs_matrix:
        left, right = torch.stack((of_rows, y), dim=1), torch.stack((x, shift), dim=1)
        if len(batch.matrix) == 1:  # one product sums over the problems too
            left, right = left.flatten(end_dim=1)[None], right.flatten(end_dim=1)[None]
        of_matrix = -left.mT @ right
    gradients = (
        weight * x + shift,
        of_matrix,
        *_by_side(of_rows, row_status, sense * y, batch.row_lower == batch.row_upper),
        *_by_side(of_columns, column_status, sense * reduced_costs, batch.lower == batch.upper),
    )
    return [
        None if gradient is None else gradient.sum_to_size(array.shape)
        for gradient, array in zip(gradients, batch.arrays(), strict=False)
    ]


def _by_side(gradient: Tensor, status: Tensor, dual: Tensor, is_fixed: Tensor) -> list[Tensor]:
    """Give each gradient to the active bound. Of two equal bounds, the dual's sign names it."""
    at_lower, at_upper = status == BasisStatus.AT_LOWER.value, status == BasisStatus.AT_UPPER.value
    is_active = at_lower | at_upper
    at_lower = torch.where(is_fixed, is_active & (dual >= 0.0), at_lower)
    return [torch.where(side, gradient, 0.0) for side in (at_lower, is_active & ~at_lower)]


def _solve_kernel(matrices: Tensor, rows: Tensor, columns: Tensor, target: Tensor) -> Tensor:
    """Solve matrix[rows, columns] z[columns] = target[rows] for each problem; z is 0 elsewhere."""
    size = min(matrices.shape[1:])
    cells = PIECE_CELLS
    if matrices.is_cuda:
        cells = min(cells, free_bytes(str(matrices.device)) // BYTES_PER_CELL)
    step = min(max(1, cells // max(1, size * size)), PIECE_SYSTEMS)
    wholes = matrices.expand(len(target), -1, -1), rows, columns, target
    pieces = zip(*(torch.split(whole, step) for whole in wholes), strict=True)
    return torch.cat([_solve_piece(*piece) for piece in pieces])


def _solve_piece(matrices: Tensor, rows: Tensor, columns: Tensor, target: Tensor) -> Tensor:
    # The kernels differ in size, so each is padded with the identity to the largest possible.
    size, place = min(matrices.shape[1:]), matrices.device
    row_list, column_list = (
        torch.argsort((~mask).to(torch.int8), dim=1, stable=True)[:, :size]
        for mask in (rows, columns)
    )
    is_real = rows.gather(1, row_list)
    problems = torch.arange(len(target), device=place)[:, None, None]
    kernel = torch.where(
        is_real[:, :, None] & is_real[:, None, :],
        matrices[problems, row_list[:, :, None], column_list[:, None, :]],
        torch.eye(size, dtype=target.dtype, device=place),
    )
    right_side = torch.where(is_real, target.gather(1, row_list), 0.0)
    solution = torch.linalg.solve_ex(kernel, right_side[:, :, None]).result[:, :, 0]
    return torch.zeros_like(columns, dtype=target.dtype).scatter(1, column_list, solution)
