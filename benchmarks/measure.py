"""Timing, means and tables, as every benchmark uses them."""

import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import scipy.linalg  # noqa: F401 (only a BLAS that is loaded can be limited)
from threadpoolctl import threadpool_limits


def timed(work: Callable[..., Any], prepare: Callable[[], Any] | None = None) -> tuple[float, Any]:
    """Return the seconds and the result of `work`: the best of three runs if under a second.

    `prepare` runs before each run, off the clock, and `work` receives what it returns.
    """
    best = float("inf")
    for _ in range(3):
        arguments = () if prepare is None else (prepare(),)
        started = time.perf_counter()
        result = work(*arguments)
        best = min(best, time.perf_counter() - started)
        if best >= 1.0:
            break
    return best, result


@contextmanager
def one_thread() -> Iterator[None]:
    """Hold lpmodel to one thread, as the peers are held by their own options.

    `solve_batch` has a thread for each core that it may use, so it gets one core.
    """
    if not hasattr(os, "sched_setaffinity"):
        raise SystemExit("This benchmark needs Linux, to hold both sides to one core.")
    cores = os.sched_getaffinity(0)
    print("Each side has one thread.\n")
    os.sched_setaffinity(0, {max(cores)})
    try:
        with threadpool_limits(1):
            yield
    finally:
        os.sched_setaffinity(0, cores)


def peak_memory() -> int:
    """Return the most bytes that this process has held."""
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def status_megabytes(field: str) -> float:
    """Return VmRSS or VmHWM on Linux. Unlike `peak_memory`, they owe nothing to a parent."""
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def geometric_mean(values: Iterable[float], shift: float = 0.0) -> float:
    return float(np.exp(np.mean(np.log(np.array(list(values)) + shift))) - shift)


def require_same(name: str, found: float | None, expected: float, tolerance: float = 1e-6) -> None:
    """Stop the benchmark at a wrong objective: the time of a wrong answer means nothing."""
    if found is None or not abs(found - expected) <= tolerance * max(1.0, abs(expected)):
        raise SystemExit(f"{name}: objective {found}, expected {expected}")


def print_header(*titles: str) -> None:
    print_row(*titles)
    print_row(*["---"] * len(titles))


def print_row(*cells: object) -> None:
    """Print one line of a Markdown table as soon as it is measured."""
    texts = [f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells]
    print("| " + " | ".join(f"{text:>12}" for text in texts) + " |", flush=True)
