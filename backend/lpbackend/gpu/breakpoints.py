"""Harris's ratio test and bound flipping (`simplex/bound_flipping.py`) in tensor operations.

None of them waits for the GPU. A candidate blocks at slack / magnitude. One with a magnitude of
zero, or an infinite slack, never does.
"""

from __future__ import annotations

from math import inf

import torch
from torch import Tensor

from lpbackend.core.tolerances import GOOD_PIVOT_SHARE, POOR_PIVOT_SHARE

SLOPE_UNITS = 2**32  # Slopes are summed as integers, since CUDA's float cumsum does not repeat.


class Breakpoints:
    """The candidates of one ratio test. Each choice returns an index, as a tensor."""

    def __init__(
        self, magnitude: Tensor, slack: Tensor, least_pivot: Tensor, harris_tolerance: Tensor
    ) -> None:
        blocks = (magnitude > least_pivot) & (slack < inf)
        self.magnitude = torch.where(blocks, magnitude, 0.0)
        self.ratio = torch.where(blocks, slack / magnitude, inf)
        self.relaxed = torch.where(blocks, (slack + harris_tolerance) / magnitude, inf)

    def choose_by_harris(self) -> Tensor:
        """Of the candidates that block first, within the tolerance, return the largest pivot."""
        return self._magnitudes_within(self.relaxed).argmax(0, keepdim=True)

    def choose_lowest_index(self, rank: Tensor) -> Tensor:
        """Bland: of those, return the lowest-ranked with a usable pivot."""
        magnitude = self._magnitudes_within(self.relaxed)
        is_usable = (magnitude > 0.0) & (magnitude >= POOR_PIVOT_SHARE * magnitude.max())
        return torch.where(is_usable, rank, inf).argmin(0, keepdim=True)

    def choose_long_step(self, slope: Tensor, bound_range: Tensor) -> tuple[Tensor, Tensor]:
        """Go on until the slope is spent; return where to stop, and a mask of those passed."""
        blocks = self.magnitude > 0.0
        share = torch.where(blocks, self.magnitude * bound_range / slope, 0.0).clamp_(max=1.0)
        ratio, order = self.ratio.sort(stable=True)
        spent = (share * SLOPE_UNITS).ceil_().long()[order].cumsum(0)
        last = torch.where(blocks, self.ratio, -inf).max()
        turn = torch.where(spent >= SLOPE_UNITS, ratio, last).min()
        magnitude = self._magnitudes_within(torch.where(self.ratio >= turn, self.relaxed, inf))
        # Go back from the turn if that is the only way to a good pivot.
        good = (GOOD_PIVOT_SHARE * magnitude.max()).clamp(max=1.0)
        is_good = (magnitude > 0.0) & (magnitude >= good)
        turn = torch.minimum(turn, torch.where(is_good, self.ratio, -inf).max())
        passed = self.ratio < turn
        return torch.where(passed, 0.0, magnitude).argmax(0, keepdim=True), passed

    def _magnitudes_within(self, relaxed: Tensor) -> Tensor:
        return torch.where(self.ratio <= relaxed.min().clamp(min=0.0), self.magnitude, 0.0)
