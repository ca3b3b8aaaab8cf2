"""The interface of a start method: any way to a basis from which the simplex needs few pivots.

A file or a subpackage of this folder binds an instance to `RULE`. `method="its_name"` then runs it,
on an LP or on the root of an integer problem. Nothing that it hands back is trusted: the simplex
finishes from its basis, and every answer passes the usual check.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from lpbackend.core.monitor import Monitor
from lpbackend.core.options import Options
from lpbackend.core.program import Program
from lpbackend.core.result import Basis, Result
from lpbackend.core.types import Reals


class Hint(Enum):
    """What a basis is believed to be, which chooses the simplex. A wrong hint only costs pivots."""

    PRIMAL_FEASIBLE = auto()  # The primal simplex goes on.
    DUAL_FEASIBLE = auto()  # The dual simplex goes on.
    NEAR_OPTIMAL = auto()  # The dual simplex shifts costs, since its phase 1 would lead away.


class Start(NamedTuple):
    """A basis to start from. One that is singular, too large or too small is repaired."""

    basis: Basis
    hint: Hint


class Estimate(NamedTuple):
    """A nearly optimal interior or first-order point, in the program's own units.

    Crossover takes it to a basis. `weights` say how basic each column and then each row is: an
    interior point's √θ, in the units of that variable. `basis` is a suggestion to start from.
    """

    x: Reals
    row_duals: Reals
    weights: Reals | None = None
    basis: Basis | None = None


class Bid(NamedTuple):
    """An offer to `method="auto"`: the predicted work, as a share of a cold simplex's, and why."""

    share: float
    reason: str


class Effort(NamedTuple):
    """What a running simplex has done. Its work is counted, in nanoseconds of a typical core."""

    pivots: int
    work: float
    pivot_work: float  # It is that of a recent pivot.
    count_infeasibilities: Callable[[], int]  # This takes a pass over all variables.


class StartMethod:
    """Only `run` must be overridden. One instance serves all threads, so it keeps no state."""

    runs_before_presolve = False  # If True, it gets the user's LP, and presolve is left out.
    takes_basis = False  # If True, it goes on from `options.basis`. Other methods get none.
    timer = "start"  # This is its key in `stats.seconds`.

    def refusal(self, program: Program) -> str | None:
        """Return why the user may not name this method for this problem, or None if they may."""
        return None

    def bid(self, program: Program, options: Options, device: str) -> Bid | None:
        """Offer to start a cold solve. The lowest bid under 1 wins. Count work; never time it."""
        return None

    def stand_by(self, program: Program, options: Options, monitor: Monitor) -> Standby | None:
        """Offer to take over from a cold simplex that turns out slow. This must cost little."""
        return None

    def run(
        self, program: Program, options: Options, monitor: Monitor, device: str
    ) -> Start | Estimate | Result | None:
        """Return a basis, a point, a verdict with its proof, or None to let the simplex try alone.

        A verdict stands only if its proof is strict. That of an optimum includes a basis, which
        postsolve and the strict check read. Return as soon as `monitor.poll()` is true: None, or
        the point so far, which the user gets if it is feasible.
        """
        raise NotImplementedError


class Standby(StartMethod):
    """A start method that waits its turn in one solve of `method="auto"`. It may keep state."""

    def allowance(self, effort: Effort) -> float:
        """Return the work after which to take over. It is asked again as the simplex nears that."""
        raise NotImplementedError

    def reason_to_go_first(self) -> str | None:
        """Return why a cold simplex is not even worth a try, if that is so."""
        return None
