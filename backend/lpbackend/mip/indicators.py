"""Indicators, y = active implies s = 0, as they bear on a point and on a program's bounds.

The rest of their work is done where it belongs. `big_m` makes rows of those that allow it, `domain`
propagates the others, `relaxation` offers a violated one for branching, and `rays` splits a program
whose LP is unbounded without them.

Bonami, Lodi, Tramontani and Wiese, On mathematical programming with indicator constraints (2015).
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from lpbackend.core.program import Indicators, Program
from lpbackend.core.tolerances import ZERO_SLACK
from lpbackend.core.types import Reals


def selected(indicators: Indicators, is_kept: Any) -> Indicators | None:
    if not is_kept.any():
        return None
    parts = indicators.binary, indicators.active, indicators.slack
    return Indicators(*(part[is_kept] for part in parts))


def at_point(program: Program, point: Reals) -> Program | None:
    """Return the program with the slacks fixed that a point's whole binaries switch off.

    Return None if one of them cannot be zero, for its bounds or because it is another integer.
    """
    if (indicators := program.indicators) is None or program.integer is None:
        return program
    slack = indicators.slack[point[indicators.binary] == indicators.active]
    nearest = np.clip(0.0, program.lower[slack], program.upper[slack])
    level = np.where(program.integer[slack], point[slack], nearest)
    if np.any(np.abs(level) > ZERO_SLACK):
        return None
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[slack] = upper[slack] = level
    return replace(program, lower=lower, upper=upper)


def implied_bounds(indicators: Indicators, lower: Reals, upper: Reals) -> tuple[Reals, Reals]:
    """Fix each slack whose binary is active, and each binary whose slack cannot be zero.

    Where both hold, the bounds come back crossed.
    """
    binary, active, slack = indicators.binary, indicators.active, indicators.slack
    is_active = (lower[binary] == active) & (upper[binary] == active)
    nearest = np.clip(0.0, lower[slack], upper[slack])
    is_nonzero = np.abs(nearest) > ZERO_SLACK
    columns = np.concatenate([slack[is_active], binary[is_nonzero]])
    levels = np.concatenate([nearest[is_active], 1.0 - active[is_nonzero]])
    lower, upper = lower.copy(), upper.copy()
    np.maximum.at(lower, columns, levels)
    np.minimum.at(upper, columns, levels)
    return lower, upper
