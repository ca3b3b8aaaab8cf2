"""A problem as arrays, without names."""

from __future__ import annotations

from dataclasses import dataclass, fields
from math import inf
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lpbackend.core.errors import ModelError
from lpbackend.core.program import Program
from lpmodel.core.inputs.dense import (
    bound_vector,
    finite_number,
    finite_vector,
    mask_vector,
    switch,
)
from lpmodel.core.inputs.matrix import checked_matrix, from_backend, to_backend

if TYPE_CHECKING:
    from lpmodel.core.standard_form import StandardForm


@dataclass(init=False, repr=False, eq=False, slots=True)
class Problem:
    """Optimise `c·x + offset` with `row_lower <= A x <= row_upper` and `lower <= x <= upper`.

    Args:
        c: The cost of each column.
        A: A NumPy array, a SciPy sparse matrix or a torch tensor. The attribute is a NumPy array
            for a dense one and a SciPy CSR or CSC array for a sparse one. It is not copied if it
            is of that kind already, in float64 (and C-contiguous, if dense).
        row_lower, row_upper, lower, upper: A bound for each row or column, or one number for all.
            None, and any size from 1e20, means no bound. Columns are free by default.
        integer: True for each column that must take a whole value, or one flag for all.
        maximize: Whether to maximise rather than minimise.
        offset: The constant term of the objective.

    The attributes may be changed, in place or by assignment. Each solve checks them again.

    Raises:
        ModelError: For NaN, an infinite coefficient, a wrong shape or a damaged sparse matrix.
    """

    c: NDArray[np.float64]
    A: Any
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    integer: NDArray[np.bool_]
    maximize: bool
    offset: float

    def __init__(
        self,
        c: ArrayLike,
        A: Any,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        integer: ArrayLike | None = None,
        maximize: bool = False,
        offset: float = 0.0,
    ) -> None:
        self.c = finite_vector("c", c)
        self.A = checked_matrix("A", A, len(self.c))
        rows, columns = self.A.shape
        self.row_lower = bound_vector("row_lower", row_lower, rows, "row", -inf)
        self.row_upper = bound_vector("row_upper", row_upper, rows, "row", inf)
        self.lower = bound_vector("lower", lower, columns, "column", -inf)
        self.upper = bound_vector("upper", upper, columns, "column", inf)
        self.integer = mask_vector("integer", integer, columns)
        self.maximize = switch("maximize", maximize)
        self.offset = finite_number("offset", offset)

    def __repr__(self) -> str:
        shape = " x ".join(map(str, np.shape(self.A)))
        storage = "sparse" if hasattr(self.A, "nnz") else "dense"
        integers = np.count_nonzero(self.integer) if self.integer is not None else 0
        sense = "maximize" if self.maximize else "minimize"
        return f"<Problem: {sense}, {shape} {storage}{f', {integers} integer' * bool(integers)}>"

    def standard_form(self) -> StandardForm:
        """Return the equivalent `min c·z + offset, A z = b, z >= 0`, integrality left aside."""
        from lpmodel.core.standard_form import standard_form

        return standard_form(to_program(self))


_attributes_of = attrgetter(*(field.name for field in fields(Problem)))


def to_program(problem: Problem) -> Program:
    """Check the attributes as they are now, and return a minimum. Only a dense `A` is shared."""
    if not isinstance(problem, Problem):
        raise ModelError(
            f"Expected a Problem, not {type(problem).__name__}. "
            "Make one with lp.Problem(c, A, ...) or model.compile()."
        )
    own = Problem(*_attributes_of(problem))
    sense = -1.0 if own.maximize else 1.0
    return Program(
        0.0 - own.c if own.maximize else own.c,  # unlike -c, this leaves no negative zeros
        to_backend("A", own.A),
        own.row_lower,
        own.row_upper,
        own.lower,
        own.upper,
        sense * own.offset + 0.0,
        own.integer if np.count_nonzero(own.integer) else None,
        sense,
    )


def require_only_rows(program: Program, user: str, advice: str = "") -> None:
    """Refuse a program with special constraints, which `user` would lose."""
    if program.specials is not None:
        kinds = " and ".join(program.specials.kinds())
        message = f"{user} takes only linear rows and bounds, but this model has {kinds}."
        raise ModelError(f"{message} {advice}".strip())


def to_problem(program: Program) -> Problem:
    """Return the program in the user's sense. Only a dense `A` is shared with it."""
    advice = "Solve it with optimize() or lp.solve_many, or save it with write()."
    require_only_rows(program, "A Problem", advice)
    return Problem(
        program.sense * program.cost + 0.0,
        from_backend(program.matrix),
        program.row_lower,
        program.row_upper,
        program.lower,
        program.upper,
        program.integer,
        program.sense < 0,
        program.sense * program.offset + 0.0,
    )
