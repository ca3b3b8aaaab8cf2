"""Forecasts of the simplex method's work on a dense matrix, which start methods must beat.

Work is counted and never timed, so that a solve repeats. The unit is a typical core's nanosecond.
The *kernel* of a basis is its number of basic columns.
"""

from __future__ import annotations

import numpy as np

from lpbackend.core.program import Program

COLD_PIVOTS = 4.0  # A cold simplex makes so many pivots for each column of the final kernel.
PER_ENTRY, PER_VARIABLE = 0.1, 8.0
# Not measured: a GPU's pivot has the launches and waits that `calibration.default_models` prices.
GPU_PER_PIVOT, GPU_PER_ENTRY = 180e3, 0.009


def pivot_work(kernel: float, variable_count: int, is_on_gpu: bool = False) -> float:
    """A pivot reads the kernel's rows and columns of A once, and its inverse three times."""
    entries = kernel * (variable_count + 3 * kernel)
    products = GPU_PER_PIVOT + GPU_PER_ENTRY * entries if is_on_gpu else PER_ENTRY * entries
    return products + PER_VARIABLE * variable_count


def cold_work(kernel: float, variable_count: int, is_on_gpu: bool = False) -> float:
    return COLD_PIVOTS * kernel * pivot_work(kernel, variable_count, is_on_gpu)


def forced_kernel(program: Program) -> int:
    """Return about the least size of the final kernel: each equality or free column adds one."""
    equalities = np.count_nonzero(program.row_lower == program.row_upper)
    free = np.count_nonzero(np.isinf(program.lower) & np.isinf(program.upper))
    return min(int(max(equalities, free)), program.matrix.row_count, program.matrix.column_count)
