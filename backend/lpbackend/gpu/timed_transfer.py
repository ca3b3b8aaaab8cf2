"""The transfer of a timed solve, which charges its copies to "transfer"."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lpbackend.gpu.transfer import Transfer
from lpbackend.simplex.timing import ACCOUNTS, Stopwatch


def _timed(copy: Callable[..., Any]) -> Callable[..., Any]:
    def timed_copy(transfer: TimedTransfer, *vectors: Any) -> Any:
        interrupted = transfer.stopwatch.charge(ACCOUNTS.index("transfer"))
        result = copy(transfer, *vectors)
        transfer.stopwatch.charge(interrupted)
        return result

    return timed_copy


class TimedTransfer(Transfer):
    """A transfer that switches the stopwatch to its own account for each copy."""

    def __init__(self, algebra: Any, stopwatch: Stopwatch) -> None:
        super().__init__(algebra)
        self.stopwatch = stopwatch

    send = _timed(Transfer.send)
    read = _timed(Transfer.read)
    flips_arrive = _timed(Transfer.flips_arrive)
