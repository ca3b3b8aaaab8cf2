"""Dual pricing and the dual ratio test in tensor operations.

Each class is the twin of the host's class of that name, in `simplex/pricing/` or
`simplex/dual_ratio_test.py`, where its mathematics stands. A choice waits for the GPU once.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import torch
from torch import Tensor

from lpbackend.core.tolerances import DEVEX_DRIFT, LEAST_DUAL_WEIGHT
from lpbackend.gpu.breakpoints import Breakpoints
from lpbackend.gpu.device_state import BasicValues, ReducedCosts
from lpbackend.gpu.matrices import upload
from lpbackend.simplex.bound_flipping import HarrisTolerance, least_pivot
from lpbackend.simplex.dual_ratio_test import set_dual_step
from lpbackend.simplex.ratio_test.base import RatioTestRule
from lpbackend.simplex.step import Pivot


class DualDantzig(BasicValues):
    """All weights are 1. The other rules build on this one, which also moves the basic values."""

    method = "dual"

    def choose(self, pivot: Pivot) -> bool:
        violation = torch.maximum(self.lower - self.value, self.value - self.upper)
        merits = torch.where(violation > self.state.tolerances.primal, self.merits(violation), 0.0)
        best, index = merits.max(0, keepdim=True)
        found = self.transfer.read(best, index, self.table[:3, index].view(-1))
        merit, position, value, lower, upper = found
        pivot.set_leaving(int(position), value, lower, upper)
        return bool(merit > 0.0)

    def update(self, pivot: Pivot) -> None:
        self.has_moved = True
        if self.algebra.flip_change.count:
            self.value.sub_(self.algebra.column_block.array[2])
        element = self.algebra.column.value[pivot.position]
        self.update_weights(pivot, element)
        leaving = self.value[pivot.position]
        step = (leaving - pivot.leaving_value) / element
        self.value.addcmul_(self.column, step, value=-1.0)
        torch.add(step, pivot.entering_value, out=leaving)
        self.record_entering(pivot)

    def merits(self, violation: Tensor) -> Tensor:
        return torch.div(violation.square(), self.weight)

    def update_weights(self, pivot: Pivot, element: float) -> None:
        pass


class DualBland(DualDantzig):
    """The violated variable with the lowest index leaves."""

    def load(self) -> None:
        super().load()
        self.state.breaks_ties_by_index = True

    def merits(self, violation: Tensor) -> Tensor:
        merits: Tensor = self.state.variable_count - self.variable
        return merits


class DualDevex(DualDantzig):
    """The GPU itself decides on a new reference framework, which saves a wait."""

    def reset(self) -> None:
        self.weight.fill_(1.0)
        self.is_reference = self.transfer.send(self.basic_flags())[0]

    def load(self) -> None:
        super().load()
        self.is_nonbasic = self.transfer.send(~self.basic_flags())[0]

    def update_weights(self, pivot: Pivot, element: float) -> None:
        counted = self.is_reference * self.is_nonbasic
        exact = (self.is_reference[pivot.leaving] + counted @ self.row.square()).clamp_(min=1.0)
        drift = self.weight[pivot.position] / exact
        restarts = (drift > DEVEX_DRIFT) | (drift < 1.0 / DEVEX_DRIFT)
        self.is_reference = torch.where(restarts, 1.0 - self.is_nonbasic, self.is_reference)
        carried = torch.where(restarts, 1.0, exact) / element**2
        kept = torch.where(restarts, 1.0, self.weight)
        torch.maximum(kept, carried * self.column.square(), out=self.weight)
        torch.clamp(carried, min=1.0, out=self.weight[pivot.position])
        self.is_nonbasic[pivot.entering].fill_(0.0)
        self.is_nonbasic[pivot.leaving].fill_(1.0)


class DualSteepestEdge(DualDantzig):
    """Unlike the host, it never takes a choice back for a wrong weight: that would cost a wait."""

    def load(self) -> None:
        super().load()
        self.algebra.wants_dse_tau = True
        weight = np.asarray(self.state.edge_weight)[np.asarray(self.state.header.variable)]
        upload(self.weight, weight)

    def store_weights(self, weight: Any) -> None:
        np.asarray(self.state.edge_weight)[np.asarray(self.state.header.variable)] = weight

    def update_weights(self, pivot: Pivot, element: float) -> None:
        inverse_row = self.algebra.inverse_row_block.array[0]
        carried = inverse_row @ inverse_row / element**2
        change = (self.column * carried).sub_(self.algebra.column_block.array[1], alpha=2 / element)
        self.weight.addcmul_(self.column, change)
        self.weight[pivot.position].copy_(carried)
        self.weight.clamp_(min=LEAST_DUAL_WEIGHT)


class DualRatioTest(ReducedCosts):
    """Chooses the entering variable, and makes the dual update and the bound flips."""

    method = "dual"

    def __init__(self, state: Any, rule: RatioTestRule) -> None:
        super().__init__(state)
        self.rule, self.tolerance = rule, HarrisTolerance(rule)
        self.flips: Tensor = self.algebra.flip_block.array[0]
        self.number = torch.arange(len(self.row), dtype=self.row.dtype, device=self.transfer.device)

    def choose(self, pivot: Pivot) -> bool:
        rate = self.row * -pivot.leaving_side
        side = torch.addcmul(self.side, self.is_free, rate.sign()) if self.has_free else self.side
        least = least_pivot(self.state.tolerances, self.algebra.update_count)
        harris_tolerance = self.tolerance.advance(self.state.tolerances.dual)
        breakpoints = Breakpoints(side * rate, side * self.cost, least, harris_tolerance)
        flip_totals: tuple[Tensor, ...] = ()
        if self.state.breaks_ties_by_index:
            index = breakpoints.choose_lowest_index(self.number)
        elif self.rule.passes_breakpoints and self.has_boxed:
            slope = abs(pivot.violation)
            index, self.passed = breakpoints.choose_long_step(slope, self.bound_range)
            self.flips.copy_(torch.where(self.passed, side * self.bound_range, 0.0))
            flip_totals = (torch.stack((self.side, self.cost, self.row)) @ self.flips,)
        else:
            index = breakpoints.choose_by_harris()
        chosen = (vector[index] for vector in (breakpoints.magnitude, side, self.cost, self.row))
        entering, magnitude, *found = self.transfer.read(index, *chosen, *flip_totals)
        if magnitude > 0.0:
            self.fill_in(pivot, int(entering), found)
        return bool(magnitude > 0.0)

    def fill_in(self, pivot: Pivot, entering: int, found: list[float]) -> None:
        """Complete the pivot. `found` ends with three sums over the bound flips, if any can be."""
        side, cost, element, *flip_totals = found
        flipped_length, flipped_cost, flipped_row = flip_totals or (0.0, 0.0, 0.0)
        state = self.state
        bound = state.lower[entering] if side > 0.0 else state.upper[entering]
        pivot.entering, pivot.direction = entering, side
        pivot.entering_value = state.value[entering] if state.is_free[entering] else bound
        pivot.element = self.algebra.row.value[entering] = element
        set_dual_step(state, pivot, cost, self.rule.growth)
        pivot.gain = pivot.step * (pivot.violation - flipped_row) + flipped_cost
        self.transfer.flip_count = int(flipped_length > 0.0)

    def update(self, pivot: Pivot) -> None:
        if self.transfer.flip_count:
            self.side.copy_(torch.where(self.passed, -self.side, self.side))
        self.exchange(pivot, pivot.step, -pivot.step)
