"""The thresholds that the compiled loop and the lock-step loop share.

They are tighter than the main solver's, since a problem that misses them is not lost: it goes
to the main solver.
"""

import numpy as np

from lpbackend.core.tolerances import BATCH_PERTURBATION
from lpbackend.core.types import Reals

# In the units of the scaled tableau, whose largest cost is near 1.
FAR = 1e6  # a needless visit to a bound this far away would cost the values their accuracy
WELL_SCALED = 32.0  # a row or a column whose norm is within this factor of 1 is left alone

# For the proofs, on the original data and relative to the terms of the sum in question.


def pivot_limit(row_count: int, column_count: int) -> int:
    """Return the number of steps after which a problem is taken to be cycling."""
    return 20 + 5 * (row_count + column_count)


def perturbations(count: int) -> Reals:
    """Return small, positive and well spread numbers: multiples of the golden ratio, modulo 1."""
    return BATCH_PERTURBATION * (1.0 + np.arange(count) * ((5**0.5 - 1) / 2) % 1.0)
