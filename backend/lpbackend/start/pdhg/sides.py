"""A side of the saddle point problem, u or w, as a table whose rows are named below.

Its variables each have a convex cost with one kink, at zero, and a pair of bounds. For a column the
two slopes are its cost. For a row's dual they are the row's bounds, negated.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.alignment import aligned_zeros
from lpbackend.core.program import Program

Floats: TypeAlias = NDArray[Any]  # in single or in double precision

POINT, LEFT_SLOPE, RIGHT_SLOPE, LOWER, UPPER = range(5)
LANES = 16  # A side is padded to a multiple of this, with variables that are fixed at zero.


def padded(length: int) -> int:
    return max(length + -length % LANES, LANES)


def padded_zeros(height: int, width: int, precision: Any = np.float32) -> Any:
    """Return zeros whose rows are padded, and start on cache lines."""
    return aligned_zeros(height, padded(width), precision)


def sides_of(program: Program, precision: Any) -> tuple[Floats, Floats]:
    """Return the tables of x and of the row duals y, each at the point nearest to zero."""
    x = _side(program.cost, program.cost, program.lower, program.upper, precision)
    return x, _side(-program.row_upper, -program.row_lower, -np.inf, np.inf, precision)


def rescale(side: Floats, factors: Floats) -> None:
    """Follow a scaling of the side's rows or columns of B."""
    side[LEFT_SLOPE : RIGHT_SLOPE + 1, : len(factors)] *= factors
    side[POINT, : len(factors)] /= factors
    side[LOWER : UPPER + 1, : len(factors)] /= factors


def is_always_active(side: Floats) -> NDArray[np.bool_]:
    """Mark the free columns, or the equality rows."""
    is_free = (side[LOWER] == -np.inf) & (side[UPPER] == np.inf)
    marks: NDArray[np.bool_] = is_free & (side[LEFT_SLOPE] == side[RIGHT_SLOPE])
    return marks


def _side(left_slope: Any, right_slope: Any, lower: Any, upper: Any, precision: Any) -> Floats:
    side = np.empty((5, len(left_slope)), dtype=precision)
    side[LEFT_SLOPE], side[RIGHT_SLOPE] = left_slope, right_slope
    side[LOWER], side[UPPER] = lower, upper
    side[POINT] = np.clip(0.0, lower, upper)
    return side
