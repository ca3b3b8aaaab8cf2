"""How an iteration, a phase or a whole run of the simplex method ends. See also outcome.pxd."""

from enum import IntEnum


class Outcome(IntEnum):
    CONTINUE = 0  # go on
    RECOMPUTE = 1  # recompute the values and reduced costs, then go on
    REFACTORIZE = 2  # factorise too, then go on
    OPTIMAL = 3
    INFEASIBLE = 4  # `State.farkas` holds a proof that was checked on the scaled data
    UNBOUNDED = 5  # `State.ray` holds the direction, and the point is feasible
    CUT_OFF = 6  # the optimum is proved to be no lower than the cutoff
    PIVOT_LIMIT = 7  # the run's own budget of pivots is spent
    STOPPED = 8  # by the monitor
    NEEDS_CLEANUP = 9  # without perturbations the basis is not optimal: the other method goes on
    DOUBTFUL = 10  # it looks infeasible, but `State.farkas` is no clear proof
    FAILED = 11
