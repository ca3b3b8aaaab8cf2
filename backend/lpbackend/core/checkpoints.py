"""Checkpoints inside a running simplex, at which a caller may pause it.

They use the iteration limit, so they cost nothing in between. Stopping and resuming would perturb
the costs anew; a checkpoint that lets the run go on changes none of its pivots.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from lpbackend.core.monitor import Monitor
from lpbackend.core.result import Status


@dataclass(slots=True, eq=False)
class Checkpoint:
    """`decide` returns the number of pivots until it is to be asked again, or 0 to pause."""

    decide: Callable[[], float]
    iteration: float
    has_paused: bool = False


class CheckpointMonitor(Monitor):
    """A monitor whose iteration limit is the next checkpoint, or else the user's."""

    checkpoints: tuple[Checkpoint, ...] = ()
    callback_error: Exception | None = None

    def call_back(self) -> None:
        try:
            super().call_back()
        except Exception as error:
            self.callback_error = error
            raise

    @contextmanager
    def watching(self, decide: Callable[[], float], pivots: float) -> Iterator[None]:
        """Call `decide` after so many pivots. On leaving, a pause no longer counts as a stop."""
        others, checkpoint = self.checkpoints, Checkpoint(decide, self.iterations + pivots)
        if not others:
            self.users_limit = self.iteration_limit
        self.checkpoints = (*others, checkpoint)
        self._set_limit()
        try:
            yield
        finally:
            self.checkpoints = others
            self._set_limit()
        if checkpoint.has_paused and self.reason == Status.ITERATION_LIMIT:
            self.is_stopped, self.reason = False, None

    def reach_iteration_limit(self) -> None:
        if self.checkpoints and self.iterations < self.users_limit and not self.is_stopped:
            for checkpoint in self.checkpoints:
                if checkpoint.iteration <= self.iterations:
                    pivots = checkpoint.decide()
                    checkpoint.iteration = self.iterations + pivots
                    checkpoint.has_paused = not pivots
                    if checkpoint.has_paused:
                        break
            self._set_limit()
        if self.iterations >= self.iteration_limit:
            super().reach_iteration_limit()

    def _set_limit(self) -> None:
        iterations = (checkpoint.iteration for checkpoint in self.checkpoints)
        self.iteration_limit = int(min([self.users_limit, *iterations]))
