"""The threads of a factorisation.

The panels are dealt into tasks: first groups of whole subtrees, which need nothing else, and then
the panels above those, in order. A thread takes the next task, and waits only when it reaches an
update whose source is not ready. So the wide supernodes near the root run as a pipeline. BLAS is
held to one thread meanwhile, since most of its calls are too small to share.
"""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from threading import Event, Lock
from typing import Any

import numpy as np

from lpbackend.algebra.sparse_cholesky.cholesky import Cholesky, Eliminator
from lpbackend.core.monitor import Monitor
from lpbackend.core.threads import core_count
from lpbackend.core.types import Indices

WORK_PER_THREAD = 4e6  # A thread with less to do does not repay its start.
SUBTREES_PER_THREAD = 8  # So many even out the threads' shares.
LEAST_TASK_WORK = 3e5  # Handing out a task takes the GIL.
WAIT_SECONDS = 0.05


class Team:
    def __init__(self, factor: Cholesky, most_threads: int, monitor: Monitor) -> None:
        self.monitor = monitor
        panels = factor.panels
        total = float(np.sum(panels.work))
        self.size = max(1, min(most_threads, int(total / WORK_PER_THREAD)))
        task_of: Indices = np.zeros(panels.count, dtype=np.int32)
        if self.size > 1:
            task_of = panels.deal(total / (SUBTREES_PER_THREAD * self.size), LEAST_TASK_WORK)
        by_task = np.argsort(task_of, kind="stable").astype(np.int32)
        self.tasks = np.split(by_task, np.cumsum(np.bincount(task_of))[:-1])
        # Signals and the user's callback belong to the calling thread.
        watchers = [monitor] + [None] * (self.size - 1)
        self.members = [Eliminator(factor, task_of, watcher) for watcher in watchers]

    def factorize(self) -> bool:
        """Return False if the solve is stopped."""
        self.remaining = iter(list(enumerate(self.tasks)))
        self.done = [Event() for _ in self.tasks]
        self.is_abandoned = False
        if self.size == 1:
            self._work(0)
            return not self.is_abandoned
        with ThreadPoolExecutor(self.size - 1) as pool:
            helpers = [pool.submit(self._work, member) for member in range(1, self.size)]
            self._work(0)
            for helper in helpers:
                helper.result()
        return not self.is_abandoned

    def _work(self, member: int) -> None:
        def wait_for(task: int) -> bool:
            while not (self.is_abandoned or self.done[task].wait(WAIT_SECONDS)):
                if member == 0 and self.monitor.poll():
                    return False
            return not self.is_abandoned

        eliminator, has_finished = self.members[member], False
        try:
            eliminator.begin(len(self.tasks), wait_for)
            for task, panels in self.remaining:
                if self.is_abandoned or not eliminator.run(task, panels):
                    return
                self.done[task].set()
            has_finished = True
        finally:
            eliminator.begin(0, None)  # A cycle of references would keep the factors alive.
            if not has_finished:
                self.is_abandoned = True


def usable_threads(most: int | None) -> int:
    """Without a limit of its own, a solve takes as many threads as BLAS is allowed."""
    if most is None:
        most = serial_blas.usual_threads()
    return min(most, core_count())


class _SerialBlas:
    """The limit is the process's, so it lasts until the last of several solves lets go of it."""

    def __init__(self) -> None:
        self.lock, self.holders = Lock(), 0

    def usual_threads(self) -> int:
        with self():
            return self.usual

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self.lock:
            if self.holders == 0:
                pools = _blas_pools().select(user_api="blas")
                # Another package may have loaded a BLAS that has no threads at all.
                counts = [pool["num_threads"] for pool in pools.info()]
                self.usual: int = max(counts, default=core_count())
                self.limit = pools.limit(limits=1)
            self.holders += 1
        try:
            yield
        finally:
            with self.lock:
                self.holders -= 1
                if self.holders == 0:
                    self.limit.restore_original_limits()


@cache
def _blas_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


serial_blas = _SerialBlas()
