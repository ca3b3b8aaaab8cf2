"""The scaling of values and costs, so that the absolute tolerances suit them.

The algebra scales the rows and the columns of A. On top of that, all values share one unit and all
costs another. Both are powers of two, so that they cause no round-off.
"""

from __future__ import annotations

import cython
from cython.cimports.libc.math import INFINITY, exp2, log2, rint

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.algebra.base import Algebra
    from lpbackend.core.program import Program
    from lpbackend.core.types import Index, Reals

LARGE_COST = cython.declare(cython.double, 1024.0)  # A larger typical cost is scaled down to this.
NEGLIGIBLE_BOUND = cython.declare(cython.double, tolerances.NEGLIGIBLE_BOUND)


def _size(bound: float) -> float:
    return abs(bound) if NEGLIGIBLE_BOUND < abs(bound) < INFINITY else 0.0


def choose_value_unit(program: Program, algebra: Algebra) -> float:
    """Return a unit that lifts the bounds clear of the tolerance, if all of them are small."""
    lower: Reals = program.lower
    upper: Reals = program.upper
    largest: float = 0.0
    for j in range(algebra.column_count):
        largest = max(largest, max(_size(lower[j]), _size(upper[j])) / algebra.column_scale[j])
    lower, upper = program.row_lower, program.row_upper
    for i in range(algebra.row_count):
        largest = max(largest, max(_size(lower[i]), _size(upper[i])) * algebra.row_scale[i])
    is_needed = 0.0 < largest < 1.0 and algebra.tolerances.primal <= tolerances.DEFAULT_TOLERANCE
    unit: float = exp2(rint(log2(largest))) if is_needed else 1.0
    return unit


def choose_cost_unit(cost: Reals, variable_unit: Reals) -> float:
    """Return a unit that lifts the costs if all are small, and lowers them if most are large."""
    count: Index = 0
    largest: float = 0.0
    logarithms: float = 0.0
    for j in range(cost.shape[0]):
        if cost[j] != 0.0:
            size: float = abs(cost[j] * variable_unit[j])
            count, largest = count + 1, max(largest, size)
            logarithms += log2(size)
    if count == 0:
        return 1.0
    # Going by the typical cost keeps a few huge penalties from drowning the others.
    exponent: float = min(log2(largest), 0.0) + max(logarithms / count - log2(LARGE_COST), 0.0)
    unit: float = exp2(rint(max(exponent, -500.0)))
    return unit
