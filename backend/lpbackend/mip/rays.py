"""Rays of the relaxation, which indicators and lazy rows may cut off.

A ray that moves the slacks of the indicators 1..m stays feasible only where none of them is active.
So the program is split into that part, and for each k the part in which k is the first active one.

No finite test shows that a function of lazy rows accepts a whole ray. It is asked about points ever
further along it, and since the rows are linear it then accepts all that lies between them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from lpbackend.core.program import Indicators, Program
from lpbackend.core.tolerances import RAY_NOISE
from lpbackend.core.types import Reals
from lpbackend.core.whole_steps import with_whole_steps
from lpbackend.mip.lazy_rows import with_lazy_rows

DISTANCES = (0.0, 1.0, 1e2, 1e4, 1e6, 1e9, 1e12)


def split_by_ray(program: Program, ray: Reals) -> Iterator[Program] | None:
    """Return the parts of the program, or None if the ray moves the slack of no indicator."""
    indicators = program.indicators
    if indicators is None or not (is_moved := _is_moved(indicators, ray)).any():
        return None
    return _parts(program, indicators.binary[is_moved], indicators.active[is_moved])


def _parts(program: Program, binary: Any, active: Any) -> Iterator[Program]:
    for k in range(len(binary), -1, -1):
        columns, levels = binary[: k + 1], np.append(1.0 - active[:k], active[k : k + 1])
        lower, upper = program.lower.copy(), program.upper.copy()
        np.maximum.at(lower, columns, levels)
        np.minimum.at(upper, columns, levels)
        if np.all(lower <= upper):
            yield replace(program, lower=lower, upper=upper)


def may_start_ray(program: Program, x: Reals, ray: Reals) -> bool:
    """Say whether the ray leaves alone the slack of each indicator that is active at a point."""
    if (indicators := program.indicators) is None:
        return True
    return not np.any(_is_moved(indicators, ray) & (x[indicators.binary] == indicators.active))


def _is_moved(indicators: Indicators, ray: Reals) -> Any:
    return np.abs(ray[indicators.slack]) > RAY_NOISE * np.abs(ray).max()


def is_endless(program: Program, x: Reals, ray: Reals) -> bool:
    """Say whether the lazy rows let the ray through. If not, the program lacks one of them."""
    step = ray / np.abs(ray).max()
    if program.integer is not None:
        step = with_whole_steps(step, program.integer)
    size = np.abs(step).max()
    multiples = sorted({math.ceil(distance / size) for distance in DISTANCES})
    is_accepted = all(program.lazy.accepts(x + multiple * step) for multiple in multiples)
    return is_accepted and with_lazy_rows(program) is program
