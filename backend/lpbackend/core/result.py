"""What a solve gives back."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from typing import Any

import numpy as np

from lpbackend.core.types import Codes, Reals


class Status(StrEnum):
    """How a solve ended. The first three are verdicts; an LP gets one only with a checked proof."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    NODE_LIMIT = "node_limit"
    INTERRUPTED = "interrupted"
    NUMERICAL_ERROR = "numerical_error"
    SOLUTION_LIMIT = "solution_limit"


VERDICTS = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


class BasisStatus(IntEnum):
    """Where a column, or the activity of a row, stands in a basis."""

    BASIC = 0
    AT_LOWER = 1
    AT_UPPER = 2
    AT_ZERO = 3  # It is nonbasic and free.


@dataclass(frozen=True, slots=True, eq=False)
class Basis:
    """A `BasisStatus` for each column and each row, as int8 arrays."""

    columns: Codes
    rows: Codes

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Basis):
            return NotImplemented
        return np.array_equal(self.columns, other.columns) and np.array_equal(self.rows, other.rows)


@dataclass(slots=True)
class Stats:
    """What was chosen for the main solve, which remedies followed, and where the time went.

    `recoveries` names the remedies that ran, in order. `proof` is "strict", or "loose" if the
    certificate passed only at the documented tolerances. It is None where there is no certificate:
    without a verdict, and for an integer problem.
    """

    engine: str = "sparse"
    method: str = "dual"
    device: str = "cpu"
    pricing_on: str = "host"
    ratio_test_on: str = "host"
    driven_out: int = 0
    redundant_rows: list[int] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)
    recoveries: list[str] = field(default_factory=list)
    proof: str | None = None

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """Load a pickle. The fields that an older one lacks take their defaults."""
        Stats.__init__(self, **state[1])

    def to_csv(self) -> str:
        """Return `seconds` as CSV text, a line for each step. The solve's choices label each."""
        choices = (self.engine, self.method, self.device, self.pricing_on, self.ratio_test_on)
        lines = [",".join((*choices, step, repr(time))) for step, time in self.seconds.items()]
        return "\n".join(["engine,method,device,pricing_on,ratio_test_on,step,seconds", *lines, ""])


@dataclass(frozen=True, slots=True)
class Progress:
    """What a callback is told. The objective and the bound are in the model's own sense."""

    iterations: int
    objective: float
    seconds: float
    bound: float | None = None
    nodes: int | None = None
    gap: float | None = None


@dataclass(slots=True)
class Result:
    """The answer for a `Program`, in its units and as a minimum. What is unknown is None."""

    status: Status
    x: Reals | None = None  # It is feasible. When unbounded, it is the start of the ray.
    objective: float | None = None  # It is that of x, with the offset.
    row_duals: Reals | None = None
    reduced_costs: Reals | None = None
    farkas: Reals | None = None
    ray: Reals | None = None
    basis: Basis | None = None
    iterations: int = 0
    bound: float | None = None
    gap: float | None = None
    nodes: int | None = None
    stats: Stats = field(default_factory=Stats)
    whole: Result | None = None  # With special constraints, this is their reformulation's result.

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """Load a pickle. An older one holds the grade of its proof as `is_clear`."""
        values = dict(state[1])
        is_clear = values.pop("is_clear", None)
        Result.__init__(self, **values)
        if is_clear:
            self.stats.proof = "strict"
        elif is_clear is not None and self.status in VERDICTS and self.basis is not None:
            self.stats.proof = "loose"
