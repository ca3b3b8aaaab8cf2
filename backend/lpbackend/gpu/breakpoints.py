"""The choice of `simplex.breakpoints` in tensor operations, none of which waits.

A candidate blocks at slack / height. One with a height of zero, or an infinite slack, never does.
"""

from __future__ import annotations

from math import inf

import torch
from torch import Tensor

from lpbackend.core.tolerances import POOR_PIVOT_SHARE

GOOD_PIVOT_SHARE = 0.1
WHOLE_SLOPE = 2**32  # losses are summed as integers: a float cumsum on CUDA does not repeat exactly


class Breakpoints:
    def __init__(
        self, height: Tensor, slack: Tensor, least_height: float, allowance: float
    ) -> None:
        blocks = (height > least_height) & (slack < inf)
        self.height = torch.where(blocks, height, 0.0)
        self.ratio = torch.where(blocks, slack / height, inf)
        self.relaxed = torch.where(blocks, (slack + allowance) / height, inf)

    def choose_nearest(self) -> Tensor:
        """Harris: of the candidates that block first, within the allowance, return the highest."""
        return self._heights_within(self.relaxed).argmax(0, keepdim=True)

    def choose_lowest(self, rank: Tensor) -> Tensor:
        """Bland: of those, return the lowest-ranked with a usable pivot."""
        height = self._heights_within(self.relaxed)
        is_usable = (height > 0.0) & (height >= POOR_PIVOT_SHARE * height.max())
        return torch.where(is_usable, rank, inf).argmin(0, keepdim=True)

    def choose_far(self, slope: float, width: Tensor) -> tuple[Tensor, Tensor]:
        """Go on until the slope is spent; return where to stop, and a mask of those passed."""
        blocks = self.height > 0.0
        share = torch.where(blocks, self.height * width / slope, 0.0).clamp_(max=1.0)
        ratio, order = self.ratio.sort(stable=True)
        spent = (share * WHOLE_SLOPE).ceil_().long()[order].cumsum(0)
        last = torch.where(blocks, self.ratio, -inf).max()
        turn = torch.where(spent >= WHOLE_SLOPE, ratio, last).min()
        height = self._heights_within(torch.where(self.ratio >= turn, self.relaxed, inf))
        # Go back from the turn if that is the only way to a good pivot.
        is_good = (height > 0.0) & (height >= (GOOD_PIVOT_SHARE * height.max()).clamp(max=1.0))
        turn = torch.minimum(turn, torch.where(is_good, self.ratio, -inf).max())
        passed = self.ratio < turn
        return torch.where(passed, 0.0, height).argmax(0, keepdim=True), passed

    def _heights_within(self, relaxed: Tensor) -> Tensor:
        return torch.where(self.ratio <= relaxed.min().clamp(min=0.0), self.height, 0.0)
