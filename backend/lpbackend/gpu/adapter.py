"""How the compiled loops call a step that runs on a GPU, or beside one that does."""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    from lpbackend.core.types import Flag
    from lpbackend.simplex.step import Pivot, SimplexStep


class DeviceStep(SimplexStep):
    """Passes each call on to a rule that is written in tensor operations."""

    def __init__(self, rule: Any) -> None:
        SimplexStep.__init__(self, rule.state)
        self.rule = rule
        rule.reset()

    def reset(self) -> None:
        with cython.gil:
            self.rule.reset()

    def load(self) -> None:
        with cython.gil:
            self.rule.load()

    def store(self) -> None:
        with cython.gil:
            self.rule.store()

    def choose(self, pivot: Pivot) -> Flag:
        with cython.gil:
            found: Flag = self.rule.choose(pivot)
        return found

    def update(self, pivot: Pivot) -> None:
        with cython.gil:
            self.rule.update(pivot)


class LatePricing(SimplexStep):
    """Pricing on the host beside a ratio test on the device.

    To confirm its choice at once would cost a third wait. So the choice stands, and the weights
    are put right when the vector comes down with the next copy.
    """

    def __init__(self, pricing: SimplexStep) -> None:
        SimplexStep.__init__(self, pricing.state)
        self.pricing = pricing
        algebra: Any = pricing.algebra  # Only a dense algebra has a `transfer`.
        self.transfer = algebra.transfer

    def reset(self) -> None:
        self.pricing.reset()

    def load(self) -> None:
        self.pricing.load()

    def store(self) -> None:
        with cython.gil:
            self.transfer.on_arrival = None
        self.pricing.store()

    def choose(self, pivot: Pivot) -> Flag:
        return self.pricing.choose(pivot)

    def confirm(self, pivot: Pivot) -> Flag:
        with cython.gil:
            self.pivot = pivot
            self.transfer.on_arrival = self.confirm_now
        return True

    def confirm_now(self) -> None:
        self.pricing.confirm(self.pivot)

    def update(self, pivot: Pivot) -> None:
        self.pricing.update(pivot)
