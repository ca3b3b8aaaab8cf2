"""Choose the loop that solves a batch, and give what it leaves doubtful to the main solver."""

from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np

from lpbackend.batch.data import DOUBTFUL, Answers, Batch
from lpbackend.batch.host import solve_on_host
from lpbackend.device.cards import CPU, resolve_device
from lpbackend.device.placement import device_for_batch
from lpbackend.errors import DeviceError

# Beyond these counts of entries in one A, the main solver's factors beat a tableau.
LARGEST_TABLEAU = 1_000_000
LARGEST_TABLEAU_OF_SPARSE = 100_000


def solve_batch(batch: Batch, device: str = "auto") -> Answers:
    """Solve a batch whose arrays are NumPy's. So are those of the answers."""
    cells = batch.row_count * batch.column_count
    shape = (batch.count, batch.row_count, batch.column_count)
    place = device_for_batch(*shape) if device == "auto" else resolve_device(device)
    if isinstance(batch.matrix, list):
        if cells > LARGEST_TABLEAU_OF_SPARSE:
            return _solve_one_by_one(batch, device)
        batch = with_dense_matrix(batch)
    if not _suits_tableau(batch):
        return _solve_one_by_one(batch, device)
    answers = solve_on_host(batch) if place == CPU else _solve_on_card(batch, place, device)
    doubtful = np.flatnonzero(answers.status == DOUBTFUL)
    if len(doubtful):
        answers.put(doubtful, _solve_one_by_one(batch.take(doubtful), CPU))
    return answers


def solve_resident_batch(batch: Batch, device: str = "auto") -> Answers:
    """Solve a batch of tensors on one GPU, where the answers are left too."""
    from lpbackend.batch.lockstep.pieces import solve_in_pieces, to_device, to_host

    home = str(batch.sense.device)
    place = home if device in ("auto", "cuda") else resolve_device(device)
    if place == CPU or not _suits_tableau(batch):
        return to_device(solve_batch(to_host(batch), place), home)
    answers = solve_in_pieces(batch, place)
    doubtful = (answers.status == DOUBTFUL).nonzero()[:, 0]
    if len(doubtful):
        settled = _solve_one_by_one(to_host(batch.take(doubtful)), CPU)
        answers.put(doubtful, to_device(settled, home))
    return answers


def with_dense_matrix(batch: Batch) -> Batch:
    is_sparse = isinstance(batch.matrix, list)
    return replace(batch, matrix=batch.matrix[0].to_dense().array[None]) if is_sparse else batch


def _suits_tableau(batch: Batch) -> bool:
    return batch.count > 0 and 0 < batch.row_count * batch.column_count <= LARGEST_TABLEAU


def _solve_on_card(batch: Batch, card: str, asked: str) -> Answers:
    from lpbackend.batch.lockstep.pieces import solve_in_pieces

    try:
        return solve_in_pieces(batch, card)
    except DeviceError as error:
        if asked != "auto":
            raise
        warnings.warn(f"{error} Solving on the CPU instead.", stacklevel=2)
        return solve_on_host(batch)


def _solve_one_by_one(batch: Batch, device: str) -> Answers:
    from lpbackend.batch.one_by_one import solve_one_by_one  # most batches never load the solver

    return solve_one_by_one(batch, device)
