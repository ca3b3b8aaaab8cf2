"""The transfer of a timed solve, which charges its copies to "transfer"."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from torch import Tensor

from lpbackend.core.types import Reals
from lpbackend.gpu.transfer import Transfer
from lpbackend.simplex.timing import ACCOUNTS, Stopwatch


class TimedTransfer(Transfer):
    """A transfer that switches the stopwatch to its own account for each copy."""

    def __init__(self, algebra: Any, stopwatch: Stopwatch) -> None:
        super().__init__(algebra)
        self.stopwatch = stopwatch

    def send(self, *vectors: Any) -> Tensor:
        with self._transferring():
            return super().send(*vectors)

    def read(self, *vectors: Tensor) -> Reals:
        with self._transferring():
            return super().read(*vectors)

    def flips_arrive(self) -> int:
        with self._transferring():
            return super().flips_arrive()

    @contextmanager
    def _transferring(self) -> Iterator[None]:
        interrupted = self.stopwatch.charge(ACCOUNTS.index("transfer"))
        yield
        self.stopwatch.charge(interrupted)
