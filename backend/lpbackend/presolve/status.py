"""The ways in which presolve can end without a smaller problem."""

from enum import IntEnum, auto


class PresolveStatus(IntEnum):
    """Why presolve has no smaller problem to offer.

    `NOTHING`: no rule applied. `STOPPED`: the monitor ended it. `DOUBTFUL`: a row is violated by
    so little that presolve may be the cause; callers see `NOTHING`. `IMPROVING_RAY`: the problem
    is unbounded if it is feasible at all.
    """

    NOTHING = 0
    STOPPED = auto()
    DOUBTFUL = auto()
    INFEASIBLE = auto()
    IMPROVING_RAY = auto()
