"""The options of `Model.steps`, and how a model's size decides its arithmetic."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.options import parse_options, suggest_option
from lpbackend.exact.deadline import Deadline
from lpbackend.exact.program import RationalProgram
from lpbackend.exact.rounded import rounded
from lpmodel.core.named import NamedProblem
from lpmodel.exact.rational_data import bit_count, rational_program
from lpmodel.steps.form import Form
from lpmodel.steps.record import Steps
from lpmodel.steps.two_phase import TwoPhaseMethod

DEFAULTS = {
    "tableau": "condensed",
    "pricing": "auto",
    "exact": None,
    "iteration_limit": 2000,
    "time_limit": None,
}
# Options of a solve that leave no choice here. The value that says what is done is accepted.
SETTLED = {
    "engine": "tableau",
    "method": "primal",
    "ratio_test": "textbook",
    "device": "cpu",
    "presolve": False,
    "scale": False,
}
# Fractions grow with the rows and with the digits of the data. Within these they stay quick.
EXACT_ROWS = 100
EXACT_BITS = 30_000
# Beyond these a single pivot takes a good part of a second, and no tableau could be read.
MOST_ROWS_AND_COLUMNS = 5000
MOST_NONZEROS = 50_000


def trace(named: NamedProblem, **options: Any) -> Steps:
    """Run the simplex method from the slack basis, and return every tableau on its way."""
    for name, value in options.items():
        if name in SETTLED and value not in (SETTLED[name], "auto"):
            raise ModelError(f"The steps always use {name}={SETTLED[name]!r}, not {value!r}.")
        if name not in DEFAULTS and name not in SETTLED:
            raise ModelError(f"Unknown option {name!r} for steps.{suggest_option(name, DEFAULTS)}")
    given = DEFAULTS | options
    exact = given.pop("exact")
    if not (exact is None or isinstance(exact, bool | np.bool_)):
        raise ModelError(f"Option exact must be True, False or None, not {exact!r}.")
    checked = parse_options(given)
    _check_model(named)
    form = Form(named, rational_program(named), is_full=checked.tableau == "full")
    is_exact = _is_small(form.program) if exact is None else bool(exact)
    if not is_exact:
        form.program = rounded(form.program)
    pricing = "dantzig" if checked.pricing == "auto" else checked.pricing
    method = TwoPhaseMethod(form, pricing, is_exact)
    steps = method.run(checked.iteration_limit, Deadline(checked.time_limit))
    return Steps(steps, method.status, dict(form.definitions), form, pricing, method.ray)


def _check_model(named: NamedProblem) -> None:
    matrix = named.program.matrix
    rows, columns, nonzeros = matrix.row_count, matrix.column_count, matrix.nonzero_count
    if rows + columns > MOST_ROWS_AND_COLUMNS or nonzeros > MOST_NONZEROS:
        raise ModelError(
            f"With {rows} rows, {columns} columns and {nonzeros} nonzeros this model is too large "
            f"to show step by step (at most {MOST_ROWS_AND_COLUMNS} rows and columns together, and "
            f"{MOST_NONZEROS} nonzeros). To watch its progress, solve it with verbose=True."
        )
    if named.program.integer is not None:
        warnings.warn(
            "The steps are those of the LP relaxation: integer variables are taken as continuous.",
            stacklevel=4,
        )


def _is_small(program: RationalProgram) -> bool:
    bits = sum(bit_count(entry) for column in program.columns for entry in column.values())
    return len(program.row_lower) <= EXACT_ROWS and bits <= EXACT_BITS
