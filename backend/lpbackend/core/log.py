"""Where the log of a solve goes."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TextIO

# Each thread has its own value, so solves side by side keep their logs apart.
_streams: ContextVar[Sequence[TextIO] | None] = ContextVar("streams", default=None)


def write_line(line: str) -> None:
    streams = _streams.get()
    for stream in (sys.stderr,) if streams is None else streams:
        print(line, file=stream, flush=True)


@contextmanager
def logging_to(streams: Sequence[TextIO]) -> Iterator[None]:
    """Send the log to these streams, in place of standard error."""
    token = _streams.set(streams)
    try:
        yield
    finally:
        _streams.reset(token)
