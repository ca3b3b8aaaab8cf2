"""What the costs say about the values that the objective can take."""

from __future__ import annotations

import math

import numpy as np

from lpbackend.core import tolerances
from lpbackend.core.program import Program
from lpbackend.core.types import Reals
from lpbackend.mip.conditioning import may_be_rounded

MULTIPLIERS = (1, 2, 4, 10, 12, 60, 100, 600, 1000, 10_000)  # One may make the costs integers.
LARGEST_SCALED = 1e15
LARGEST_INTEGER = 1e12
EPSILON = 2.0**-52
LEAST_REACH = 1e6


def absolute_gap(program: Program) -> float:
    """Return the difference below which two objectives count as equal."""
    sizes = np.abs(program.cost[program.cost != 0.0])
    return tolerances.ABSOLUTE_GAP * (min(1.0, float(np.median(sizes))) if len(sizes) else 1.0)


def cost_unit(program: Program) -> float:
    """Return a power of two, at most 1, in units of which the typical cost is about 1 or more.

    Presolve can leave a program without costs, from which no tolerance can be worked out.
    """
    sizes = np.abs(program.cost[program.cost != 0.0])
    if len(sizes) == 0:
        return 1.0
    largest = max(float(sizes.max()), abs(program.offset))
    size = max(float(np.median(sizes)), largest / LARGEST_SCALED)
    return math.ldexp(1.0, min(math.frexp(size)[1], 0))


def objective_grid(program: Program) -> tuple[float, float]:
    """Return (origin, step) if every integer point has objective origin + k · step, else (0, 0)."""
    is_fixed = program.lower == program.upper
    fixed_terms = np.append(program.cost[is_fixed] * program.lower[is_fixed], program.offset)
    origin = float(fixed_terms.sum())
    varies = (program.cost != 0.0) & ~is_fixed
    if not varies.any():
        return origin, 1.0
    if program.integer is None or not program.integer[varies].all():
        return 0.0, 0.0
    sizes = np.abs(program.cost[varies])
    reach = _reach(program)[varies]
    origin_error = EPSILON * np.abs(fixed_terms).sum()
    for multiplier in (*MULTIPLIERS, 1.0 / sizes.min()):
        scaled = sizes * multiplier
        nearest = np.rint(scaled)
        error = np.abs(scaled - nearest)
        # Costs of 1e14 and 1e14 + 1 are alike in relative terms, but not one step.
        noise = 4.0 * EPSILON * scaled + tolerances.NEGLIGIBLE_COST * multiplier
        noise = np.minimum(noise, tolerances.INTEGRAL_COST_ERROR * scaled)
        if nearest.max() < LARGEST_INTEGER and np.all(error <= noise):
            divisor = float(np.gcd.reduce(nearest.astype(np.int64)))
            # Each unit of a column takes the objective off the grid by its cost's error.
            drift = (error + EPSILON * multiplier * may_be_rounded(sizes)) @ reach
            if drift + multiplier * origin_error <= tolerances.OBJECTIVE_STEP_DRIFT * divisor:
                return origin, divisor / multiplier
    return 0.0, 0.0


def _reach(program: Program) -> Reals:
    """Return how large each column can be. Without a bound, go by the other numbers."""
    reach: Reals = np.maximum(np.abs(program.lower), np.abs(program.upper))
    numbers = np.abs(np.hstack(program.bounds()))
    return np.minimum(reach, float(numbers[numbers < np.inf].max(initial=LEAST_REACH)))


def relative_gap(objective: float, bound: float) -> float:
    """Return |objective - bound| / |objective|, which is infinite until both are known."""
    if objective == bound and math.isfinite(bound):
        return 0.0
    if objective == 0.0 or not math.isfinite(objective - bound):
        return math.inf
    return abs(objective - bound) / abs(objective)
