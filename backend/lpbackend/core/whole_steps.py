"""A ray as a step from one integer point to another."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

from lpbackend.core.tolerances import RAY_NOISE
from lpbackend.core.types import Reals

LARGEST_DENOMINATOR = 10**6
LONGEST_STEP = 1e12


def with_whole_steps(ray: Reals, is_integer: Any) -> Reals:
    """Scale a ray so that it leads from one integer point to another."""
    sizes = np.abs(ray[is_integer])
    sizes = np.unique(sizes[sizes > RAY_NOISE])
    if len(sizes):
        ratios = (sizes / sizes[-1]).tolist()
        denominators = (
            Fraction(r).limit_denominator(LARGEST_DENOMINATOR).denominator for r in ratios
        )
        ray = ray * (min(math.lcm(*denominators), LONGEST_STEP) / sizes[-1])
    return np.where(is_integer, np.rint(ray), ray)
