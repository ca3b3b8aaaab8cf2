"""Choose the loop that solves a batch, and give what it leaves doubtful to the main solver."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from lpbackend.batch.data import DOUBTFUL, Batch, BatchResult
from lpbackend.batch.host.solve import solve_on_host
from lpbackend.gpu.devices import CPU, run_on
from lpbackend.lp.placement import device_for_batch

# Beyond these counts of entries in one A, the main solver's factors beat a tableau.
LARGEST_TABLEAU = 1_000_000
LARGEST_TABLEAU_OF_SPARSE = 100_000


def solve_batch(batch: Batch, device: str = "auto") -> BatchResult:
    """Solve a batch whose arrays are NumPy's. So are those of the results."""
    cells = batch.row_count * batch.column_count
    is_large_and_sparse = isinstance(batch.matrix, list) and cells > LARGEST_TABLEAU_OF_SPARSE
    if is_large_and_sparse or not suits_tableau(batch):
        return _solve_one_by_one(batch, device)
    batch, is_auto = with_dense_matrix(batch), device == "auto"
    if is_auto:
        device = device_for_batch(batch.count, batch.row_count, batch.column_count)
    results = run_on(device, partial(_solve_in_tableaus, batch), may_fall_back=is_auto)
    doubtful = np.flatnonzero(results.status == DOUBTFUL)
    if len(doubtful):
        results.put(doubtful, _solve_one_by_one(batch.take(doubtful), CPU))
    return results


def solve_resident_batch(batch: Batch, gpu: str) -> BatchResult:
    """Solve a batch of tensors that suits a tableau. The results are left on the batch's GPU."""
    from lpbackend.batch.gpu.solve import solve_in_pieces
    from lpbackend.batch.tensors import to_device, to_host

    results = solve_in_pieces(batch, gpu)
    doubtful = (results.status == DOUBTFUL).nonzero()[:, 0]
    if len(doubtful):
        settled = _solve_one_by_one(to_host(batch.take(doubtful)), CPU)
        results.put(doubtful, to_device(settled, str(batch.sense.device)))
    return results


def with_dense_matrix(batch: Batch) -> Batch:
    is_sparse = isinstance(batch.matrix, list)
    return replace(batch, matrix=batch.matrix[0].to_dense().array[None]) if is_sparse else batch


def suits_tableau(batch: Batch) -> bool:
    return batch.count > 0 and 0 < batch.row_count * batch.column_count <= LARGEST_TABLEAU


def _solve_in_tableaus(batch: Batch, device: str) -> BatchResult:
    if device == CPU:
        return solve_on_host(batch)
    from lpbackend.batch.gpu.solve import solve_in_pieces

    return solve_in_pieces(batch, device)


def _solve_one_by_one(batch: Batch, device: str) -> BatchResult:
    from lpbackend.batch.one_by_one import solve_one_by_one  # Most batches never need it.

    return solve_one_by_one(batch, device)
