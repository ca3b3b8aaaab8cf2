"""The first point that a user offers."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.types import Reals
from lpbackend.mip.incumbent import Incumbent
from lpbackend.mip.search import solve_sub_mip
from lpbackend.mip.sub_mip import SubMip

START_NODES = 500  # A sub-MIP of so many nodes completes a start that leaves columns open.


def check_start(program: Program, start: Reals) -> None:
    columns = program.matrix.column_count
    if start.shape != (columns,):
        raise ModelError(f"Option start has shape {start.shape}, but there are {columns} columns.")
    if np.isinf(start).any():
        raise ModelError(f"Option start is infinite in column {np.isinf(start).argmax()}.")


def offer_start(incumbent: Incumbent, start: Reals, options: Options) -> None:
    """Solve for what the start leaves open or has wrong in its continuous values, and offer it."""
    program: Program = incumbent.data.program
    is_given = np.asarray(program.integer) & ~np.isnan(start)
    nearest = np.rint(start)
    is_unfit = np.abs(start - nearest) > incumbent.data.integer_tolerance
    is_unfit |= (nearest < program.lower) | (nearest > program.upper)
    if np.any(is_unfit & is_given):
        j = int(np.argmax(is_unfit & is_given))
        _ignore(f"column {j} is {start[j]:g}, which is not a whole number within its bounds")
        return
    x: Reals | None = start
    if np.isnan(start).any():
        lower = np.where(is_given, nearest, program.lower)
        rest = replace(program, lower=lower, upper=np.where(is_given, nearest, program.upper))
        # If the rest is unbounded, or is so before lazy rows, any point of it will do.
        for task in (rest, replace(rest, cost=np.zeros_like(rest.cost))):
            found = solve_sub_mip(options, incumbent.monitor, SubMip(task, math.inf, START_NODES))
            if (x := found.x) is not None or found.is_solved or incumbent.monitor.is_stopped:
                break
    if (x is None or incumbent.offer(x, "start") == math.inf) and not incumbent.monitor.is_stopped:
        _ignore("no feasible point was found with its integer values")


def _ignore(reason: str) -> None:
    warnings.warn(f"The start is ignored: {reason}.", stacklevel=2)
