"""The checks that every verdict must pass, on the program's own unscaled data.

With z = (x, A x) between its bounds, let least(w) be the minimum of w·z over those bounds.

- x is optimal if it is feasible, c = Aᵀ y + d, and c·x = least(d, y): weak duality.
- The LP is infeasible if least(-Aᵀ y, y) > 0, since that sum is zero at any x: Farkas' lemma.
- It is unbounded if it is feasible, and a ray lowers c·x and meets no finite bound.

A `tolerance_factor` multiplies the tolerances below. At 1 they are half of those that the manual
states, which leaves room for the rounding in a user's own check.

Chvátal, Linear programming (1983), chapters 5 and 9.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, NAN

from lpbackend.core import tolerances
from lpbackend.core.program import Program

if not cython.compiled:
    from lpbackend.core.types import Flag, Reals

CERTIFICATE_PRIMAL = cython.declare(cython.double, tolerances.CERTIFICATE_PRIMAL)
CERTIFICATE_DUAL = cython.declare(cython.double, tolerances.CERTIFICATE_DUAL)
CERTIFICATE_GAP = cython.declare(cython.double, tolerances.CERTIFICATE_GAP)
FARKAS_MULTIPLIER = cython.declare(cython.double, tolerances.FARKAS_MULTIPLIER)
FARKAS_COMBINATION = cython.declare(cython.double, tolerances.FARKAS_COMBINATION)
SUM_ROUND_OFF = tolerances.SUM_ROUND_OFF
LARGE_VALUE = cython.declare(cython.double, 1e7)  # Smaller values lose too little to round-off.


def has_crossed_bounds(program: Program) -> Flag:
    lower, upper = program.lower, program.upper
    return _is_crossed(lower, upper) or _is_crossed(program.row_lower, program.row_upper)


def is_feasible(program: Program, x: Any, tolerance_factor: float = 1.0) -> Flag:
    """Say whether x meets the bounds and the rows."""
    return _meets(program, x, program.bounds(), tolerance_factor)


def proves_optimal(
    program: Program, x: Any, row_duals: Any, reduced_costs: Any, tolerance_factor: float = 1.0
) -> Flag:
    """Say whether x is feasible, and the duals bound the objective from below at its value."""
    cost: Reals = program.cost
    point: Reals = x
    reduced: Reals = reduced_costs
    residual: Reals = program.matrix.transposed_times(row_duals)
    negligible: float = tolerance_factor * CERTIFICATE_DUAL * (1.0 + largest_size(cost))
    objective: float = 0.0
    size: float = 0.0
    for j in range(cost.shape[0]):
        residual[j] = cost[j] - residual[j] - reduced[j]
        objective += cost[j] * point[j]
        size += abs(cost[j] * point[j])
    if not is_below(residual, cost, 0.0, negligible) and not is_below(
        residual, program.matrix.magnitude_transposed_times(row_duals), SUM_ROUND_OFF, negligible
    ):
        return False
    bound: float = _least(row_duals, program.row_lower, program.row_upper, negligible)
    bound += _least(reduced, program.lower, program.upper, negligible)
    gap: float = tolerance_factor * CERTIFICATE_GAP * max(1.0, abs(objective + program.offset))
    allowed: float = gap + SUM_ROUND_OFF * size
    return abs(objective - bound) <= allowed and is_feasible(program, x, tolerance_factor)


def proves_infeasible(program: Program, farkas: Any, rounding: float = SUM_ROUND_OFF) -> Flag:
    """Say whether (Aᵀ y)·x within the column bounds stays below y·r within the row bounds."""
    y = _normalised(farkas)
    combination = program.matrix.transposed_times(y)
    margin: float = _least(y, program.row_lower, program.row_upper, FARKAS_MULTIPLIER, rounding)
    margin += _least(-combination, program.lower, program.upper, FARKAS_COMBINATION, rounding)
    return margin > 0.0


def proves_unbounded(program: Program, ray: Any, rounding: float = SUM_ROUND_OFF) -> Flag:
    """Say whether the direction lowers the objective and meets no finite bound."""
    direction = _normalised(ray)
    if not program.cost @ direction < -rounding * (abs(program.cost) @ abs(direction)):
        return False
    recession_cone = [np.where(np.isinf(side), side, 0.0) for side in program.bounds()]
    return _meets(program, direction, recession_cone, 1.0)


def has_cancellation(program: Program, x: Any) -> Flag:
    """Say whether x is so large that rounding hides the value of a row or of the objective."""
    if largest_size(x) < LARGE_VALUE:
        return False
    values = np.append(program.matrix.times(x), program.cost @ x)
    sizes = np.append(program.matrix.magnitude_times(x), abs(program.cost) @ abs(x))
    return bool(np.any(SUM_ROUND_OFF * sizes > CERTIFICATE_PRIMAL * (1.0 + abs(values))))


def _normalised(vector: Any) -> Any:
    return vector / (largest_size(vector) or 1.0)


def _meets(program: Program, x: Any, bounds: Any, tolerance_factor: float) -> Flag:
    lower, upper, row_lower, row_upper = bounds
    tolerance: float = tolerance_factor * CERTIFICATE_PRIMAL
    if not _is_within(x, lower, upper, x, tolerance):
        return False
    activity = program.matrix.times(x)
    # |A x| is at most |A| |x|, so the product of magnitudes is seldom needed.
    return _is_within(activity, row_lower, row_upper, activity, tolerance) or _is_within(
        activity, row_lower, row_upper, program.matrix.magnitude_times(x), tolerance
    )


@cython.cfunc
def _is_within(value: Reals, lower: Reals, upper: Reals, size: Reals, tolerance: float) -> Flag:
    for k in range(value.shape[0]):
        allowed: float = tolerance * (1.0 + abs(size[k]))
        if not (allowed < INFINITY and lower[k] - allowed <= value[k] <= upper[k] + allowed):
            return False
    return True


@cython.cfunc
def _least(
    weight: Reals, lower: Reals, upper: Reals, negligible: float, rounding: float = 0.0
) -> float:
    """Return the least weight·z within the bounds, or NaN if there is none."""
    total: float = 0.0
    for k in range(weight.shape[0]):
        bound: float = lower[k] if weight[k] > 0.0 else upper[k]
        if abs(bound) < INFINITY:
            total += weight[k] * bound - rounding * abs(weight[k] * bound)
        elif not abs(weight[k]) <= negligible:
            total = NAN
    return total


def is_below(error: Reals, size: Reals, share: float, floor: float) -> Flag:
    for k in range(error.shape[0]):
        allowed: float = share * abs(size[k]) + floor
        if not abs(error[k]) <= allowed < INFINITY:
            return False
    return True


def largest_size(values: Reals) -> float:
    largest: float = 0.0
    for k in range(values.shape[0]):
        largest = max(largest, abs(values[k]))
    return largest


@cython.cfunc
def _is_crossed(lower: Reals, upper: Reals) -> Flag:
    for k in range(lower.shape[0]):
        if lower[k] > upper[k] or lower[k] == INFINITY or upper[k] == -INFINITY:
            return True
    return False
