"""What postsolve works with: the stack of reductions, and the solution being restored."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import isinf
from cython.cimports.libc.stdlib import free, realloc

from lpbackend.core.result import BasisStatus

if not cython.compiled:
    from lpbackend.core.types import Flag, Index

    Record = tuple[Index, Index, float, float, float]
    StackEntry: Any = None

BASIC, AT_ZERO = BasisStatus.BASIC, BasisStatus.AT_ZERO
AT_LOWER, AT_UPPER = BasisStatus.AT_LOWER, BasisStatus.AT_UPPER


class PostsolveStack:
    """The reductions in the order made, each as a pointer to its undo and a `Record` for it.

    A record is two indices and three numbers, which the undo unpacks under its own names. It needs
    no more, because a removed row or column keeps its entries, bounds and cost in the working
    problem. A null pointer stands for the function in `python_undos` at the record's first index.
    """

    entries: Any
    count: Index
    capacity: Index

    def __init__(self) -> None:
        self.python_undos: list[Callable[[Point], None]] = []

    def __dealloc__(self) -> None:
        free(self.entries)

    def push(self, undo: Any, record: Record) -> None:
        """Add an entry. The rules cannot raise, so a failure to grow is only noted."""
        if self.count == self.capacity:
            capacity = 2 * self.capacity + 64
            grown = realloc(self.entries, capacity * cython.sizeof(StackEntry))
            if grown == cython.NULL:
                self.is_out_of_memory = True
                return
            self.entries, self.capacity = cython.cast("StackEntry *", grown), capacity
        self.entries[self.count].undo = undo
        self.entries[self.count].record = record
        self.count += 1


class Point:
    """A solution, by original index, of the problem as it stood after the reduction to undo.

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

    def make_nonbasic(self, j: Index, lower: float, upper: float, direction: float) -> None:
        """Put a column at its bound in a direction, or at zero if it has none there."""
        level = upper if direction > 0.0 else lower
        self.value[j] = 0.0 if isinf(level) else level
        self.status[j] = AT_ZERO if isinf(level) else side_of(direction)


def side_of(direction: float) -> int:
    """Return the status of a variable that has gone as far as it can in a direction."""
    return AT_UPPER if direction > 0.0 else AT_LOWER
