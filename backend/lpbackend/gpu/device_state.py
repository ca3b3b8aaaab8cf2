"""The two halves of the simplex state, as a step holds them on the device (see `simplex.step`)."""

from __future__ import annotations

import weakref
from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor

from lpbackend.core.types import Reals
from lpbackend.gpu.graphs import Replayed
from lpbackend.gpu.matrices import upload
from lpbackend.gpu.transfer import Transfer
from lpbackend.simplex.step import Pivot


class DeviceVectors:
    """Each vector is a row of one table, so that a half, or one entry of it, is a single copy.

    The scan of a step is one CUDA graph. So `find`, and all that it calls, may read only tensors
    that stay in place, and may branch only on the `variant`.
    """

    method: str
    given_count: int  # So many numbers go up for a scan, and so many come down.
    found_count: int

    def __init__(self, state: Any) -> None:
        self.state = state
        self.algebra = state.algebra
        self.transfer: Transfer = state.algebra.transfer
        self.row: Tensor = self.algebra.row_block.array[0]
        self.column: Tensor = self.algebra.column_block.array[0]
        self.has_moved = False  # since `load`
        self.given, self.found = map(self.row.new_zeros, (self.given_count, self.found_count))
        self.written = [self.found]  # all that `find` writes
        self.last_given: tuple[float, ...] = ()
        self.scans: dict[tuple[bool, ...], Replayed] = {}

    def scan(self, *given: float, variant: tuple[bool, ...] = ()) -> Reals:
        """Return the numbers of `find`, for at most two launches and one wait."""
        if given != self.last_given:
            upload(self.given, np.array(given, dtype=np.float64))
            self.last_given = given
        if variant not in self.scans:
            self.scans[variant] = Replayed(partial(_find, weakref.proxy(self)), self.written)
        self.scans[variant]()
        return self.transfer.read(self.found)

    def find(self, *given: Tensor) -> tuple[Tensor, ...]:
        """Return short vectors that describe the best candidate."""
        raise NotImplementedError

    def reset(self) -> None:
        """Start afresh at the present basis. This is also called before the first `load`."""

    def basic_flags(self) -> Any:
        flags = np.zeros(self.state.variable_count, dtype=bool)
        flags[np.asarray(self.state.header.variable)] = True
        return flags


def _find(step: DeviceVectors) -> None:
    found = torch.cat(step.find(*step.given))
    step.found[: len(found)].copy_(found)


class BasicValues(DeviceVectors):
    """By position: the value, the bounds, the number and the pricing weight of a basic variable."""

    def __init__(self, state: Any) -> None:
        super().__init__(state)
        self.table = self.column.new_ones((5, state.row_count))
        self.value, self.lower, self.upper, self.variable, self.weight = self.table

    def load(self) -> None:
        state = self.state
        self.transfer.method, self.transfer.holds_values, self.has_moved = self.method, True, False
        vectors = (state.basic_value, state.basic_lower, state.basic_upper)
        self.table[:4].copy_(self.transfer.send(*vectors, state.header.variable))

    def store(self) -> None:
        self.transfer.holds_values = False
        if self.has_moved:
            table = self.transfer.read(self.table.view(-1)).reshape(self.table.shape)
            np.asarray(self.state.basic_value)[:] = table[0]
            np.asarray(self.state.basic_lower)[:] = table[1]
            np.asarray(self.state.basic_upper)[:] = table[2]
            self.store_weights(table[4])

    def store_weights(self, weight: Any) -> None:
        pass

    def record_entering(self, pivot: Pivot) -> None:
        self.lower[pivot.position].fill_(self.state.lower[pivot.entering])
        self.upper[pivot.position].fill_(self.state.upper[pivot.entering])
        self.variable[pivot.position].fill_(pivot.entering)


class ReducedCosts(DeviceVectors):
    """By variable: the reduced cost, the side, whether it is free, and the range of its bounds."""

    def __init__(self, state: Any) -> None:
        super().__init__(state)
        self.table = self.row.new_zeros((4, state.variable_count))
        self.cost, self.side, self.is_free, self.bound_range = self.table
        self.has_free = self.has_boxed = False

    def load(self) -> None:
        state = self.state
        self.transfer.method, self.transfer.holds_costs, self.has_moved = self.method, True, False
        self.transfer.flip_count = 0
        is_free = np.asarray(state.is_free)
        self.has_free = bool(is_free.any())
        side = np.where(is_free, 0.0, state.side)
        bound_range = np.subtract(state.upper, state.lower)
        self.has_boxed = bool(np.any((bound_range > 0.0) & (bound_range < np.inf)))
        self.table.copy_(self.transfer.send(state.reduced_cost, side, is_free, bound_range))

    def store(self) -> None:
        self.transfer.holds_costs = False
        if self.has_moved:
            state = self.state
            cost, side = self.transfer.read(self.cost, self.side).reshape(2, -1)
            np.asarray(state.reduced_cost)[:] = cost
            flipped = side * state.side < 0.0
            np.copyto(np.asarray(state.side), side, where=flipped)
            bound = np.where(side > 0.0, state.lower, state.upper)
            np.copyto(np.asarray(state.value), bound, where=flipped)

    def exchange(self, pivot: Pivot, step: float, leaving_cost: float) -> None:
        """Move the reduced costs along the row, and let the two variables change places."""
        self.has_moved = True
        self.cost.sub_(self.row, alpha=step)
        self.table[:3, pivot.entering].zero_()
        self.cost[pivot.leaving].fill_(leaving_cost)
        self.side[pivot.leaving].fill_(self.state.side[pivot.leaving])
