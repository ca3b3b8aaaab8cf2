"""What the costs say about the values that the objective can take."""

from __future__ import annotations

import math

import numpy as np

from lpbackend.program import Program

ABSOLUTE_GAP = 1e-6  # for costs of size 1 or more
MULTIPLIERS = (1, 2, 4, 10, 12, 60, 100, 600, 1000, 10_000)  # tried, to make the costs whole
WHOLE = 1e-13  # relative
LARGEST_SCALED = 1e15
LARGEST_WHOLE = 1e12


def absolute_gap(program: Program) -> float:
    """Return the difference below which two objectives count as equal."""
    sizes = np.abs(program.cost[program.cost != 0.0])
    return ABSOLUTE_GAP * min(1.0, float(np.median(sizes))) if len(sizes) else ABSOLUTE_GAP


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
    origin = program.offset + float(program.cost[is_fixed] @ program.lower[is_fixed])
    varies = (program.cost != 0.0) & ~is_fixed
    if not varies.any():
        return origin, 1.0
    if program.integer is None or not program.integer[varies].all():
        return 0.0, 0.0
    sizes = np.unique(np.abs(program.cost[varies]))
    for multiplier in (*MULTIPLIERS, 1.0 / sizes[0]):
        scaled = sizes * multiplier
        whole = np.rint(scaled)
        if whole[-1] < LARGEST_WHOLE and np.all(np.abs(scaled - whole) <= WHOLE * scaled):
            return origin, float(np.gcd.reduce(whole.astype(np.int64))) / multiplier
    return 0.0, 0.0


def relative_gap(objective: float, bound: float) -> float:
    """Return |objective - bound| / |objective|, which is infinite until both are known."""
    if objective == bound and math.isfinite(bound):
        return 0.0
    if objective == 0.0 or not math.isfinite(objective - bound):
        return math.inf
    return abs(objective - bound) / abs(objective)
