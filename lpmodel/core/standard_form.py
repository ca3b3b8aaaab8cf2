"""The textbook's form of an LP: equations over variables that are at least zero."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from lpbackend.core.errors import ModelError
from lpbackend.core.program import Program
from lpmodel.core.inputs.dense import real_array
from lpmodel.core.inputs.sparse import as_scipy


@dataclass(frozen=True, eq=False)
class StandardForm:
    """Minimise `c·z + offset` with `A z = b` and `z >= 0`. A maximum is negated.

    The columns are: each variable's distance from a bound (its positive part, if it is free);
    a slack for each inequality; the negative parts of the free variables; and a slack for each
    variable or inequality with two bounds. The rows are the problem's own, less those without
    a bound, and then one for each of those last slacks.
    """

    A: scipy.sparse.csr_array[np.float64]
    b: NDArray[np.float64]
    c: NDArray[np.float64]
    offset: float
    _origin: NDArray[np.float64] = field(repr=False)
    _directions: scipy.sparse.csr_array[np.float64] = field(repr=False)

    def recover(self, z: ArrayLike) -> NDArray[np.float64]:
        """Return the problem's x for a point z of this form."""
        point = real_array("z", z)
        if point.shape != self.c.shape:
            raise ModelError(f"z has shape {point.shape}, but the form has {len(self.c)} columns.")
        return np.asarray(self._origin + self._directions @ point)


def standard_form(program: Program) -> StandardForm:
    # With a variable r for the activity of each row, all that is left is [A, -I] (x, r) = 0 and
    # bounds. Substituting (x, r) = origin + directions z turns the bounds into z >= 0.
    bounded_rows = np.flatnonzero(np.isfinite(program.row_lower) | np.isfinite(program.row_upper))
    A = as_scipy(program.matrix.to_sparse()).tocsr()[bounded_rows]
    row_count, column_count = A.shape
    equations = scipy.sparse.hstack([A, -scipy.sparse.eye_array(row_count)], format="csr")
    lower = np.concatenate([program.lower, program.row_lower[bounded_rows]])
    upper = np.concatenate([program.upper, program.row_upper[bounded_rows]])
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    origin = np.where(has_lower, lower, np.where(has_upper, upper, 0.0))

    moving = np.flatnonzero((lower != upper) | (np.arange(len(lower)) < column_count))
    free = np.flatnonzero(~has_lower & ~has_upper)
    boxed = np.flatnonzero((has_lower & has_upper)[moving])
    signs = np.append(np.where(has_upper & ~has_lower, -1.0, 1.0)[moving], -np.ones(len(free)))
    width = len(signs) + len(boxed)
    directions = scipy.sparse.csr_array(
        (signs, (np.concatenate([moving, free]), np.arange(len(signs)))), shape=(len(lower), width)
    )
    each = np.arange(len(boxed))
    boxes = scipy.sparse.csr_array(
        (np.ones(2 * len(boxed)), (np.tile(each, 2), np.concatenate([boxed, len(signs) + each]))),
        shape=(len(boxed), width),
    )
    return StandardForm(
        A=scipy.sparse.vstack([equations @ directions, boxes], format="csr").sorted_indices(),
        b=np.concatenate([0.0 - equations @ origin, (upper - lower)[moving[boxed]]]),
        c=np.asarray(directions[:column_count].T @ program.cost),
        offset=program.offset + float(program.cost @ origin[:column_count]),
        _origin=origin[:column_count],
        _directions=directions[:column_count],
    )
