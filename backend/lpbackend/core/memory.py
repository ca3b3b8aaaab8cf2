"""How much memory the host can still give to this process."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from pathlib import Path


def free_host_bytes() -> int:
    return min(_free_physical_bytes(), _free_address_space())


def _free_physical_bytes() -> int:
    with suppress(OSError):
        for line in Path("/proc/meminfo").read_text().splitlines():
            if line.startswith("MemAvailable:"):
                return int(line.split()[1]) * 1024
    with suppress(AttributeError, OSError, ValueError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return sys.maxsize


def _free_address_space() -> int:
    """Return what `ulimit -v` still allows."""
    if sys.platform != "linux":
        return sys.maxsize
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return sys.maxsize
    mapped_pages = int(Path("/proc/self/statm").read_text().split()[0])
    return max(limit - mapped_pages * resource.getpagesize(), 0)
