"""The entry of the solver. An LP goes to `lp.pipeline`, and an integer problem to `mip`."""

from __future__ import annotations

from functools import partial

import numpy as np

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Result
from lpbackend.lp.checks import check_options
from lpbackend.lp.gpu_fallback import solve_guarded
from lpbackend.lp.pipeline import solve_lp
from lpbackend.lp.simplex_cache import SimplexCache


def solve(program: Program, options: Options) -> Result:
    return Session().solve(program, options)


class Session:
    """Solves one program after another, and keeps the factors while the matrix stays the same."""

    def __init__(self) -> None:
        self._cache = SimplexCache()

    def solve(self, program: Program, options: Options) -> Result:
        check_options(program, options)
        if program.integer is None or options.relax:
            return solve_guarded(partial(solve_lp, program, self._cache), options)
        from lpbackend.mip.solve import solve_integer  # An LP never needs its many modules.

        with np.errstate(all="ignore"):  # The checks refuse what comes of an overflow.
            return solve_guarded(partial(solve_integer, program), options, options.devices)
