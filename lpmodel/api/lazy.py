"""Lazy constraints: the point that the user's function sees, and the program that calls it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lpbackend.core.program import Program
from lpbackend.core.result import Result, Status
from lpbackend.core.types import Reals
from lpbackend.mip.lazy_rows import LazyPool, LazyRows
from lpbackend.mip.rows import Rows
from lpmodel.core.snapshot import Snapshot
from lpmodel.modelling.lazy_constraints import blocks_of


class Point:
    """A point that meets the model's own constraints, for the function `lazy` to judge."""

    __slots__ = ("_solution",)

    def __init__(self, solution: Any) -> None:
        self._solution = solution

    @property
    def x(self) -> Reals:
        """The values, by column."""
        values: Reals = self._solution.x
        return values

    @property
    def objective(self) -> float:
        """The objective at `x`, with its constant term."""
        return float(self._solution.objective)

    def value(self, item: Any, *, as_pandas: bool = False) -> Any:
        """Return the value of a variable, an expression or an array, as `Solution.value` does."""
        return self._solution.value(item, as_pandas=as_pandas)

    def __repr__(self) -> str:
        return f"<Point: objective {self.objective:.12g}>"


def with_lazy_constraints(
    snapshot: Snapshot, relax: bool, make_solution: Callable[[Snapshot, Result], Any]
) -> Program:
    """Return the snapshot's program, for one solve that asks its function for rows."""
    program, function, user_errors = snapshot.program, snapshot.lazy, np.geterr()
    assert function is not None

    def ask(x: Reals) -> Rows:
        result = Result(Status.OPTIMAL, x, float(program.cost @ x) + program.offset)
        rows = Rows.none(len(x))
        with np.errstate(**user_errors):  # The search silences NumPy's warnings for itself.
            for block in blocks_of(snapshot, function(Point(make_solution(snapshot, result)))):
                rows = rows.followed_by(Rows(*block))
        return rows

    return replace(program, lazy=LazyRows(LazyPool(ask, program.integer_mask(relax))))
