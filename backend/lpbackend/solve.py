"""The entry of the solver. An LP goes to `lp.pipeline`, and an integer problem to `mip`."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, Result
from lpbackend.lp.checks import check_basis, check_options
from lpbackend.lp.gpu_fallback import solve_guarded
from lpbackend.lp.pipeline import solve_lp
from lpbackend.lp.simplex_cache import SimplexCache


def solve(program: Program, options: Options) -> Result:
    return Session().solve(program, options)


class Session:
    """Solves one program after another, and keeps the factors while the matrix stays the same."""

    def __init__(self) -> None:
        self._cache = SimplexCache()
        self._helpers: Basis | None = None  # where the last reformulation's helpers ended

    def solve(self, program: Program, options: Options) -> Result:
        if program.specials is not None:
            return self._solve_reformulated(program, options)
        check_options(program, options)
        if program.integer is None or options.relax:
            if program.lazy is None:
                return self._solve_lp(program, options)
            from lpbackend.mip.row_generation import generate_rows

            return generate_rows(self._solve_lp, program, options)
        from lpbackend.mip.solve import solve_integer  # An LP never needs its many modules.

        with np.errstate(all="ignore"):  # The checks refuse what comes of an overflow.
            return solve_guarded(partial(solve_integer, program), options, options.devices)

    def _solve_reformulated(self, program: Program, options: Options) -> Result:
        from lpbackend.reformulation.reformulation import Reformulation

        form = Reformulation(program, options.start, lock_all=program.lazy is not None)
        if options.start is not None:
            options = replace(options, start=form.start)
        if options.basis is not None:
            check_basis(program, options.basis)
            options = replace(options, basis=form.extended_basis(options.basis, self._helpers))
        whole = self.solve(form.program, options)
        if whole.basis is not None:
            self._helpers = form.helpers_of(whole.basis)
        return form.restored(whole)

    def _solve_lp(self, program: Program, options: Options) -> Result:
        return solve_guarded(partial(solve_lp, program, self._cache), options)
