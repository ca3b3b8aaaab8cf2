"""The strict check: whether the errors that a certificate passes are round-off, in any units.

Each error is compared with the sum of the magnitudes of its own terms, |A| |x| or |A|ᵀ |y|. That is
a componentwise backward error, which no scaling of rows or columns changes.

Oettli and Prager, Compatibility of approximate solution of linear equations with given error bounds
for coefficients and right-hand sides (1964).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances
from lpbackend.core.program import Program
from lpbackend.core.result import BasisStatus
from lpbackend.core.tolerances import NOISE_LEVELS
from lpbackend.verify.certificate import proves_infeasible, proves_unbounded

if not cython.compiled:
    from lpbackend.core.types import Codes, Flag, Reals
    from lpbackend.verify.certificate import SUM_ROUND_OFF, is_below, largest_size

STRICT_ERROR = cython.declare(cython.double, tolerances.STRICT_ERROR)
STRICT_RAY_ERROR = cython.declare(cython.double, tolerances.STRICT_RAY_ERROR)
DATA_ROUND_OFF = cython.declare(cython.double, tolerances.DATA_ROUND_OFF)
DUAL_NOISE = cython.declare(cython.double, tolerances.DUAL_NOISE)
AT_LOWER = cython.declare(cython.int, BasisStatus.AT_LOWER)
AT_UPPER = cython.declare(cython.int, BasisStatus.AT_UPPER)


def optimum_errors_are_negligible(program: Program, result: Any) -> Flag:
    """Say whether each violation and each wrong sign is slight beside its own terms.

    The first check depends on the units: it passes 1e-8 x >= 1e-7 at x = 0, and any error in the
    small costs if one cost is huge.
    """
    return _has_slight_violations(program, result.x) and _has_slight_wrong_signs(program, result)


def may_hide_a_ray(program: Program, result: Any) -> Flag:
    """Say whether a dual that is more than noise points at an infinite bound.

    However slight that gain, nothing may stop it from adding up.
    """
    noise: float = DUAL_NOISE * largest_size(program.cost)
    return _points_at_infinity(
        result.reduced_costs, program.lower, program.upper, noise
    ) or _points_at_infinity(result.row_duals, program.row_lower, program.row_upper, noise)


def farkas_errors_are_negligible(program: Program, farkas: Any) -> Flag:
    """Say whether each entry of Aᵀ y that the proof ignores is cancellation or noise.

    If not, it may be a true small coefficient, which a very large x could make count.
    """
    for share in NOISE_LEVELS:
        y = _without_noise(farkas, share)
        combination = program.matrix.transposed_times(y)
        ignored = combination * np.isinf(np.where(combination > 0.0, program.upper, program.lower))
        size = program.matrix.magnitude_transposed_times(y)
        if is_below(ignored, size, STRICT_RAY_ERROR, 0.0) and proves_infeasible(program, y):
            return True
    return False


def farkas_excludes(program: Program, farkas: Any, reach: Any) -> Flag:
    """Say whether the margin outweighs the errors in Aᵀ y at every x with |x| <= reach.

    Errors that are slight beside their terms can still make up the whole margin.
    """
    reduced = -program.matrix.transposed_times(farkas)
    bound = np.where(reduced > 0.0, program.lower, program.upper)
    row_bound = np.where(farkas > 0.0, program.row_lower, program.row_upper)
    margin = farkas @ np.where(np.isinf(row_bound), 0.0, row_bound)
    margin += reduced @ np.where(np.isinf(bound), 0.0, bound)
    errors = SUM_ROUND_OFF * program.matrix.magnitude_transposed_times(farkas)
    return bool(margin > reach @ (errors + abs(reduced) * np.isinf(bound)))


def ray_errors_are_negligible(program: Program, ray: Any, start: Any) -> Flag:
    """Say the same of the rates at which a ray leaves the rows' bounds, and of its start."""
    for share in NOISE_LEVELS:
        direction = _without_noise(ray, share)
        change = program.matrix.times(direction)
        ignored = change * np.isfinite(np.where(change > 0.0, program.row_upper, program.row_lower))
        size = program.matrix.magnitude_times(direction)
        if is_below(ignored, size, STRICT_RAY_ERROR, 0.0) and proves_unbounded(program, direction):
            return _has_slight_violations(program, start)
    return False


def _has_slight_violations(program: Program, x: Any) -> Flag:
    largest_bound: float = max([_largest_finite(side) for side in program.bounds()])
    floor: float = max(_data_round_off(largest_bound), SUM_ROUND_OFF)
    for share in NOISE_LEVELS:
        point = _clipped(_without_noise(x, share), program.lower, program.upper)
        activity = program.matrix.times(point)
        violation = activity - _clipped(activity, program.row_lower, program.row_upper)
        if is_below(violation, activity, STRICT_ERROR, floor) or is_below(
            violation, program.matrix.magnitude_times(point), STRICT_ERROR, floor
        ):
            return _costs_the_same(program.cost, x, point)
    return False


def _has_slight_wrong_signs(program: Program, result: Any) -> Flag:
    cost, basis = program.cost, result.basis
    floor: float = _data_round_off(largest_size(cost))
    duals = result.row_duals
    duals = duals - _wrong_signs(duals, basis.rows, program.row_lower, program.row_upper)
    for share in NOISE_LEVELS:
        y = _without_noise(duals, share)
        reduced = cost - program.matrix.transposed_times(y)
        wrong = _wrong_signs(reduced, basis.columns, program.lower, program.upper)
        if is_below(wrong, cost, STRICT_ERROR, floor) or is_below(
            wrong, program.matrix.magnitude_transposed_times(y), STRICT_ERROR, floor
        ):
            return True
    return False


@cython.cfunc
def _points_at_infinity(duals: Reals, lower: Reals, upper: Reals, noise: float) -> Flag:
    for k in range(duals.shape[0]):
        if abs(duals[k]) > noise and abs(lower[k] if duals[k] > 0.0 else upper[k]) == INFINITY:
            return True
    return False


@cython.cfunc
def _without_noise(vector: Any, share: float) -> Any:
    """Zero the entries under a share of the largest: they may stand where a zero was meant."""
    return np.where(abs(vector) > share * largest_size(vector), vector, 0.0) if share else vector


@cython.cfunc
def _costs_the_same(cost: Reals, x: Reals, point: Reals) -> Flag:
    change: float = 0.0
    size: float = 0.0
    for j in range(cost.shape[0]):
        change += cost[j] * (x[j] - point[j])
        size += abs(cost[j] * point[j])
    noise: float = 100.0 * SUM_ROUND_OFF * largest_size(cost) * largest_size(x)
    return abs(change) <= STRICT_ERROR * size + min(noise, STRICT_RAY_ERROR)


@cython.cfunc
def _data_round_off(largest: float) -> float:
    """Return the size of what may be round-off in the user's own arithmetic on such numbers."""
    return min(10.0 * SUM_ROUND_OFF * largest, DATA_ROUND_OFF)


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
