"""What postsolve works with: the list of steps taken, and the solution being restored."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.result import BasisStatus
    from lpbackend.core.types import Flag, Index
    from lpbackend.presolve.kinds import Step

    NONE = -1  # in place of a row, a column or a place


class PostsolveStack:
    """The steps in the order taken. Each step gives the fields its own meaning.

    No entries are copied here: a removed row or column keeps its entries, bounds and cost in the
    working problem, just as they were when it was removed.
    """

    def __init__(self, row_count: Index, column_count: Index, spare: Index) -> None:
        # A row may move bounds, become an equation and go. A column goes, and as a slack may
        # let its row become an equation once more. Any other step must take from `spare`.
        capacity = 3 * row_count + 2 * column_count + spare
        self.spare = spare
        self.count = 0
        self.step = np.empty(capacity, dtype=np.int8)
        self.line = np.empty(capacity, dtype=np.int32)
        self.other = np.empty(capacity, dtype=np.int32)
        self.factor = np.empty(capacity)
        self.low = np.empty(capacity)
        self.high = np.empty(capacity)

    def push(
        self, step: Step, line: Index, other: Index, factor: float, low: float, high: float
    ) -> None:
        self.step[self.count] = step
        self.line[self.count] = line
        self.other[self.count] = other
        self.factor[self.count] = factor
        self.low[self.count] = low
        self.high[self.count] = high
        self.count += 1


class Point:
    """A solution, by original index, of the problem as it stood after the step being undone.

    With duals it is optimal and basic, and a nonbasic fixed column or equation stands on the side
    that suits the sign of its dual. Without, only values and activities mean anything.
    """

    def __init__(self, row_count: Index, column_count: Index, has_duals: Flag) -> None:
        self.has_duals = has_duals
        self.value = np.zeros(column_count)
        self.reduced_cost = np.zeros(column_count)
        self.status = np.zeros(column_count, dtype=np.int8)
        self.activity = np.zeros(row_count)
        self.dual = np.zeros(row_count)
        self.row_status = np.zeros(row_count, dtype=np.int8)


def side_of(direction: float) -> BasisStatus:
    """Return the status of a variable that has gone as far as it can in a direction."""
    return BasisStatus.AT_UPPER if direction > 0.0 else BasisStatus.AT_LOWER
