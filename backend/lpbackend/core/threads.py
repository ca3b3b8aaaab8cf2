"""Spread independent pieces of work over the cores."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor


def core_count() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def share_among_cores(work: Callable[[Iterator[int]], None], pieces: range) -> None:
    """Call `work` on several threads, which all draw from one iterator over the pieces."""
    remaining = iter(list(pieces))

    def work_or_end_all() -> None:
        try:
            work(remaining)
        finally:
            deque(remaining, maxlen=0)  # After an error or Ctrl-C the others find nothing left.

    helper_count = min(core_count(), len(pieces)) - 1
    if helper_count < 1:
        return work(remaining)
    with ThreadPoolExecutor(helper_count) as pool:
        helpers = [pool.submit(work_or_end_all) for _ in range(helper_count)]
        work_or_end_all()
        for helper in helpers:
            helper.result()
