"""All that goes between an algebra on a device and the host during a run of pivots.

Waiting is what costs. Wherever the steps run, a pivot waits twice: once to learn who enters and
once to learn who leaves. Everything else rides along with those two copies, and no upload waits.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from torch import Tensor

from lpbackend.core.tolerances import UNCHECKED_GPU_PIVOT
from lpbackend.core.types import Reals
from lpbackend.gpu.matrices import send, upload

Parts = list[tuple[Any, int]]  # blocks, and how many of their first rows


class Transfer:
    """Copies the pivot row and column to the host when a step there needs them.

    The steps on the device say which vectors they hold there, in `holds_values` for the basic
    values and `holds_costs` for the reduced costs.
    """

    def __init__(self, algebra: Any) -> None:
        self.algebra = weakref.proxy(algebra)  # without a cycle, the GPU's memory is freed at once
        self.device: torch.device = algebra.row_block.array.device
        self.method = "dual"
        self.holds_values = False
        self.holds_costs = False
        self.flip_count = 0  # of a ratio test on the device
        self.on_arrival: Callable[[], None] | None = None  # pricing that awaits both vectors
        self.has_row = self.has_column = True  # the host's copies are current
        self.has_flip_change = False
        self.unchecked: tuple[Tensor, float] | None = None  # the last pivot, found both ways
        self.late_error = 0.0
        self.indices: Any = None  # the `IndexStore` of a dense inverse

    def send(self, *vectors: Any) -> Tensor:
        """Return host vectors of one length as the rows of a tensor on the device."""
        return send(np.array(vectors, dtype=np.float64), self.device)

    def read(self, *vectors: Tensor) -> Reals:
        """Return vectors of the device end to end, for one wait."""
        if self.unchecked is None:
            return (torch.cat(vectors) if len(vectors) > 1 else vectors[0]).cpu().numpy()
        (found, assumed), self.unchecked = self.unchecked, None
        values: Reals = torch.cat((*vectors, found)).cpu().numpy()
        self.late_error = abs(values[-1] / assumed - 1.0) if np.isfinite(values[-1]) else 1.0
        return values[:-1]

    def flips_arrive(self) -> int:
        if self.holds_costs:
            return self.flip_count
        if self.algebra.flips.count:
            block = self.algebra.flip_block
            upload(block.array, block.mirror)
        return int(self.algebra.flips.count)

    def row_is_ready(self) -> None:
        self.has_row = False
        if not self.holds_costs:
            self._deliver(self._row_parts())

    def column_is_ready(self, has_flip_change: bool) -> None:
        self.has_column, self.has_flip_change = False, has_flip_change
        if self.indices is not None:  # With both steps on the device, only scalars are to cross.
            self.indices.may_upload = not (self.holds_values and self.holds_costs)
        if not self.holds_values:
            self._deliver(self._column_parts())

    def fetch_row(self) -> None:
        if not self.has_row:
            self._download(self._row_parts())

    def check_pivot(self, position: int, entering: int) -> float:
        """Put the pivot in the host's row and column; return any error found in the one before.

        The ratio test has left it in one of the two. A large pivot is taken on trust for the
        other, and compared when the next copy comes down.
        """
        algebra = self.algebra
        knows_row = self.has_row or (self.method == "dual" and self.holds_costs)
        if not (knows_row and self.has_column):
            if self.method == "dual":
                known, copy, place = algebra.row.value[entering], algebra.column.value, position
                missing = algebra.column_block.array[0, place : place + 1]
            else:
                known, copy, place = algebra.column.value[position], algebra.row.value, entering
                missing = algebra.row_block.array[0, place : place + 1]
            copy[place] = self.recheck(known, missing)
        error, self.late_error = self.late_error, 0.0
        return error if algebra.update_count else 0.0

    def recheck(self, known: float, found: Tensor) -> float:
        """Return a pivot as the device found it; or, if it is large, as known, to compare later."""
        if abs(known) < UNCHECKED_GPU_PIVOT:
            return float(self.read(found)[0])
        self.unchecked = (found, known)
        return known

    def _row_parts(self) -> Parts:
        self.has_row = True
        return [(self.algebra.row_block, 2 if self.algebra.wants_edge_products else 1)]

    def _column_parts(self) -> Parts:
        self.has_column = True
        count = 3 if self.has_flip_change else 2 if self.algebra.wants_dse_tau else 1
        return [(self.algebra.column_block, count)]

    def _deliver(self, parts: Parts) -> None:
        confirm, self.on_arrival = self.on_arrival, None
        if confirm is not None and self.holds_values:
            parts += self._column_parts()
        elif confirm is not None:  # Dual steepest edge needs only ρ of the whole row.
            is_steepest = self.algebra.wants_dse_tau
            parts += [(self.algebra.inverse_row_block, 1)] if is_steepest else self._row_parts()
        self._download(parts)
        if confirm is not None:
            confirm()

    def _download(self, parts: Parts) -> None:
        """One block needs no launch, since its rows lie end to end. ρ follows from the row."""
        algebra = self.algebra
        values = self.read(*(block.array[:count].view(-1) for block, count in parts))
        for block, count in parts:
            size = count * block.width
            block.mirror[:count], values = values[:size].reshape(count, block.width), values[size:]
            if block is algebra.row_block:
                logicals = block.mirror[0, algebra.column_count :]
                np.negative(logicals, out=algebra.inverse_row_block.mirror[0])
