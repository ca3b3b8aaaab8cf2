"""What the host and the GPU solver share, beside the `BATCH_` constants of `tolerances.py`."""

import numpy as np

from lpbackend.core.tolerances import BATCH_PERTURBATION
from lpbackend.core.types import Reals

FAR = 1e6  # A needless visit to a scaled bound this far away would cost the values their accuracy.
WELL_SCALED = 32.0  # A row or a column whose norm is within this factor of 1 is not scaled.


def pivot_limit(row_count: int, column_count: int) -> int:
    """Return the number of steps after which a problem is taken to be cycling."""
    return 20 + 5 * (row_count + column_count)


def perturbations(count: int) -> Reals:
    """Return small, positive and well spread numbers: multiples of the golden ratio, modulo 1."""
    return BATCH_PERTURBATION * (1.0 + np.arange(count) * ((5**0.5 - 1) / 2) % 1.0)
