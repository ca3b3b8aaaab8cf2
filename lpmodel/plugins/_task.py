"""What a plug-in hands to the solver, and what it gets back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.result import Status
from lpbackend.core.specials import Positions, no_positions
from lpbackend.core.types import Reals
from lpmodel.api.solution import Solution

# The package's own objects, or an array of its labels. They match one solve with the next.
Keys = Sequence[object] | NDArray[np.integer[Any]]


class Sos(NamedTuple):
    """A special ordered set."""

    kind: int
    columns: Sequence[int]
    weights: Sequence[float]


class IndicatorRows(NamedTuple):
    """Row k of `lower <= A x <= upper` must hold where column `binary[k]` equals `active[k]`."""

    binary: NDArray[np.integer[Any]]
    active: NDArray[np.integer[Any]]
    A: Any
    lower: Reals
    upper: Reals


@dataclass(slots=True, kw_only=True)
class Task:
    """The arguments of a `Problem`, still unchecked, and what a `Problem` cannot say."""

    c: Any
    A: Any
    row_lower: Any
    row_upper: Any
    lower: Any
    upper: Any
    integer: Any
    maximize: bool = False
    offset: float = 0.0
    columns: Keys
    rows: Keys
    column_name: Callable[[int], str] | None = None
    row_name: Callable[[int], str] | None = None
    semicontinuous: Positions = field(default_factory=no_positions)
    sos: list[Sos] = field(default_factory=list)
    indicators: IndicatorRows | None = None


@dataclass(slots=True)
class Answer:
    """A solution in the task's rows and columns. What the solve did not produce is None."""

    solution: Solution
    columns: Keys
    rows: Keys
    x: Reals | None = None
    objective: float | None = None
    duals: Reals | None = None
    reduced_costs: Reals | None = None
    was_ctrl_c: bool = False

    @property
    def status(self) -> Status:
        return self.solution.status

    @property
    def bound(self) -> float | None:
        """A value that no feasible point can beat."""
        bound = self.solution.bound
        return self.objective if bound is None and self.status == Status.OPTIMAL else bound

    @property
    def seconds(self) -> float:
        return self.solution.stats.seconds.get("total", 0.0)
