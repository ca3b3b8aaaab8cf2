"""Limits, Ctrl-C, the callback and the progress log: all that watches a running solve."""

from __future__ import annotations

import sys
from typing import Any

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.cpython.time import perf_counter
from cython.cimports.libc.math import INFINITY

from lpbackend.core.log import write_line
from lpbackend.core.result import Progress, Status

if not cython.compiled:
    from lpbackend.core.types import Flag

LOOK_SECONDS = cython.declare(cython.double, 0.2)  # Signals and the callback wait no longer.
LOG_SECONDS = cython.declare(cython.double, 1.0)


class Monitor:
    """Loops write their progress to the fields and ask `must_stop` often; it is cheap."""

    def __init__(self, options: Any, sense: float = 1.0) -> None:
        self.started = perf_counter()
        limit = options.time_limit
        self.deadline = INFINITY if limit is None else self.started + limit
        limit = options.iteration_limit
        self.iteration_limit = sys.maxsize if limit is None else limit
        self.callback = options.callback
        self.verbose = options.verbose
        self.sense = sense
        self.next_look = self.started + LOOK_SECONDS
        self.next_log = self.started + LOG_SECONDS
        self.iterations = 0
        self.objective = 0.0
        self.is_stopped = False
        self.reason: Any = None  # It is the Status, once the solve is stopped.

    def seconds(self) -> float:
        elapsed: float = perf_counter() - self.started
        return elapsed

    def must_stop(self) -> Flag:
        """Say whether time is up or the user has asked to stop. A callback's error passes on."""
        now: float = perf_counter()
        if not self.is_stopped and (now >= self.next_look or now >= self.deadline):
            with cython.gil:
                self.look(now)
        return self.is_stopped

    def poll(self) -> Flag:
        """`must_stop`, for code that is not compiled."""
        return self.must_stop()

    def may_pivot(self) -> Flag:
        """Say whether the iteration limit allows one more pivot, and stop the solve if not."""
        if self.iterations == 0 and self.callback is not None:
            self.next_look = 0.0  # Even a short solve reports once, after its first pivot.
        if self.iterations < self.iteration_limit:
            return True
        with cython.gil:
            self.reach_iteration_limit()
        return not self.is_stopped

    def may_iterate(self) -> Flag:
        """`may_pivot`, for code that is not compiled."""
        return self.may_pivot()

    def reach_iteration_limit(self) -> None:
        """Stop the solve. A subclass may raise the limit instead."""
        self.stop(Status.ITERATION_LIMIT)

    def stop(self, reason: Any) -> None:
        if not self.is_stopped:
            self.is_stopped = True
            self.reason = reason

    def look(self, now: float) -> None:
        self.next_look = now + LOOK_SECONDS
        if now >= self.deadline:
            self.stop(Status.TIME_LIMIT)
            return
        try:
            PyErr_CheckSignals()
            if self.verbose and now >= self.next_log:
                self.next_log = now + LOG_SECONDS
                self.log(self.progress_line())
            self.call_back()
        except KeyboardInterrupt:
            self.stop(Status.INTERRUPTED)

    def call_back(self) -> None:
        if self.callback is not None and self.callback(self.progress()):
            self.stop(Status.INTERRUPTED)

    def progress(self) -> Any:
        return Progress(self.iterations, self.sense * self.objective, self.seconds())

    def progress_line(self) -> str:
        return f"{self.iterations:>9} iterations, objective {self.sense * self.objective:.9g}"

    def log(self, message: str) -> None:
        if self.verbose:
            write_line(f"[{self.seconds():8.3f} s] {message}")
