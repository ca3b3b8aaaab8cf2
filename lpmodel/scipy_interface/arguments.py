"""The arrays of `linprog`, in every shape that SciPy accepts."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf, nan
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.program import INFINITE_BOUND, Program
from lpbackend.core.types import Reals
from lpmodel.core.inputs.dense import NotNumbers, real_array, require_finite
from lpmodel.core.inputs.matrix import checked_matrix, to_backend

NO_ROWS = np.empty(0)


@dataclass(slots=True)
class Arguments:
    """Checked arrays. The rows of `A` and `rhs` are the inequalities, then the equations."""

    cost: Reals
    A: Any
    rhs: Reals
    inequality_count: int
    lower: Reals
    upper: Reals

    def program(self) -> Program | None:
        row_lower = self.rhs.copy()
        row_lower[: self.inequality_count] = -inf
        return program_of(self.cost, self.A, row_lower, self.rhs, self.lower, self.upper)


def program_of(
    cost: Reals, A: Any, row_lower: Reals, row_upper: Reals, lower: Reals, upper: Reals
) -> Program | None:
    """Return None when a bound is infinite on its closed side: SciPy calls that infeasible."""
    n = len(cost)
    lower, upper = np.concatenate((lower, row_lower)), np.concatenate((upper, row_upper))
    if lower[lower.argmax()] >= INFINITE_BOUND or upper[upper.argmin()] <= -INFINITE_BOUND:
        return None
    lower[lower <= -INFINITE_BOUND] = -inf
    upper[upper >= INFINITE_BOUND] = inf
    return Program(cost, to_backend("A", A), lower[n:], upper[n:], lower[:n], upper[:n])


def read_arguments(c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any) -> Arguments:
    if c is None:
        raise NotNumbers("c must be a vector of costs, not None.")
    cost = vector("c", c)
    if not len(cost):
        raise ModelError("c is empty, but a problem needs at least one variable.")
    at_most, limits = _rows("A_ub", A_ub, "b_ub", b_ub, len(cost))
    equal, targets = _rows("A_eq", A_eq, "b_eq", b_eq, len(cost))
    if not len(targets):
        A, rhs = at_most, limits
    elif not len(limits):
        A, rhs = equal, targets
    else:
        A, rhs = stacked(at_most, equal), np.concatenate((limits, targets))
    return Arguments(cost, A, rhs, len(limits), *_bounds(bounds, len(cost)))


def vector(name: str, value: Any, length: int | None = None, counted: str = "") -> Reals:
    """Return a finite vector. Axes of length one do not count, so a number is a vector too."""
    array = real_array(name, value, missing=nan)
    if array.ndim > 1 and array.squeeze().ndim > 1:
        raise ModelError(f"{name} must have one dimension, but its shape is {array.shape}.")
    array = array.flatten()
    if length is not None and len(array) != length:
        expected = f"the number of {counted} is {length}"
        raise ModelError(f"{name} has length {len(array)}, but {expected}.")
    require_finite(name, array)
    return array


def stacked(*blocks: Any) -> Any:
    if len(blocks) == 1:
        return blocks[0]
    if all(type(block) is np.ndarray for block in blocks):
        return np.concatenate(blocks)
    from scipy.sparse import csr_array, vstack

    return vstack([csr_array(block) for block in blocks], format="csr")


def _rows(name: str, A: Any, rhs_name: str, rhs: Any, column_count: int) -> tuple[Any, Reals]:
    matrix = np.empty((0, column_count)) if A is None else checked_matrix(name, A, column_count)
    if rhs is not None:
        return matrix, vector(rhs_name, rhs, matrix.shape[0], f"rows in {name}")
    if matrix.shape[0]:
        raise ModelError(f"{name} is given without {rhs_name}.")
    return matrix, NO_ROWS


def _bounds(bounds: Any, count: int) -> tuple[Reals, Reals]:
    if type(bounds) is tuple and len(bounds) == 2 and bounds[1] is None:
        bounds = (bounds[0], inf)  # None would make a slow array of objects of the usual bounds.
    try:
        pairs = NO_ROWS if bounds is None else real_array("bounds", bounds, missing=nan)
    except NotNumbers as error:
        raise NotNumbers(f"{error} It holds a pair (lower, upper) for each variable.") from None
    if not pairs.size:
        pairs = np.array([0.0, inf])
    elif pairs.shape in ((1, 2), (2, 1)):
        pairs = pairs.ravel()
    elif pairs.shape not in ((2,), (count, 2)):
        raise ModelError(
            f"bounds has shape {pairs.shape}. Give one pair (lower, upper) for all variables, "
            f"or a pair for each: the shape ({count}, 2)."
        )
    # SciPy reads NaN as None, which is what NumPy makes of None. fmax and fmin pass over it.
    lower = np.fmax(pairs[..., 0], -inf, out=np.empty(count))
    return lower, np.fmin(pairs[..., 1], inf, out=np.empty(count))
