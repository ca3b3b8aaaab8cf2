"""The two halves of the simplex state, as a step holds them on the device (see `simplex.step`)."""

from __future__ import annotations

from typing import Any

import numpy as np
from torch import Tensor

from lpbackend.gpu.transfer import Transfer
from lpbackend.simplex.step import Pivot


class DeviceVectors:
    """Each vector is a row of one table, so that a half, or one entry of it, is a single copy."""

    method: str

    def __init__(self, state: Any) -> None:
        self.state = state
        self.algebra = state.algebra
        self.transfer: Transfer = state.algebra.transfer
        self.row: Tensor = self.algebra.row_block.array[0]
        self.column: Tensor = self.algebra.column_block.array[0]
        self.has_moved = False  # since `load`

    def reset(self) -> None:
        """Start afresh at the present basis. This is also called before the first `load`."""

    def basic_flags(self) -> Any:
        flags = np.zeros(self.state.variable_count, dtype=bool)
        flags[np.asarray(self.state.header.variable)] = True
        return flags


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
