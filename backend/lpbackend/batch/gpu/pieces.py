"""Cut a batch into pieces that fit the card, and carry them there and back."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
import torch

from lpbackend.batch.data import Arrays, Batch, BatchResult
from lpbackend.batch.gpu.simplex import optimise
from lpbackend.batch.gpu.tableaus import Start, Tableaus
from lpbackend.batch.gpu.verdicts import read_answers
from lpbackend.batch.host import shared_start
from lpbackend.core.errors import DeviceError
from lpbackend.gpu.devices import free_bytes

# At the peak: A, its scaled copy, the tableau, and the unfinished ones before and after a drop.
LIVE_MATRICES = 5
LIVE_VECTORS = 30
MEMORY_SHARE = 0.8

SomeArrays = TypeVar("SomeArrays", bound=Arrays)


def solve_in_pieces(batch: Batch, card: str) -> BatchResult:
    """Solve on a card. The answers are arrays of the batch's kind, and in the batch's place."""
    is_host = isinstance(batch.sense, np.ndarray)
    home = None if is_host else str(batch.sense.device)
    answers = (
        BatchResult.allocate(batch) if is_host else BatchResult.allocate(batch, torch, device=home)
    )
    tableau = shared_start(batch, to_host)
    start = None if tableau is None else Start.copy_of(tableau, card)
    first, size = 0, min(batch.count, _piece_size(batch, card))
    while first < batch.count:
        if size == 0:
            raise DeviceError(
                f"One problem of {batch.row_count} x {batch.column_count} needs about "
                f"{_bytes_each(batch):,} bytes, but {card} has {free_bytes(card):,} free."
            )
        piece = slice(first, first + size)
        try:
            part = _solve_piece(to_device(batch.take(piece), card), start)
        except torch.cuda.OutOfMemoryError:  # another program has taken memory meanwhile
            size //= 2
            continue
        answers.put(piece, to_host(part) if home is None else to_device(part, home))
        first += size
    return answers


def to_device(arrays: SomeArrays, device: str) -> SomeArrays:
    def upload(array: Any) -> Any:
        if isinstance(array, np.ndarray):
            array = torch.from_numpy(_plain(array))
        return array.to(device)

    return arrays.map(upload)


def to_host(arrays: SomeArrays) -> SomeArrays:
    return arrays.map(lambda a: a if isinstance(a, np.ndarray) else a.contiguous().cpu().numpy())


def _plain(array: Any) -> Any:
    """torch refuses negative strides, and warns of an array that is read-only."""
    return array if array.flags.carray and min(array.strides) >= 0 else array.copy()


def _solve_piece(batch: Batch, start: Start | None) -> BatchResult:
    start = start or Start.at_logicals(batch.matrix)
    tableaus = Tableaus.load(batch, start)
    optimise(tableaus)
    return read_answers(batch, start, tableaus)


def _piece_size(batch: Batch, card: str) -> int:
    return int(MEMORY_SHARE * free_bytes(card)) // _bytes_each(batch)


def _bytes_each(batch: Batch) -> int:
    m, n = batch.row_count, batch.column_count
    return 8 * (LIVE_MATRICES * (m + 2) * n + LIVE_VECTORS * (m + n))
