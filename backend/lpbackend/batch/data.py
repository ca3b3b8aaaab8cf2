"""A batch of problems and its answers. Their arrays are NumPy's, or tensors on one device."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from lpbackend.core.result import Status

# A status is stored as its place in this tuple.
STATUSES = tuple(Status)
OPTIMAL = STATUSES.index(Status.OPTIMAL)
INFEASIBLE = STATUSES.index(Status.INFEASIBLE)
UNBOUNDED = STATUSES.index(Status.UNBOUNDED)
DOUBTFUL = STATUSES.index(Status.NUMERICAL_ERROR)  # No certificate has passed yet.


@dataclass(slots=True)
class Arrays:
    """A dataclass of arrays whose first axis runs over the problems."""

    def arrays(self) -> list[Any]:
        return [getattr(self, field.name) for field in fields(self)]

    def map(self, function: Callable[[Any], Any]) -> Self:
        return type(self)(*map(function, self.arrays()))

    def put(self, chosen: Any, part: Self) -> None:
        for array, values in zip(self.arrays(), part.arrays(), strict=True):
            array[chosen] = values


@dataclass(slots=True)
class Batch(Arrays):
    """Minimise sense · cost·x with row_lower <= A x <= row_upper and lower <= x <= upper.

    The first axis of each array runs over the problems, or has length 1 when they share it.
    Whoever makes a batch has checked it as for a `Program`; its arrays may be read-only.
    """

    cost: Any
    matrix: Any  # or a list of one SparseMatrix
    row_lower: Any
    row_upper: Any
    lower: Any
    upper: Any
    sense: Any  # 1 to minimise, -1 to maximise; never shared

    @property
    def count(self) -> int:
        return len(self.sense)

    @property
    def row_count(self) -> int:
        return int(self.row_lower.shape[1])

    @property
    def column_count(self) -> int:
        return int(self.cost.shape[1])

    def take(self, chosen: Any) -> Batch:
        """Return the problems that a slice or an array of positions picks."""
        part = self.map(lambda array: array if len(array) == 1 else array[chosen])
        part.sense = self.sense[chosen]
        return part


@dataclass(slots=True)
class BatchResult(Arrays):
    """The answer of each problem, in its own sense. Without an optimum the numbers are NaN."""

    status: Any
    iterations: Any
    objective: Any
    x: Any
    row_duals: Any
    basis: Any  # a BasisStatus for each column and then each row; of use only at an optimum

    @staticmethod
    def allocate(batch: Batch, library: Any = np, device: str | None = None) -> BatchResult:
        """Return room for the answers, all doubtful. `library` is NumPy or torch."""
        count, rows, columns = batch.count, batch.row_count, batch.column_count
        place = {} if device is None else {"device": device}
        return BatchResult(
            library.full((count,), DOUBTFUL, dtype=library.int8, **place),
            library.zeros(count, dtype=library.int32, **place),
            library.empty(count, dtype=library.float64, **place),
            library.empty((count, columns), dtype=library.float64, **place),
            library.empty((count, rows), dtype=library.float64, **place),
            library.zeros((count, columns + rows), dtype=library.int8, **place),
        )
