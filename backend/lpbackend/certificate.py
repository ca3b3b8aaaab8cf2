"""The checks that every verdict must pass, on the program's own unscaled data.

Each takes a `slack`: 1 asks for what lpmodel promises, with a margin of two, and a smaller number
asks for that much more.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, NAN

if not cython.compiled:
    from lpbackend.types import Codes, Flag, Reals

PRIMAL = cython.declare(cython.double, 5e-7)  # times 1 + the size of the value or of the row
DUAL = cython.declare(cython.double, 5e-7)  # times 1 + the largest cost
GAP = cython.declare(cython.double, 5e-6)  # relative to the objective
MULTIPLIER = cython.declare(cython.double, 5e-10)  # of a Farkas vector whose largest is 1
COMBINATION = cython.declare(cython.double, 5e-8)  # likewise, of Aᵀ y
ROUNDING = cython.declare(cython.double, 1e-15)  # what a sum may lose of the size of its terms

# What counts as round-off, in any units.
SLIGHT = cython.declare(cython.double, 2e-7)  # of a line's terms: a violation, or a wrong sign
CANCELLED = cython.declare(cython.double, 1e-9)  # likewise, what a ray or a Farkas vector leaves
NOISE_LEVELS = (0.0, 1e-15, 1e-13, 1e-11)  # of a vector's largest entry; any one may serve
MISSED_ZERO = cython.declare(cython.double, 2e-13)  # no larger number is round-off in the data
LARGE_VALUE = cython.declare(cython.double, 1e7)
AT_LOWER = cython.declare(cython.int, 1)  # the values of BasisStatus
AT_UPPER = cython.declare(cython.int, 2)


def has_crossed_bounds(program: Any) -> Flag:
    return _is_crossed(program.lower, program.upper) or _is_crossed(
        program.row_lower, program.row_upper
    )


def is_feasible(program: Any, x: Any, slack: float = 1.0) -> Flag:
    """Say whether x meets the bounds and the rows."""
    return _meets(
        program, x, program.lower, program.upper, program.row_lower, program.row_upper, slack
    )


def proves_optimal(
    program: Any, x: Any, row_duals: Any, reduced_costs: Any, slack: float = 1.0
) -> Flag:
    """Say whether x is feasible, and the duals bound the objective from below at its value."""
    cost: Reals = program.cost
    point: Reals = x
    reduced: Reals = reduced_costs
    residual: Reals = program.matrix.transposed_times(row_duals)
    negligible: float = slack * DUAL * (1.0 + _largest(cost))
    objective: float = 0.0
    size: float = 0.0
    for j in range(cost.shape[0]):
        residual[j] = cost[j] - residual[j] - reduced[j]
        objective += cost[j] * point[j]
        size += abs(cost[j] * point[j])
    if not _is_below(residual, cost, 0.0, negligible) and not _is_below(
        residual, program.matrix.magnitude_transposed_times(row_duals), ROUNDING, negligible
    ):
        return False
    bound: float = _least(row_duals, program.row_lower, program.row_upper, negligible)
    bound += _least(reduced, program.lower, program.upper, negligible)
    allowed: float = slack * GAP * max(1.0, abs(objective + program.offset)) + ROUNDING * size
    return abs(objective - bound) <= allowed and is_feasible(program, x, slack)


def proves_infeasible(program: Any, farkas: Any, rounding: float = ROUNDING) -> Flag:
    """Say whether (Aᵀ y)·x within the column bounds stays below y·r within the row bounds."""
    y = _normalised(farkas)
    combination = program.matrix.transposed_times(y)
    margin: float = _least(y, program.row_lower, program.row_upper, MULTIPLIER, rounding)
    margin += _least(-combination, program.lower, program.upper, COMBINATION, rounding)
    return margin > 0.0


def proves_unbounded(program: Any, ray: Any, rounding: float = ROUNDING) -> Flag:
    """Say whether the direction lowers the objective and meets no finite bound."""
    direction = _normalised(ray)
    if not program.cost @ direction < -rounding * (abs(program.cost) @ abs(direction)):
        return False
    bounds = (program.lower, program.upper, program.row_lower, program.row_upper)
    lower, upper, row_lower, row_upper = [np.where(np.isinf(side), side, 0.0) for side in bounds]
    return _meets(program, direction, lower, upper, row_lower, row_upper, 1.0)


def optimum_rests_on_round_off(program: Any, result: Any) -> Flag:
    """Say whether each violation and each wrong sign is slight beside the terms of its own line.

    The promise alone depends on the units: it passes 1e-8 x >= 1e-7 at x = 0, and any error in the
    small costs if one cost is huge.
    """
    return _has_slight_violations(program, result.x) and _has_slight_wrong_signs(program, result)


def farkas_rests_on_round_off(program: Any, farkas: Any) -> Flag:
    """Say whether each entry of Aᵀ y that the proof ignores is cancellation or noise.

    If not, it may be a true small coefficient, which a very large x could make count.
    """
    for share in NOISE_LEVELS:
        y = _without_noise(farkas, share)
        combination = program.matrix.transposed_times(y)
        ignored = np.isinf(np.where(combination > 0.0, program.upper, program.lower))
        size = program.matrix.magnitude_transposed_times(y)
        if _is_below(combination * ignored, size, CANCELLED, 0.0) and proves_infeasible(program, y):
            return True
    return False


def ray_rests_on_round_off(program: Any, ray: Any, start: Any) -> Flag:
    """Say the same of the rates at which a ray leaves the rows' bounds, and of its start."""
    for share in NOISE_LEVELS:
        direction = _without_noise(ray, share)
        change = program.matrix.times(direction)
        ignored = np.isfinite(np.where(change > 0.0, program.row_upper, program.row_lower))
        size = program.matrix.magnitude_times(direction)
        if _is_below(change * ignored, size, CANCELLED, 0.0) and proves_unbounded(
            program, direction
        ):
            return _has_slight_violations(program, start)
    return False


def is_blurred(program: Any, x: Any) -> Flag:
    """Say whether x is so large that rounding hides the value of a row or of the objective."""
    if _largest(x) < LARGE_VALUE:
        return False
    values = np.append(program.matrix.times(x), program.cost @ x)
    sizes = np.append(program.matrix.magnitude_times(x), abs(program.cost) @ abs(x))
    return bool(np.any(ROUNDING * sizes > PRIMAL * (1.0 + abs(values))))


def _has_slight_violations(program: Any, x: Any) -> Flag:
    bounds = (program.lower, program.upper, program.row_lower, program.row_upper)
    floor: float = max(_missed_zero(max([_largest_finite(side) for side in bounds])), ROUNDING)
    for share in NOISE_LEVELS:
        point = _clipped(_without_noise(x, share), program.lower, program.upper)
        activity = program.matrix.times(point)
        violation = activity - _clipped(activity, program.row_lower, program.row_upper)
        if _is_below(violation, activity, SLIGHT, floor) or _is_below(
            violation, program.matrix.magnitude_times(point), SLIGHT, floor
        ):
            return _costs_the_same(program.cost, x, point)
    return False


def _has_slight_wrong_signs(program: Any, result: Any) -> Flag:
    cost, basis = program.cost, result.basis
    floor: float = _missed_zero(_largest(cost))
    duals = result.row_duals
    duals = duals - _wrong_signs(duals, basis.rows, program.row_lower, program.row_upper)
    for share in NOISE_LEVELS:
        y = _without_noise(duals, share)
        reduced = cost - program.matrix.transposed_times(y)
        wrong = _wrong_signs(reduced, basis.columns, program.lower, program.upper)
        if _is_below(wrong, cost, SLIGHT, floor) or _is_below(
            wrong, program.matrix.magnitude_transposed_times(y), SLIGHT, floor
        ):
            return True
    return False


@cython.cfunc
def _without_noise(vector: Any, share: float) -> Any:
    """Zero the entries under a share of the largest: they may stand where a zero was meant."""
    return np.where(abs(vector) > share * _largest(vector), vector, 0.0) if share else vector


@cython.cfunc
def _costs_the_same(cost: Reals, x: Reals, point: Reals) -> Flag:
    change: float = 0.0
    size: float = 0.0
    for j in range(cost.shape[0]):
        change += cost[j] * (x[j] - point[j])
        size += abs(cost[j] * point[j])
    noise: float = min(100.0 * ROUNDING * _largest(cost) * _largest(x), CANCELLED)
    return abs(change) <= SLIGHT * size + noise


@cython.cfunc
def _is_below(error: Reals, size: Reals, share: float, floor: float) -> Flag:
    for k in range(error.shape[0]):
        allowed: float = share * abs(size[k]) + floor
        if not abs(error[k]) <= allowed < INFINITY:
            return False
    return True


@cython.cfunc
def _missed_zero(largest: float) -> float:
    """Return the size of what may be round-off in the user's own arithmetic on such numbers."""
    return min(10.0 * ROUNDING * largest, MISSED_ZERO)


@cython.cfunc
def _wrong_signs(duals: Reals, status: Codes, lower: Reals, upper: Reals) -> Any:
    """Return the duals, with zero for each that its variable's place in the basis allows."""
    wrong = np.zeros(duals.shape[0])
    entries: Reals = wrong
    for k in range(duals.shape[0]):
        if lower[k] < upper[k] and status[k] != (AT_LOWER if duals[k] > 0.0 else AT_UPPER):
            entries[k] = duals[k]
    return wrong


@cython.cfunc
def _clipped(values: Reals, lower: Reals, upper: Reals) -> Any:
    clipped = np.empty(values.shape[0])
    entries: Reals = clipped
    for k in range(values.shape[0]):
        entries[k] = min(max(values[k], lower[k]), upper[k])
    return clipped


@cython.cfunc
def _largest_finite(values: Reals) -> float:
    largest: float = 0.0
    for k in range(values.shape[0]):
        largest = max(largest, abs(values[k]) if abs(values[k]) < INFINITY else 0.0)
    return largest


def _normalised(vector: Any) -> Any:
    return vector / (_largest(vector) or 1.0)


def _meets(
    program: Any, x: Any, lower: Any, upper: Any, row_lower: Any, row_upper: Any, slack: float
) -> Flag:
    tolerance: float = slack * PRIMAL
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


@cython.cfunc
def _largest(values: Reals) -> float:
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
