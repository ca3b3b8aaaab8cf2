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
    given_count, found_count = 1, 5

    def find(self, *given: Tensor) -> tuple[Tensor, ...]:
        violation = torch.maximum(self.lower - self.value, self.value - self.upper)
        merits = torch.where(violation > given[0], self.merits(violation), 0.0)
        best, index = merits.max(0, keepdim=True)
        return best, index, self.table[:3, index].view(-1)

    def choose(self, pivot: Pivot) -> bool:
        merit, position, value, lower, upper = self.scan(self.state.tolerances.primal)
        pivot.set_leaving(int(position), value, lower, upper)
        return bool(merit > 0.0)

    def update(self, pivot: Pivot) -> None:
        self.has_moved = True
        if self.algebra.flip_change.count:
            self.value.sub_(self.algebra.column_block.array[2])
        element = self.algebra.column.value[pivot.position]
        self.update_weights(pivot, element)
        leaving = self.value[pivot.position]
        if self.algebra.flip_change.count:  # The flips have changed the violation.
            step = (leaving - pivot.leaving_value) / element
            self.value.addcmul_(self.column, step, value=-1.0)
            torch.add(step, pivot.entering_value, out=leaving)
        else:
            self.value.sub_(self.column, alpha=pivot.violation / element)
            leaving.fill_(pivot.entering_value + pivot.violation / element)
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
        length = inverse_row @ inverse_row
        change = (self.column * length).sub_(self.algebra.column_block.array[1], alpha=2 * element)
        self.weight.addcmul_(self.column, change, value=element**-2)
        torch.div(length, element**2, out=self.weight[pivot.position])
        self.weight.clamp_(min=LEAST_DUAL_WEIGHT)


class DualRatioTest(ReducedCosts):
    """Chooses the entering variable, and makes the dual update and the bound flips."""

    method = "dual"
    given_count, found_count = 4, 8

    def __init__(self, state: Any, rule: RatioTestRule) -> None:
        super().__init__(state)
        self.rule, self.tolerance = rule, HarrisTolerance(rule)
        self.flips: Tensor = self.algebra.flip_block.array[0]
        self.number = torch.arange(len(self.row), dtype=self.row.dtype, device=self.transfer.device)
        self.passed = torch.zeros_like(self.row, dtype=torch.bool)
        self.written += [self.passed, self.flips]

    @property
    def takes_long_steps(self) -> bool:
        is_allowed = self.rule.passes_breakpoints and not self.state.breaks_ties_by_index
        return is_allowed and self.has_boxed

    def find(self, *given: Tensor) -> tuple[Tensor, ...]:
        sign, least, harris_tolerance, slope = given
        rate = self.row * sign
        side = torch.addcmul(self.side, self.is_free, rate.sign()) if self.has_free else self.side
        breakpoints = Breakpoints(side * rate, side * self.cost, least, harris_tolerance)
        flip_totals: tuple[Tensor, ...] = ()
        if self.state.breaks_ties_by_index:
            index = breakpoints.choose_lowest_index(self.number)
        elif self.takes_long_steps:
            index, passed = breakpoints.choose_long_step(slope, self.bound_range)
            self.passed.copy_(passed)
            self.flips.copy_(torch.where(passed, side * self.bound_range, 0.0))
            flip_totals = (torch.stack((self.side, self.cost, self.row)) @ self.flips,)
        else:
            index = breakpoints.choose_by_harris()
        chosen = (vector[index] for vector in (breakpoints.magnitude, side, self.cost, self.row))
        return index, *chosen, *flip_totals

    def choose(self, pivot: Pivot) -> bool:
        least = least_pivot(self.state.tolerances, self.algebra.update_count)
        harris_tolerance = self.tolerance.advance(self.state.tolerances.dual)
        variant = self.has_free, self.state.breaks_ties_by_index, self.takes_long_steps
        given = -pivot.leaving_side, least, harris_tolerance, abs(pivot.violation)
        entering, magnitude, *found = self.scan(*given, variant=variant)
        if magnitude > 0.0:
            self.fill_in(pivot, int(entering), found)
        return bool(magnitude > 0.0)

    def fill_in(self, pivot: Pivot, entering: int, found: list[float]) -> None:
        """Complete the pivot. `found` ends with three sums over the bound flips, if any can be."""
        side, cost, element, *flip_totals = found
        flipped_length, flipped_cost, flipped_row = (
            flip_totals if self.takes_long_steps else (0, 0, 0)
        )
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
