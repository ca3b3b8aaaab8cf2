"""The rules of `simplex.primal_pricing` and `simplex.primal_ratio_test` in tensor operations."""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np
import torch
from torch import Tensor

from lpbackend.core.tolerances import LEAST_PRIMAL_WEIGHT
from lpbackend.gpu.breakpoints import Breakpoints
from lpbackend.gpu.device_state import BasicValues, ReducedCosts
from lpbackend.simplex.bound_flipping import least_pivot
from lpbackend.simplex.step import Pivot, RatioRule

DEVEX_DRIFT = 9.0


class PrimalDantzig(ReducedCosts):
    """All weights are 1. The other rules build on this one, which also moves the reduced costs."""

    method = "primal"

    def __init__(self, state: Any) -> None:
        super().__init__(state)
        self.weight = torch.ones_like(self.cost)

    def reset(self) -> None:
        self.weight.fill_(1.0)

    def load(self) -> None:
        super().load()
        self.algebra.wants_dse_tau = self.algebra.wants_edge_products = False
        self.state.breaks_ties_by_index = False

    def choose(self, pivot: Pivot) -> bool:
        rate = -(self.side * self.cost)
        if self.has_free:
            rate.addcmul_(self.is_free, self.cost.abs())
        merits = torch.where(rate > self.state.tolerances.dual, self.merits(rate), 0.0)
        best, index = merits.max(0, keepdim=True)
        merit, entering, cost = self.transfer.read(best, index, self.cost[index])
        if not merit > 0.0:
            return False
        pivot.entering = int(entering)
        pivot.entering_value = self.state.value[pivot.entering]
        pivot.reduced_cost = cost
        pivot.direction = 1.0 if cost < 0.0 else -1.0
        return True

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
    def __init__(self, state: Any) -> None:
        super().__init__(state)
        self.reset()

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
    """The reference set is the structurals, for good."""

    def __init__(self, state: Any) -> None:
        super().__init__(state)
        self.is_reference = self.transfer.send(
            np.arange(state.variable_count) < state.column_count
        )[0]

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
        torch.clamp(
            exact / pivot.element**2, min=LEAST_PRIMAL_WEIGHT, out=self.weight[pivot.leaving]
        )


class PrimalRatioTest(BasicValues):
    """Takes no long steps in phase 1: each would send long vectors over the transfer."""

    method = "primal"

    def __init__(self, state: Any, rule: RatioRule) -> None:
        super().__init__(state)
        self.rule = rule

    def choose(self, pivot: Pivot) -> bool:
        position, magnitude, slack, value, element = self.find_blocker(pivot.direction)
        least_slack = self.rule.growth * self.state.tolerances.primal
        length = max(slack, least_slack) / magnitude if magnitude > 0.0 else inf
        far = (self.state.upper if pivot.direction > 0.0 else self.state.lower)[pivot.entering]
        pivot.passed = 0
        if abs(far - pivot.entering_value) <= length:
            pivot.position, pivot.step = -1, far - pivot.entering_value
            return bool(abs(far) < inf)

        pivot.position, pivot.step = int(position), pivot.direction * length
        pivot.element = self.algebra.column.value[pivot.position] = element
        leaving = self.state.header.variable[pivot.position]
        value -= pivot.step * element
        lower, upper = self.state.lower[leaving], self.state.upper[leaving]
        at_lower = value - lower <= upper - value
        pivot.leaving_side = 1.0 if at_lower else -1.0
        pivot.leaving_value = (lower if at_lower else upper) if slack > least_slack else value
        return True

    def find_blocker(self, direction: float) -> list[float]:
        self.rule.advance()
        falls = self.column > 0.0 if direction > 0.0 else self.column < 0.0
        slack = torch.where(falls, self.value - self.lower, self.upper - self.value)
        least = least_pivot(self.state.tolerances, self.algebra.update_count)
        harris_tolerance = self.rule.share * self.state.tolerances.primal
        breakpoints = Breakpoints(self.column.abs(), slack, least, harris_tolerance)
        if self.state.breaks_ties_by_index:
            index = breakpoints.choose_lowest_index(self.variable)
        else:
            index = breakpoints.choose_by_harris()
        chosen = (
            vector[index] for vector in (breakpoints.magnitude, slack, self.value, self.column)
        )
        return list(self.transfer.read(index, *chosen))

    def update(self, pivot: Pivot) -> None:
        self.has_moved = True
        self.value.sub_(self.column, alpha=pivot.step)
        if pivot.position >= 0:
            self.value[pivot.position].fill_(pivot.entering_value + pivot.step)
            self.record_entering(pivot)
