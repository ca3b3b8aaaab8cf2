"""How an iteration, a phase or a whole run of the simplex method ends. See also outcome.pxd."""

from enum import IntEnum


class Outcome(IntEnum):
    """The first three let a phase go on, and the others end it."""

    CONTINUE = 0
    RECOMPUTE = 1  # The values and the reduced costs must be recomputed first.
    REFACTORIZE = 2  # So must the factors.
    OPTIMAL = 3
    INFEASIBLE = 4  # `State.farkas` holds a proof that was checked on the scaled data.
    UNBOUNDED = 5  # `State.ray` holds the direction, and the point is feasible.
    CUT_OFF = 6  # The optimum is proved to be no lower than the cutoff.
    PIVOT_LIMIT = 7  # The run's own budget of pivots is spent.
    STOPPED = 8  # The monitor asked for it.
    NEEDS_CLEANUP = 9  # Without perturbations the basis is not optimal: the other method goes on.
    DOUBTFUL = 10  # It looks infeasible, but `State.farkas` is no clear proof.
    FAILED = 11
