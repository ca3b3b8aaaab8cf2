"""The complementary point from which crossover starts, in the simplex's scaled units.

The sign of a reduced cost d names a bound, at some distance s. Near the optimal face the product
s |d| is small, so the smaller of the two is taken for zero.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.program import Program
from lpbackend.core.tolerances import CROSSOVER_DOUBTFUL_COST, CROSSOVER_ZERO
from lpbackend.core.types import Reals
from lpbackend.simplex.driver import Simplex
from lpbackend.start.base import Estimate


class Point(NamedTuple):
    """Values and reduced costs of the columns and the logicals, and how basic each looks.

    A candidate for the basis is between its bounds, or has so small a reduced cost that it may be.
    """

    value: Reals
    reduced_cost: Reals
    weight: Reals
    is_interior: NDArray[np.bool_]
    is_candidate: NDArray[np.bool_]


def snap(simplex: Simplex, program: Program, estimate: Estimate) -> Point:
    state, unit = simplex.state, np.asarray(simplex.unit)
    lower, upper = np.asarray(state.original_lower), np.asarray(state.original_upper)
    x, y = np.clip(estimate.x, program.lower, program.upper), estimate.row_duals
    value = np.clip(np.concatenate([x, program.matrix.times(x)]) / unit, lower, upper)
    cost = np.concatenate([program.cost - program.matrix.transposed_times(y), y])
    cost *= unit / simplex.cost_unit

    named_bound = np.where(cost > 0.0, lower, upper)
    is_held = abs(cost) >= abs(value - named_bound)
    nearer_bound = np.where(upper - value < value - lower, upper, lower)
    distance = abs(value - nearer_bound)
    if estimate.weights is None:
        force = np.where(np.isfinite(named_bound), abs(cost), 0.0)
        weight = np.sqrt((distance + CROSSOVER_ZERO) / (force + CROSSOVER_ZERO))
    else:
        weight = np.fmax(estimate.weights / unit, 0.0)
    is_fixed = lower == upper
    weight[is_fixed], weight[np.isinf(distance)] = 0.0, np.inf

    is_interior = ~is_held & (distance > CROSSOVER_ZERO)
    value = np.where(is_interior, value, np.where(is_held, named_bound, nearer_bound))
    cost[~is_held] = 0.0
    is_candidate = (abs(cost) <= CROSSOVER_DOUBTFUL_COST) & ~is_fixed
    return Point(value, cost, weight, is_interior, is_candidate)
