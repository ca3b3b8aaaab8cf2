"""Farkas vectors and rays from the iterates of a method that diverges.

Iterates also diverge on an LP that has an optimum: x if its optimal face is unbounded, and y if it
has no interior. Their direction then gains nothing, but their errors can make it seem to. If a
direction r leaves the rows by v, then -c·r <= |y|·v for every dual feasible y. So r shows only that
no such y is smaller than its gain over v. It is accepted if that rules out any y of a plausible
size, and a Farkas vector likewise for x.

Todd, Detecting infeasibility in infeasible-interior-point methods for optimization (2004).
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpbackend.core.matrix import Matrix
from lpbackend.core.program import Program
from lpbackend.core.tolerances import IMPLAUSIBLE_SIZE, SUM_ROUND_OFF
from lpbackend.core.types import Reals
from lpbackend.verify import certificate, round_off

SCALING_PASSES = 4


def as_farkas_vector(program: Program, direction: Reals) -> Reals | None:
    """Return a direction of the row duals as a proof of infeasibility, if it is one."""
    matrix = program.matrix
    row_bound = np.where(direction > 0.0, program.row_lower, program.row_upper)
    y: Reals = np.where(np.isinf(row_bound), 0.0, direction)
    if not certificate.proves_infeasible(program, y):
        return None
    y /= abs(y).max()
    row_scale, column_scale = _equilibrate(matrix)
    forced = abs(np.clip(0.0, program.row_lower, program.row_upper))
    forced += matrix.magnitude_times(np.clip(0.0, program.lower, program.upper))
    usual_x = column_scale * (row_scale * forced).max()
    is_clear = round_off.farkas_excludes(program, y, IMPLAUSIBLE_SIZE * usual_x)
    return y if is_clear and round_off.farkas_errors_are_negligible(program, y) else None


def as_ray(program: Program, direction: Reals) -> Reals | None:
    """Return a direction of the columns as a ray, if it is one. A ray needs a feasible start."""
    matrix = program.matrix
    is_blocked = np.isfinite(np.where(direction > 0.0, program.upper, program.lower))
    ray: Reals = np.where(is_blocked, 0.0, direction)
    if not certificate.proves_unbounded(program, ray):
        return None
    ray /= abs(ray).max()
    change = matrix.times(ray)
    bound = np.where(change > 0.0, program.row_upper, program.row_lower)
    errors = abs(change) * np.isfinite(bound) + SUM_ROUND_OFF * matrix.magnitude_times(ray)
    row_scale, column_scale = _equilibrate(matrix)
    usual_y = row_scale * (column_scale * abs(program.cost)).max()
    if not -program.cost @ ray > IMPLAUSIBLE_SIZE * (usual_y @ errors):
        return None
    # With all finite bounds at zero, the origin is feasible and the rays are the same.
    lower, upper, row_lower, row_upper = (np.where(np.isinf(b), b, 0.0) for b in program.bounds())
    cone = replace(program, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
    return ray if round_off.ray_errors_are_negligible(cone, ray, np.zeros_like(ray)) else None


def _equilibrate(matrix: Matrix) -> tuple[Reals, Reals]:
    """Return scales under which rows and columns have like sums. An empty one gets zero."""
    column_scale = np.ones(matrix.column_count)
    for _ in range(SCALING_PASSES):
        row_scale = _reciprocal(matrix.magnitude_times(column_scale))
        column_scale = _reciprocal(matrix.magnitude_transposed_times(row_scale))
    return row_scale, column_scale


def _reciprocal(sums: Reals) -> Reals:
    inverse: Reals = 1.0 / np.where(sums > 0.0, sums, np.inf)
    return inverse
