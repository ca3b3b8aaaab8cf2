"""How far a point is from optimal, in the scaled problem. The code serves arrays and tensors.

With d = c - Aᵀ y, the primal error is the distance of A x from the rows' bounds, and the dual error
is the part of d that points at an infinite bound. The rest of d, and y, give the dual objective.
"""

from __future__ import annotations

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from lpbackend.start.pdhg.operators import Vector
from lpbackend.start.pdhg.saddle import Saddle
from lpbackend.start.pdhg.sides import LEFT_SLOPE, LOWER, RIGHT_SLOPE, UPPER


class Errors(NamedTuple):
    """The first three are relative. The objective is without its offset."""

    primal: float
    dual: float
    gap: float
    objective: float

    @property
    def largest(self) -> float:
        return max(self[:3])


class ErrorMeter:
    def __init__(self, saddle: Saddle) -> None:
        self.saddle = saddle
        columns, rows = saddle.columns_first(saddle.long, saddle.short)
        self.cost_size = float(np.linalg.norm(columns[LEFT_SLOPE]))
        bounds, row_bounds = columns[[LOWER, UPPER]], -rows[[RIGHT_SLOPE, LEFT_SLOPE]]
        allowed = np.where(np.isfinite(bounds[::-1]), [[-inf], [inf]], 0.0)
        finite, finite_rows = (np.where(np.isfinite(b), b, 0.0) for b in (bounds, row_bounds))
        send = saddle.matrix.send
        self.cost, self.allowed, self.bounds = (
            send(columns[LEFT_SLOPE]),
            send(allowed),
            send(finite),
        )
        self.row_bounds, self.finite_row_bounds = send(row_bounds), send(finite_rows)

    def sums(self, u: Vector, w: Vector) -> list[Vector]:
        """Return the numbers that `errors` needs, without waiting for them."""
        saddle = self.saddle
        x, y = saddle.columns_first(u, w)
        dots, coupling = saddle.matrix.times(u), saddle.matrix.transposed_times(w)
        activity, force = (-coupling, -dots) if saddle.is_tall else (dots, coupling)
        met = activity.clip(*self.row_bounds)
        reduced = self.cost - force
        missed, wrong = activity - met, reduced - reduced.clip(*self.allowed)
        bound = _least(reduced, self.bounds) + _least(y, self.finite_row_bounds)
        return [missed @ missed, met @ met, wrong @ wrong, self.cost @ x, bound]

    def errors(self, sums: list[float]) -> Errors:
        missed, met, wrong, objective, bound = sums
        gap = abs(objective - bound) / (1.0 + abs(objective) + abs(bound))
        primal, dual = sqrt(missed) / (1.0 + sqrt(met)), sqrt(wrong) / (1.0 + self.cost_size)
        return Errors(primal, dual, gap, objective)


def _least(weight: Vector, bounds: Vector) -> Vector:
    return weight.clip(min=0.0) @ bounds[0] + weight.clip(max=0.0) @ bounds[1]
