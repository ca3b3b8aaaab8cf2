"""The problem as the backend sees it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.matrix import Matrix
from lpbackend.core.specials import Specials
from lpbackend.core.types import Reals

INFINITE_BOUND = 1e20  # A bound of this size or more is no bound.


@dataclass(frozen=True, slots=True)
class Indicators:
    """For each k, column `slack[k]` must be 0 where column `binary[k]` equals `active[k]`.

    A binary is an integer column within [0, 1], and `active` is 0 or 1. A slack is any other
    column, with any bounds. A column may have a part in several indicators.
    """

    binary: NDArray[np.int32]
    active: NDArray[np.int8]
    slack: NDArray[np.int32]

    def __len__(self) -> int:
        return len(self.binary)


@dataclass(slots=True)
class Program:
    """Minimise cost·x + offset with row_lower <= A x <= row_upper and lower <= x <= upper.

    Whoever makes one has checked it: the arrays are contiguous, writeable float64 of the right
    lengths without NaN, costs and entries are finite, and a missing bound is ±inf. The backend
    never writes to them. Bounds may be crossed.

    `integer` is None when every column is continuous. `sense` is -1 when cost and offset are
    those of a negated maximum, and progress is shown times it. The `indicators` are dropped with
    integrality: without `integer`, they mean nothing. Only `lpbackend.solve` takes a program that
    has `specials`: it reformulates them before any other part of the solver sees it.

    `lazy` is a `mip.lazy_rows.LazyRows`, which stands for rows that are not known yet. If it
    `is_enumerated`, more points than the best are wanted.
    """

    cost: Reals
    matrix: Matrix
    row_lower: Reals
    row_upper: Reals
    lower: Reals
    upper: Reals
    offset: float = 0.0
    integer: NDArray[np.bool_] | None = None
    sense: float = 1.0
    indicators: Indicators | None = None
    specials: Specials | None = None
    lazy: Any = None
    is_enumerated: bool = False

    @property
    def allows_dual_reductions(self) -> bool:
        """Whether points may be discarded because the rows and bounds show others to be as good."""
        return self.indicators is None and self.lazy is None and not self.is_enumerated

    def integer_mask(self, relax: bool = False) -> NDArray[np.bool_]:
        """Return a new array that marks the columns which a solve holds to integer values."""
        is_continuous = relax or self.integer is None
        return np.zeros(len(self.cost), np.bool_) if is_continuous else np.array(self.integer)

    def bounds(self) -> tuple[Reals, Reals, Reals, Reals]:
        return self.lower, self.upper, self.row_lower, self.row_upper
