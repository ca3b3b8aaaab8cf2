"""The names of rules, steps and findings. trail.pxd repeats them, in order, for compiled code."""

from enum import IntEnum, auto


class Rule(IntEnum):
    """A reduction that can be switched off, and whose uses are counted."""

    REDUNDANT_ROW = 0
    SINGLETON_ROW = auto()
    FORCING_ROW = auto()
    IMPLIED_ROW = auto()
    DEPENDENT_ROW = auto()
    FIXED_COLUMN = auto()
    DUAL_FIXING = auto()
    FORCING_COLUMN = auto()
    DOMINATED_COLUMN = auto()
    TIGHT_ROW = auto()
    FREE_SINGLETON = auto()
    SLACK_SINGLETON = auto()
    DOUBLETON_EQUATION = auto()
    AGGREGATION = auto()
    PARALLEL_ROWS = auto()
    PARALLEL_COLUMNS = auto()
    FENCE = auto()
    # The rest are for integer problems: they have no undo for duals.
    BOUND_TIGHTENING = auto()
    COEFFICIENT_TIGHTENING = auto()
    ROW_DIVISOR = auto()
    IMPLIED_INTEGER = auto()
    PROBING = auto()
    DOMINATING_COLUMN = auto()


class Step(IntEnum):
    """A change of the problem that has an undo. Several rules share each."""

    DROPPED_ROW = 0
    MOVED_BOUNDS = auto()
    FORCING_ROW_STEP = auto()
    FIXED = auto()
    FORCING_COLUMN_STEP = auto()
    MADE_EQUATION = auto()
    ABSORBED_SLACK = auto()
    SUBSTITUTED = auto()
    MERGED_ROWS = auto()
    MERGED_COLUMNS = auto()
    CHANGED_ENTRY = auto()
    SCALED_ROW = auto()
    TIED_COLUMNS = auto()


class PresolveStatus(IntEnum):
    """Why presolve has no smaller problem to offer."""

    NOTHING = 0  # no rule applied
    STOPPED = auto()  # by the monitor
    DOUBTFUL = (
        auto()
    )  # a row is missed by so little that presolve may be the cause; given as NOTHING
    INFEASIBLE = auto()
    IMPROVING_RAY = auto()  # so the problem is unbounded if it is feasible at all
