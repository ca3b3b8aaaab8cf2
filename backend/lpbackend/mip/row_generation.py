"""Row generation: an LP with lazy rows is solved again, from its basis, whenever it gains some.

Dantzig, Fulkerson and Johnson, Solution of a large-scale traveling-salesman problem (1954).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

import numpy as np

from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, BasisStatus, Result, Status
from lpbackend.mip.lazy_rows import with_lazy_rows
from lpbackend.mip.rays import is_endless


def generate_rows(
    solve: Callable[[Program, Options], Result], program: Program, options: Options
) -> Result:
    """Solve an LP with lazy rows. The result has the program's own rows, and so no basis."""
    started, iterations = perf_counter(), 0
    whole, remaining = replace(program, integer=None), options
    try:
        while True:
            result = solve(whole, remaining)
            iterations += result.iterations
            if _is_accepted(whole, result):
                break
            if result.status not in (Status.OPTIMAL, Status.UNBOUNDED):
                result = Result(result.status, stats=result.stats)
                break
            whole = with_lazy_rows(whole)
            remaining = replace(options, basis=_extended(result.basis, len(whole.row_lower)))
            if options.iteration_limit is not None:
                remaining.iteration_limit = max(options.iteration_limit - iterations, 0)
            if options.time_limit is not None:
                remaining.time_limit = options.time_limit - (perf_counter() - started)
                if remaining.time_limit <= 0.0:
                    result = Result(Status.TIME_LIMIT, stats=result.stats)
                    break
    except KeyboardInterrupt:
        result = Result(Status.INTERRUPTED)
    result.iterations = iterations
    result.stats.seconds["total"] = perf_counter() - started
    return _without_lazy_rows(result, len(program.row_lower))


def _is_accepted(program: Program, result: Result) -> bool:
    if result.x is None:
        return True
    if result.ray is not None:
        return is_endless(program, result.x, result.ray)
    return bool(program.lazy.accepts(result.x))


def _extended(basis: Basis | None, row_count: int) -> Basis | None:
    if basis is None:
        return None
    new = np.full(row_count - len(basis.rows), BasisStatus.BASIC, dtype=np.int8)
    return Basis(basis.columns, np.append(basis.rows, new))


def _without_lazy_rows(result: Result, row_count: int) -> Result:
    result.basis = None
    result.stats.redundant_rows = [i for i in result.stats.redundant_rows if i < row_count]
    if result.row_duals is not None:
        result.row_duals = result.row_duals[:row_count].copy()
    if result.farkas is not None:
        is_own = not result.farkas[row_count:].any()
        result.farkas = result.farkas[:row_count].copy() if is_own else None
    return result
