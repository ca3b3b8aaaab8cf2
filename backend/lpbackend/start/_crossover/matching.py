"""A sparse starting basis: a matching of variables to rows, the heaviest variables first.

Columns can be independent only if each has an entry in a row of its own. Those sets form a matroid,
so adding each variable for which an augmenting path exists gives the heaviest one. Logicals take
the rows that are left, and the factorisation finds the columns that are dependent all the same.

Duff, On algorithms for obtaining a maximum transversal (1981).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from lpbackend.core import tolerances
from lpbackend.start._crossover.point import Point

if not cython.compiled:
    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Flag, Index, Indices

LEAST_ENTRY = cython.declare(cython.double, tolerances.CROSSOVER_MATCHED_ENTRY)
MOST_PASSES = cython.declare(cython.Py_ssize_t, 100)  # The searches may read A so many times.
NONE = cython.declare(cython.int, -1)
SATURATED = cython.declare(cython.int, -2)


def match_columns(matrix: SparseMatrix, point: Point, monitor: Monitor) -> Any:
    """Return a basic variable for each row of the scaled matrix."""
    candidates = np.flatnonzero(point.is_candidate)
    length = np.append(np.diff(matrix.start), np.ones(matrix.row_count, dtype=np.int32))
    weight = point.weight[candidates]
    # Singletons come early, because they keep the factors sparse and well conditioned.
    is_early = (length[candidates] == 1) | np.isinf(weight)
    order = np.lexsort((-weight, ~is_early, ~point.is_interior[candidates]))
    variables: Indices = candidates[order].astype(np.int32)
    matching: Matching = Matching(matrix)
    with cython.nogil:
        matching.add_all(variables, monitor)
    owner = np.asarray(matching.owner)
    return np.where(owner == NONE, matrix.column_count + np.arange(matrix.row_count), owner)


class Matching:
    """`owner` is the variable of each row, and `row_of` the row of each variable.

    A row keeps an owner once it has one. So the entries of a column before `next_entry` need no
    second look for a free row, and no later search can succeed through the rows of a failed one.
    """

    def __init__(self, matrix: SparseMatrix) -> None:
        self.matrix = matrix
        self.owner = np.full(matrix.row_count, NONE, dtype=np.int32)
        self.row_of = np.full(matrix.column_count + matrix.row_count, NONE, dtype=np.int32)
        self.next_entry = np.array(matrix.start, dtype=np.int32)
        self.reached_from = np.empty(matrix.row_count, dtype=np.int32)
        self.searched_by = np.full(matrix.row_count, NONE, dtype=np.int32)
        self.queue = np.empty(matrix.row_count, dtype=np.int32)
        self.size = 0
        self.work_left = MOST_PASSES * matrix.nonzero_count

    def add_all(self, variables: Indices, monitor: Monitor) -> None:
        for k in range(variables.shape[0]):
            if self.size == self.matrix.row_count or (k % 64 == 0 and monitor.must_stop()):
                break
            self.add(variables[k])

    def add(self, root: Index) -> None:
        """Match a variable, by a breadth-first search for an augmenting path if need be."""
        logical_row: Index = root - self.matrix.column_count
        row: Index = logical_row if logical_row >= 0 else self.largest_free_entry(root)
        if row != NONE and self.owner[row] == NONE:
            self.augment(root, row)
            return
        if self.work_left < 0:
            return
        count: Index = 0
        done: Index = 0
        j: Index = root
        if logical_row >= 0 and self.searched_by[row] != SATURATED:
            if self.reach(row, root, root):
                return
            self.queue[0], count = row, 1
        while True:
            if j < self.matrix.column_count:
                self.work_left -= self.matrix.start[j + 1] - self.matrix.start[j]
                for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    row = self.matrix.index[k]
                    is_seen: Flag = self.searched_by[row] in (root, SATURATED)
                    if not is_seen and abs(self.matrix.value[k]) >= LEAST_ENTRY:
                        if self.reach(row, j, root):
                            return
                        self.queue[count] = row
                        count += 1
            if done == count:
                break
            j = self.owner[self.queue[done]]
            done += 1
        for done in range(count):
            self.searched_by[self.queue[done]] = SATURATED

    def largest_free_entry(self, j: Index) -> Index:
        row: Index = NONE
        largest: float = LEAST_ENTRY
        for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
            if self.owner[self.matrix.index[k]] == NONE and abs(self.matrix.value[k]) >= largest:
                row, largest = self.matrix.index[k], abs(self.matrix.value[k])
        return row

    def free_row(self, j: Index) -> Index:
        if j < self.matrix.column_count:
            while self.next_entry[j] < self.matrix.start[j + 1]:
                k: Index = self.next_entry[j]
                self.next_entry[j] += 1
                row: Index = self.matrix.index[k]
                if self.owner[row] == NONE and abs(self.matrix.value[k]) >= LEAST_ENTRY:
                    return row
        return NONE

    def reach(self, row: Index, j: Index, root: Index) -> Flag:
        """Extend the search from j to a row, and augment if the row's owner can move on."""
        self.searched_by[row], self.reached_from[row] = root, j
        free: Index = self.free_row(self.owner[row])
        if free != NONE:
            self.augment(self.owner[row], free)
        return free != NONE

    def augment(self, j: Index, row: Index) -> None:
        """Give j the row, and each row that this frees to the variable that reached it."""
        self.size += 1
        while True:
            freed: Index = self.row_of[j]
            self.owner[row], self.row_of[j] = j, row
            if freed == NONE:
                return
            j, row = self.reached_from[freed], freed
