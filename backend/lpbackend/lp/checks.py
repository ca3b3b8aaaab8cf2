"""The checks of options whose fitness depends on the problem."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.registry import START_METHODS
from lpbackend.core.result import Basis, BasisStatus
from lpbackend.lp.plan import names_a_start_method
from lpbackend.start.base import Estimate


def check_options(program: Program, options: Options) -> None:
    """Raise `ModelError` if the basis or the method does not fit the user's problem."""
    if options.basis is not None:
        check_basis(program, options.basis)
    if names_a_start_method(options) and (why := START_METHODS[options.method].refusal(program)):
        raise ModelError(f'method="{options.method}" cannot solve this problem: {why}.')


def fitted_to(derived: Program, options: Options) -> Options:
    """Return the options for a problem derived from the user's, which their method may refuse."""
    is_refused = names_a_start_method(options) and START_METHODS[options.method].refusal(derived)
    return replace(options, method="auto") if is_refused else options


def check_basis(program: Program, basis: Basis) -> None:
    for kind, statuses, count in (
        ("columns", np.asarray(basis.columns), program.matrix.column_count),
        ("rows", np.asarray(basis.rows), program.matrix.row_count),
    ):
        if statuses.shape != (count,):
            raise ModelError(
                f"The basis has {statuses.size} {kind}, but the problem has {count}. "
                "A basis fits only problems of the shape that it came from."
            )
        is_int = statuses.dtype.kind in "iu"
        if count and not (is_int and 0 <= statuses.min() <= statuses.max() < len(BasisStatus)):
            raise ModelError(f"The basis's {kind} must hold values of BasisStatus.")


def check_estimate(program: Program, estimate: Estimate) -> None:
    rows, columns = program.matrix.row_count, program.matrix.column_count
    for name, count in (("x", columns), ("row_duals", rows), ("weights", columns + rows)):
        values = getattr(estimate, name)
        if values is not None and np.shape(values) != (count,):
            raise ModelError(
                f"The start method's {name} has the shape {np.shape(values)}, not ({count},)."
            )
