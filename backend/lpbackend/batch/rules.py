"""The thresholds that the compiled loop and the lock-step loop share.

They are tighter than the main solver's, since a problem that misses them is not lost: it goes
to the main solver.
"""

import numpy as np

from lpbackend.core.types import Reals

ROUND_OFF = 1e-13  # a sum this much smaller than its terms is zero

# In the units of the scaled tableau, whose largest cost is near 1.
PRIMAL = 1e-9  # a bound missed by less than this is met, as is one missed by round-off
DUAL = 1e-11  # a reduced cost this far on the wrong side is optimal
PIVOT = 1e-9  # never divide by a smaller entry
NOISE = 1e-11  # a smaller entry of a certificate is round-off
PERTURBATION = 1e-6  # parts the ties of the dual ratio test
FAR = 1e6  # a needless visit to a bound this far away would cost the values their accuracy
WELL_SCALED = 32.0  # a row or a column whose norm is within this factor of 1 is left alone

# For the proofs, on the original data and relative to the terms of the sum in question.
PROOF = 1e-8  # the violation of a row, and the gap between the objective and its bound
CANCELLED = 1e-9  # a sum this much smaller than its terms may point at an infinite bound ...
CANCELLED_AT_MOST = 1e-7  # ... unless it exceeds this, beside the costs
MARGIN = 1e-6  # a narrower proof that there is no optimum is left to the main solver


def pivot_limit(row_count: int, column_count: int) -> int:
    """Return the number of steps after which a problem is taken to be cycling."""
    return 20 + 5 * (row_count + column_count)


def perturbations(count: int) -> Reals:
    """Return small, positive and well spread numbers: multiples of the golden ratio, modulo 1."""
    return PERTURBATION * (1.0 + np.arange(count) * ((5**0.5 - 1) / 2) % 1.0)
