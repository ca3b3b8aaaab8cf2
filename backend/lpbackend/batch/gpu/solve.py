"""Cut a batch into pieces that fit the GPU's memory, and solve each there."""

from __future__ import annotations

import numpy as np
import torch

from lpbackend.batch.data import Batch, BatchResult
from lpbackend.batch.gpu import replayed
from lpbackend.batch.gpu.results import read_results
from lpbackend.batch.gpu.simplex import optimize
from lpbackend.batch.gpu.tableau import StartingTableau, TensorTableau
from lpbackend.batch.host.solve import shared_start
from lpbackend.batch.tensors import to_device, to_host
from lpbackend.core.errors import DeviceError
from lpbackend.gpu.devices import free_bytes

# The peak holds A, its scaled copy, the tableau, and the unfinished ones before and after a drop.
LIVE_MATRICES = 5
LIVE_VECTORS = 30
MEMORY_SHARE = 0.8


def solve_in_pieces(batch: Batch, gpu: str) -> BatchResult:
    """Solve on a GPU. The results are arrays of the batch's kind, and in the batch's place."""
    home = None if isinstance(batch.sense, np.ndarray) else str(batch.sense.device)
    results = BatchResult.allocate(batch, np if home is None else torch, home)
    tableau = shared_start(batch, to_host)
    start = None if tableau is None else StartingTableau.copy_of(tableau, gpu)
    first, size = 0, min(batch.count, int(MEMORY_SHARE * free_bytes(gpu)) // _bytes_each(batch))
    while first < batch.count:
        if size == 0:
            raise DeviceError(
                f"One problem of {batch.row_count} x {batch.column_count} needs about "
                f"{_bytes_each(batch):,} bytes, but {gpu} has {free_bytes(gpu):,} free."
            )
        piece = slice(first, first + size)
        try:
            part = _solve_piece(to_device(batch.take(piece), gpu), start)
        except torch.cuda.OutOfMemoryError:  # Another program has taken memory meanwhile.
            replayed.release_graphs()
            size //= 2
            continue
        results.put(piece, to_host(part) if home is None else to_device(part, home))
        first += size
    return results


def _solve_piece(batch: Batch, start: StartingTableau | None) -> BatchResult:
    if batch.sense.is_cuda and replayed.cells_of(batch) <= replayed.MOST_CELLS:
        return replayed.solve_by_graphs(batch, start)
    start = start or StartingTableau.at_logicals(batch.matrix)
    tableau = TensorTableau.load(batch, start)
    optimize(tableau)
    return read_results(batch, start, tableau)


def _bytes_each(batch: Batch) -> int:
    m, n = batch.row_count, batch.column_count
    return 8 * (LIVE_MATRICES * (m + 2) * n + LIVE_VECTORS * (m + n))
