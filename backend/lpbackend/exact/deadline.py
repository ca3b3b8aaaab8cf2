"""A time limit that long computations look at as they go."""

from __future__ import annotations

import math
import time


class OutOfTime(Exception):
    """The deadline has passed."""


class Deadline:
    """The moment that lies some seconds from now. None is never."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = math.inf if seconds is None else time.perf_counter() + seconds

    def check(self) -> None:
        if time.perf_counter() >= self._end:
            raise OutOfTime
