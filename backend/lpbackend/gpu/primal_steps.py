"""Primal pricing and the primal ratio test in tensor operations.

The classes are the twins of the host's classes of those names, in `simplex/pricing/` and
`simplex/primal_ratio_test.py`, where their mathematics stands. A choice waits for the GPU once.
"""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np
import torch
from torch import Tensor

from lpbackend.core.tolerances import DEVEX_DRIFT, LEAST_PRIMAL_WEIGHT
from lpbackend.gpu.breakpoints import Breakpoints
from lpbackend.gpu.device_state import BasicValues, ReducedCosts
from lpbackend.simplex.bound_flipping import HarrisTolerance, least_pivot
from lpbackend.simplex.primal_ratio_test import set_primal_step
from lpbackend.simplex.ratio_test.base import RatioTestRule
from lpbackend.simplex.step import Pivot


class PrimalDantzig(ReducedCosts):
    """All weights are 1. The other rules build on this one, which also moves the reduced costs."""

    method = "primal"
    given_count, found_count = 1, 3

    def __init__(self, state: Any) -> None:
        super().__init__(state)
        self.weight = torch.empty_like(self.cost)

    def reset(self) -> None:
        self.weight.fill_(1.0)

    def find(self, *given: Tensor) -> tuple[Tensor, ...]:
        rate = -(self.side * self.cost)
        if self.has_free:
            rate.addcmul_(self.is_free, self.cost.abs())
        best, index = torch.where(rate > given[0], self.merits(rate), 0.0).max(0, keepdim=True)
        return best, index, self.cost[index]

    def choose(self, pivot: Pivot) -> bool:
        merit, entering, cost = self.scan(self.state.tolerances.dual, variant=(self.has_free,))
        pivot.set_entering(int(entering), self.state.value[int(entering)], cost)
        return bool(merit > 0.0)

    def update(self, pivot: Pivot) -> None:
        if pivot.position < 0:
            self.side[pivot.entering].fill_(self.state.side[pivot.entering])
            return
        self.update_weights(pivot)
        step = pivot.reduced_cost / pivot.element
        self.exchange(pivot, step, pivot.leaving_cost_change - step)

    def merits(self, rate: Tensor) -> Tensor:
        return rate.square() / self.weight

    def update_weights(self, pivot: Pivot) -> None:
        pass


class PrimalBland(PrimalDantzig):
    """The improving variable with the lowest index enters."""

    def load(self) -> None:
        super().load()
        self.state.breaks_ties_by_index = True

    def merits(self, rate: Tensor) -> Tensor:
        return torch.arange(len(rate), 0, -1, dtype=rate.dtype, device=rate.device)


class PrimalWeighted(PrimalDantzig):
    """A rule that measures the length of an edge in the variables of a reference set."""

    is_reference: Tensor

    def load(self) -> None:
        super().load()
        self.variable = self.transfer.send(self.state.header.variable)[0].long()

    def update(self, pivot: Pivot) -> None:
        super().update(pivot)
        if pivot.position >= 0:
            self.variable[pivot.position].fill_(pivot.entering)

    def exact_weight(self, entering: int) -> Tensor:
        counted = self.is_reference[self.variable]
        return self.is_reference[entering] + counted @ self.column.square()


class PrimalDevex(PrimalWeighted):
    """The GPU itself decides on a new reference framework, which saves a wait."""

    def reset(self) -> None:
        super().reset()
        self.is_reference = self.transfer.send(~self.basic_flags())[0]

    def update_weights(self, pivot: Pivot) -> None:
        exact = self.exact_weight(pivot.entering).clamp_(min=1.0)
        restarts = self.weight[pivot.entering] > DEVEX_DRIFT * exact
        is_nonbasic = torch.ones_like(self.weight).index_fill_(0, self.variable, 0.0)
        self.is_reference = torch.where(restarts, is_nonbasic, self.is_reference)
        carried = torch.where(restarts, 1.0, exact) / pivot.element**2
        kept = torch.where(restarts, 1.0, self.weight)
        torch.maximum(kept, carried * self.row.square(), out=self.weight)
        torch.clamp(carried, min=1.0, out=self.weight[pivot.leaving])


class PrimalSteepestEdge(PrimalWeighted):
    """The reference set is always the structural variables."""

    def reset(self) -> None:
        super().reset()
        is_structural = np.arange(self.state.variable_count) < self.state.column_count
        self.is_reference = self.transfer.send(is_structural)[0]

    def load(self) -> None:
        super().load()
        self.algebra.wants_edge_products = True

    def update_weights(self, pivot: Pivot) -> None:
        exact = self.exact_weight(pivot.entering)
        ratio = self.row / pivot.element
        change = (ratio * exact).sub_(self.algebra.row_block.array[1], alpha=2.0)
        # The new edge moves j by 1 and the entering variable by the ratio, at the least.
        entering_counts = float(pivot.entering < self.state.column_count)
        least = torch.addcmul(self.is_reference, ratio, ratio, value=entering_counts)
        self.weight.addcmul_(ratio, change).clamp_(min=least.add_(LEAST_PRIMAL_WEIGHT))
        carried = exact / pivot.element**2
        torch.clamp(carried, min=LEAST_PRIMAL_WEIGHT, out=self.weight[pivot.leaving])


class PrimalRatioTest(BasicValues):
    """Takes no long steps in phase 1: each would transfer long vectors."""

    method = "primal"
    given_count, found_count = 3, 5

    def __init__(self, state: Any, rule: RatioTestRule) -> None:
        super().__init__(state)
        self.tolerance = HarrisTolerance(rule)

    def find(self, *given: Tensor) -> tuple[Tensor, ...]:
        direction, least, harris_tolerance = given
        falls = self.column * direction > 0.0
        slack = torch.where(falls, self.value - self.lower, self.upper - self.value)
        breakpoints = Breakpoints(self.column.abs(), slack, least, harris_tolerance)
        if self.state.breaks_ties_by_index:
            index = breakpoints.choose_lowest_index(self.variable)
        else:
            index = breakpoints.choose_by_harris()
        vectors = (breakpoints.magnitude, slack, self.value, self.column)
        return index, *(vector[index] for vector in vectors)

    def choose(self, pivot: Pivot) -> bool:
        least = least_pivot(self.state.tolerances, self.algebra.update_count)
        harris_tolerance = self.tolerance.advance(self.state.tolerances.primal)
        variant = (self.state.breaks_ties_by_index,)
        found = self.scan(pivot.direction, least, harris_tolerance, variant=variant)
        position, magnitude, room, value, element = found
        pivot.position, pivot.passed = int(position), 0
        pivot.element = self.algebra.column.value[pivot.position] = element
        room = room if magnitude > 0.0 else inf
        return set_primal_step(self.state, pivot, value, room, self.tolerance.growth)

    def update(self, pivot: Pivot) -> None:
        self.has_moved = True
        self.value.sub_(self.column, alpha=pivot.step)
        if pivot.position >= 0:
            self.value[pivot.position].fill_(pivot.entering_value + pivot.step)
            self.record_entering(pivot)
