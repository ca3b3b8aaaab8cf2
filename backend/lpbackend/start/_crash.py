"""The crash: a first basis for the primal method, in which singleton columns replace artificials.

Maros, Computational techniques of the simplex method (2003), chapter 9.
"""

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.result import BasisStatus
from lpbackend.core.types import Codes, Reals


def needs_no_phase_one(program: Program) -> bool:
    """Say whether the point at which the crash starts is feasible already."""
    return not _rest_on_bounds(program)[1].any()


def _rest_on_bounds(program: Program) -> tuple[Reals, Reals]:
    """Return each column's bound nearest to zero, and how far that leaves each row to go."""
    nearest = np.where(abs(program.upper) < abs(program.lower), program.upper, program.lower)
    x = np.where(np.isfinite(nearest), nearest, 0.0)
    activity = program.matrix.times(x)
    return x, np.clip(activity, program.row_lower, program.row_upper) - activity


def crash(program: Program) -> Codes:
    """Return a status for each column and row.

    Each column rests on its bound nearest to zero. A row that this violates, and any equality,
    would need an artificial. It takes instead a column that appears in no other row, if that column
    can meet the row from within its own bounds.
    """
    x, shortfall = _rest_on_bounds(program)
    needs_artificial = (shortfall != 0.0) | (program.row_lower == program.row_upper)

    columns, rows, entries = program.matrix.singleton_columns()
    level = x[columns] + shortfall[rows] / entries
    lower, upper = program.lower[columns], program.upper[columns]
    fits = needs_artificial[rows] & (lower <= level) & (level <= upper) & (lower < upper)
    rows, first = np.unique(rows[fits], return_index=True)

    column_status = np.where(x > program.lower, BasisStatus.AT_UPPER, BasisStatus.AT_LOWER)
    column_status[columns[fits][first]] = BasisStatus.BASIC
    row_status = np.full(len(shortfall), BasisStatus.BASIC)
    row_status[rows] = np.where(shortfall[rows] < 0.0, BasisStatus.AT_UPPER, BasisStatus.AT_LOWER)
    return np.concatenate([column_status, row_status]).astype(np.int8)
