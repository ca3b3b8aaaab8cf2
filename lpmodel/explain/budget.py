"""Limits that hold for a series of solves together."""

from __future__ import annotations

from dataclasses import replace
from time import perf_counter

from lpbackend.core.options import Options
from lpbackend.core.result import Result


class Budget:
    """The time, the pivots and the nodes that have been used since it was made."""

    def __init__(self) -> None:
        self._started = perf_counter()
        self.iterations = self.nodes = 0

    def seconds(self) -> float:
        return perf_counter() - self._started

    def charge(self, result: Result) -> Result:
        self.iterations += result.iterations
        self.nodes += result.nodes or 0
        return result

    def remaining(self, options: Options) -> Options:
        """Return the options with what is left of each limit."""
        left = replace(options)
        if options.time_limit is not None:
            left.time_limit = max(options.time_limit - self.seconds(), 0.0)
        if options.iteration_limit is not None:
            left.iteration_limit = max(options.iteration_limit - self.iterations, 0)
        if options.node_limit is not None:
            left.node_limit = max(options.node_limit - self.nodes, 0)
        return left
