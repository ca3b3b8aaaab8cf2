"""The arguments of `milp`. SciPy's classes are known by their fields, and are never imported."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from math import inf
from typing import Any

import numpy as np

from lpbackend.core.errors import ModelError
from lpbackend.core.types import Reals
from lpmodel.core.inputs.dense import finite_vector, place, real_array
from lpmodel.core.inputs.matrix import checked_matrix, is_scipy_sparse
from lpmodel.scipy_interface.arguments import NO_ROWS, stacked

Rows = tuple[Any, Reals, Reals]  # A matrix, and the lower and upper bounds of its rows.


def read_cost(c: Any) -> Reals:
    cost = finite_vector("c", np.atleast_1d(dense("c", c)))
    if not len(cost):
        raise ModelError("c is empty, but a problem needs at least one variable.")
    return cost


def dense(name: str, value: Any, missing: float | None = None) -> Reals:
    if is_scipy_sparse(value):
        raise ModelError(f"{name} must be a dense array. Convert it with .toarray().")
    return real_array(name, value, missing)


def read_bounds(bounds: Any, count: int) -> tuple[Reals, Reals]:
    if bounds is None:
        sides = [0.0, inf]
    elif _has_sides(bounds):
        sides = [bounds.lb, bounds.ub]
    elif not isinstance(bounds, Iterable) or len(sides := list(bounds)) > 3:
        raise ModelError("bounds must be a scipy.optimize.Bounds, or a tuple (lb, ub).")
    return _sides("bounds", sides, count, "variable")


def read_constraints(constraints: Any, count: int) -> Rows:
    """Stack the rows of a `LinearConstraint`, of a tuple (A, lb, ub), or of a list of either."""
    if constraints is None:
        constraints = []
    if _has_sides(constraints) or not isinstance(constraints, Iterable):
        return _rows("constraints", constraints, count)
    parts = list(constraints)
    if not parts:
        return np.empty((0, count)), NO_ROWS, NO_ROWS
    if not _is_constraint(parts[0]):
        return _rows("constraints", parts, count)
    matrices, lowers, uppers = zip(
        *(_rows(f"constraints[{k}]", part, count) for k, part in enumerate(parts)), strict=True
    )
    return stacked(*matrices), np.concatenate(lowers), np.concatenate(uppers)


def _has_sides(item: Any) -> bool:
    return hasattr(item, "lb") and hasattr(item, "ub")


def _is_constraint(item: Any) -> bool:
    """Tell a constraint from the matrix with which a tuple (A, lb, ub) begins."""
    if not isinstance(item, list | tuple):
        return _has_sides(item)
    with suppress(ModelError):
        return real_array("A", item).ndim > 2
    return True  # The three parts of a constraint differ in shape.


def _rows(name: str, constraint: Any, count: int) -> Rows:
    if _has_sides(constraint) and hasattr(constraint, "A"):
        constraint = constraint.A, constraint.lb, constraint.ub
    if not isinstance(constraint, list | tuple) or not 1 <= len(constraint) <= 4:
        raise ModelError(
            f"{name} must be a scipy.optimize.LinearConstraint, or a tuple (A, lb, ub)."
        )
    A, *sides = constraint
    if not is_scipy_sparse(A) and not hasattr(A, "layout"):
        A = np.atleast_2d(real_array(f"{name}.A", A))
    matrix = checked_matrix(f"{name}.A", A, count)
    return matrix, *_sides(name, sides, matrix.shape[0], "row")


def _sides(name: str, given: list[Any], count: int, each: str) -> tuple[Reals, Reals]:
    """Return `lb` and `ub` at full length. One that is left out, or None, is no bound."""
    sides = np.empty((2, count))
    padded = [*given, None, None]
    for side, value, field, absent in zip(sides, padded, ("lb", "ub"), (-inf, inf), strict=False):
        values = dense(f"{name}.{field}", value, absent)
        if values.shape not in ((), (1,), (count,)):
            raise ModelError(
                f"{name}.{field} has shape {values.shape}. "
                f"Give one number for all, or one for each {each}: the shape ({count},)."
            )
        if np.isnan(values).any():
            where = place(f"{name}.{field}", values.shape, int(np.isnan(values).argmax()))
            raise ModelError(f"{where} is NaN. For no bound, write {absent}.")
        side[:] = values
    return sides[0], sides[1]
