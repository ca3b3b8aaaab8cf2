"""Arrays for the vectorised kernels."""

from __future__ import annotations

from typing import Any

import numpy as np

CACHE_LINE = 64  # It is also the size in bytes of the widest vector register.


def aligned_zeros(height: int, width: int, dtype: Any = np.float64) -> Any:
    """Return a table that starts on a cache line, so that no vector straddles two."""
    memory = np.zeros(height * width + CACHE_LINE, dtype=dtype)
    first = -memory.__array_interface__["data"][0] % CACHE_LINE // memory.itemsize
    return memory[first : first + height * width].reshape(height, width)
