"""The checks of `host/certificates.py` for a whole batch at once. A NaN fails each."""

from __future__ import annotations

import torch
from torch import Tensor

from lpbackend.batch.data import Batch
from lpbackend.batch.tensors import times
from lpbackend.core import tolerances


class TensorCertificates:
    """Each method says for which problems, taken as minima, the evidence holds."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.cost: Tensor = batch.sense[:, None] * batch.cost
        self.magnitudes: Tensor = batch.matrix.abs()

    def crossed_bounds(self) -> Tensor:
        batch = self.batch
        of_columns, of_rows = batch.lower > batch.upper, batch.row_lower > batch.row_upper
        return torch.any(of_columns, dim=1) | torch.any(of_rows, dim=1)

    def feasible(self, x: Tensor) -> Tensor:
        """`x` is within its bounds already."""
        activity = times(self.batch.matrix, x)
        violation = torch.maximum(self.batch.row_lower - activity, activity - self.batch.row_upper)
        allowed = tolerances.BATCH_PROOF * times(self.magnitudes, x.abs()).clamp(min=1.0)
        return (violation <= allowed).all(dim=1)

    def usable(self, y: Tensor) -> Tensor:
        """Clear the multipliers that point at an infinite bound: any y gives a valid bound."""
        side = torch.where(y > 0.0, self.batch.row_lower, self.batch.row_upper)
        return torch.where(side.isinf(), 0.0, y)

    def closes_gap(self, objective: Tensor, y: Tensor) -> Tensor:
        gap = (objective - self._dual_terms(self.cost, y).sum(dim=1)).abs()
        size = objective.abs() + self.cost.abs().amax(dim=1).clamp(max=1.0) + tolerances.BATCH_PROOF
        return gap / size <= tolerances.BATCH_PROOF

    def infeasible(self, farkas: Tensor) -> Tensor:
        y = self.usable(farkas / farkas.abs().amax(dim=1, keepdim=True))
        terms = self._dual_terms(torch.zeros_like(self.cost), y)
        return terms.sum(dim=1) > tolerances.BATCH_MARGIN * (1.0 + terms.abs().sum(dim=1))

    def is_unbounded_ray(self, ray: Tensor) -> Tensor:
        batch = self.batch
        ray = torch.where(torch.where(ray > 0.0, batch.upper, batch.lower).isinf(), ray, 0.0)
        change = times(batch.matrix, ray)
        is_open = torch.where(change > 0.0, batch.row_upper, batch.row_lower).isinf()
        is_level = change.abs() <= tolerances.BATCH_CANCELLATION * times(self.magnitudes, ray.abs())
        terms = self.cost * ray
        descends = terms.sum(dim=1) < -tolerances.BATCH_MARGIN * terms.abs().sum(dim=1)
        return descends & (is_open | is_level).all(dim=1)

    def _dual_terms(self, cost: Tensor, y: Tensor) -> Tensor:
        """Return the terms of the lower bound on cost·x that the multipliers y prove."""
        batch = self.batch
        reduced = cost - times(batch.matrix.mT, y)
        magnitude = cost.abs() + times(self.magnitudes.mT, y.abs())
        cap = tolerances.BATCH_LARGEST_CANCELLATION * (1.0 + cost.abs().amax(dim=1, keepdim=True))
        side = torch.where(reduced > 0.0, batch.lower, batch.upper)
        share = torch.full_like(reduced, tolerances.BATCH_ROUND_OFF)
        share.masked_fill_(side.isinf(), tolerances.BATCH_CANCELLATION)
        is_zero = reduced.abs() <= torch.minimum(share * magnitude, cap)
        of_rows = y * torch.where(y > 0.0, batch.row_lower, batch.row_upper)
        terms = (reduced * side).masked_fill_(is_zero, 0.0), of_rows.masked_fill_(y == 0.0, 0.0)
        return torch.cat(terms, dim=1)
