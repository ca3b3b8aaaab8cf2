"""The left-looking supernodal factorisation L D Lᵀ, and its solves.

Each panel in turn is assembled, receives the update L_s D_s L_sᵀ of each earlier panel s that has a
row among its columns, and is then factorised as a dense block. Only L is stored. The updates come
in a fixed order, so the result is the same to the last bit however threads share the panels.

Ng and Peyton, Block sparse Cholesky algorithms on advanced uniprocessor computers (1993).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from lpbackend.algebra.sparse_cholesky.supernodes import PANEL_WIDTH

if not cython.compiled:
    from lpbackend.algebra.sparse_cholesky.gram import OrderedGram
    from lpbackend.algebra.sparse_cholesky.panel import (
        IndexPointer,
        Pointer,
        factorize_panel,
        solve_backwards,
        solve_forwards,
        subtract_lower_product,
        subtract_product,
        weigh_row,
    )
    from lpbackend.algebra.sparse_cholesky.supernodes import Panels
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Flag, Index, Indices, Reals

BLOCK_HEIGHT = cython.declare(cython.Py_ssize_t, 2 * PANEL_WIDTH)  # Such a block stays in cache.
# BLAS pays for an update of more depth and more products, and for a solve with more entries.
MOST_LOOP_DEPTH = cython.declare(cython.Py_ssize_t, 4)
MOST_LOOP_PRODUCTS = cython.declare(cython.Py_ssize_t, 600)
MOST_LOOP_ENTRIES = cython.declare(cython.Py_ssize_t, 250)
LOOK_WORK = cython.declare(cython.double, 1e6)  # The monitor is asked after so much work.


class Cholesky:
    """The factors of a matrix. An `Eliminator` computes them."""

    def __init__(self, matrix: OrderedGram, panels: Panels) -> None:
        self.matrix, self.panels = matrix, panels
        self.entries = np.empty(panels.entry_count)
        self.pivot, self.size, self.x = np.empty((3, matrix.order))
        self.below = np.empty(panels.greatest_height)

    def solve(self, f: Reals, e: Reals) -> Any:
        """Return the u and v of the matrix's whole system."""
        u: Reals = np.empty(f.shape[0])
        v: Reals = np.empty(e.shape[0])
        with cython.nogil:
            self.matrix.reduce(f, e, self.x)
            self.forwards()
            for j in range(self.matrix.order):
                self.x[j] /= self.pivot[j]
            self.backwards()
            self.matrix.expand(self.x, e, u, v)
        return np.asarray(u), np.asarray(v)

    def forwards(self) -> None:
        for p in range(self.panels.count):
            first: Index = self.panels.first[p]
            width: Index = self.panels.first[p + 1] - first
            height: Index = self.panels.height[p]
            block: Pointer = cython.address(self.entries[self.panels.offset[p]])
            rows: IndexPointer = cython.address(self.panels.rows[self.panels.row_start[p]])
            if width > 2 and width * height > MOST_LOOP_ENTRIES:
                below: Pointer = cython.address(self.below[0])
                solve_forwards(block, height, width, cython.address(self.x[first]), below)
                for i in range(width, height):
                    self.x[rows[i]] -= below[i - width]
                continue
            for j in range(width):
                level: float = self.x[first + j]
                for i in range(j + 1, height):
                    self.x[rows[i]] -= level * block[j * height + i]

    def backwards(self) -> None:
        for p in range(self.panels.count - 1, -1, -1):
            first: Index = self.panels.first[p]
            width: Index = self.panels.first[p + 1] - first
            height: Index = self.panels.height[p]
            block: Pointer = cython.address(self.entries[self.panels.offset[p]])
            rows: IndexPointer = cython.address(self.panels.rows[self.panels.row_start[p]])
            if width > 2 and width * height > MOST_LOOP_ENTRIES:
                below: Pointer = cython.address(self.below[0])
                for i in range(width, height):
                    below[i - width] = self.x[rows[i]]
                solve_backwards(block, height, width, cython.address(self.x[first]), below)
                continue
            for j in range(width - 1, -1, -1):
                total: float = 0.0
                for i in range(height - 1, j, -1):  # The value found last is needed last.
                    total += self.x[rows[i]] * block[j * height + i]
                self.x[first + j] -= total


class Eliminator:
    """One thread's part in a factorisation, with its own work arrays.

    `task_of` gives each panel's task. Before reading the panel of another task, the thread calls
    `wait_for` with that task, which returns False if it will never be done.
    """

    def __init__(self, factor: Cholesky, task_of: Indices, monitor: Monitor | None) -> None:
        self.factor, self.panels, self.task_of = factor, factor.panels, task_of
        self.monitor = monitor
        self.position = np.empty(factor.matrix.order, dtype=np.int32)  # of a row, in the panel
        self.relative = np.empty(self.panels.greatest_height, dtype=np.int32)  # of an update's rows
        self.weighted, self.product = np.empty((2, BLOCK_HEIGHT * PANEL_WIDTH))

    def begin(self, task_count: Index, wait_for: Any) -> None:
        self.is_done, self.wait_for = np.zeros(task_count, dtype=np.int8), wait_for

    def run(self, task: Index, panels: Indices) -> Flag:
        """Compute a task's panels. Return False if the solve is stopped."""
        self.is_done[task] = True
        work: float = LOOK_WORK
        goes_on: Flag = True
        with cython.nogil:
            for k in range(panels.shape[0]):
                work += self.panels.work[panels[k]]
                if work >= LOOK_WORK and self.monitor is not None:
                    work, goes_on = 0.0, not self.monitor.must_stop()
                goes_on = goes_on and self.compute(panels[k])
                if not goes_on:
                    break
        return goes_on

    def compute(self, p: Index) -> Flag:
        self.assemble(p)
        for k in range(self.panels.update_start[p], self.panels.update_start[p + 1]):
            source: Index = self.panels.update_source[k]
            if not self.is_done[self.task_of[source]]:
                with cython.gil:
                    if not self.wait_for(self.task_of[source]):
                        return False
                self.is_done[self.task_of[source]] = True
            self.update(p, source, self.panels.update_row[k])
        first: Index = self.panels.first[p]
        factorize_panel(
            cython.address(self.factor.entries[self.panels.offset[p]]),
            self.panels.height[p],
            self.panels.height[p],
            self.panels.first[p + 1] - first,
            cython.address(self.factor.pivot[first]),
            cython.address(self.factor.size[first]),
            cython.address(self.weighted[0]),
        )
        return True

    def assemble(self, p: Index) -> None:
        first: Index = self.panels.first[p]
        height: Index = self.panels.height[p]
        column: Pointer = cython.address(self.factor.entries[self.panels.offset[p]])
        for i in range(height):
            self.position[self.panels.rows[self.panels.row_start[p] + i]] = i
        for j in range(first, self.panels.first[p + 1]):
            for i in range(height):
                column[i] = 0.0
            self.factor.matrix.add_column(j, column, cython.address(self.position[0]))
            self.factor.pivot[j] = self.factor.matrix.diagonal[j]
            self.factor.size[j] = abs(column[j - first])
            column += height

    def update(self, p: Index, source: Index, top: Index) -> None:
        """Subtract from panel p the update by the source's rows from `top` down."""
        height: Index = self.panels.height[source]
        depth: Index = self.panels.first[source + 1] - self.panels.first[source]
        count: Index = height - top
        rows: IndexPointer = cython.address(self.panels.rows[self.panels.row_start[source] + top])
        left: Pointer = cython.address(self.factor.entries[self.panels.offset[source] + top])
        pivot: Pointer = cython.address(self.factor.pivot[self.panels.first[source]])
        target: Pointer = cython.address(self.factor.entries[self.panels.offset[p]])
        target_height: Index = self.panels.height[p]
        weighted: Pointer = cython.address(self.weighted[0])
        relative: IndexPointer = cython.address(self.relative[0])
        for i in range(count):
            relative[i] = self.position[rows[i]]
        columns: Index = 0
        while columns < count and rows[columns] < self.panels.first[p + 1]:
            size: float = weigh_row(
                left + columns, height, depth, pivot, weighted + columns * depth
            )
            self.factor.size[rows[columns]] += size
            columns += 1
        if count * columns * depth > MOST_LOOP_PRODUCTS:
            if relative[count - 1] - relative[0] == count - 1:
                target += relative[0] * (target_height + 1)
                subtract_lower_product(
                    target, target_height, left, height, weighted, count, columns, depth
                )
                return
            if depth > MOST_LOOP_DEPTH:
                self.update_by_blocks(target, target_height, left, height, count, columns, depth)
                return
        for j in range(columns):
            column: Pointer = target + relative[j] * target_height
            row: Pointer = weighted + j * depth
            _subtract_scattered(column, relative + j, left + j, height, row, depth, count - j)

    def update_by_blocks(
        self,
        target: Pointer,
        target_height: Index,
        left: Pointer,
        height: Index,
        rows: Index,
        columns: Index,
        depth: Index,
    ) -> None:
        """Form the update by BLAS, some rows at a time, and scatter it."""
        product: Pointer = cython.address(self.product[0])
        weighted: Pointer = cython.address(self.weighted[0])
        top: Index = 0
        while top < rows:
            count: Index = min(BLOCK_HEIGHT, rows - top)
            for i in range(count * columns):
                product[i] = 0.0
            if top == 0:
                subtract_lower_product(
                    product, count, left, height, weighted, count, columns, depth
                )
            else:
                subtract_product(
                    product, count, left + top, height, weighted, count, columns, depth
                )
            relative: IndexPointer = cython.address(self.relative[top])
            for j in range(columns):
                column: Pointer = target + self.relative[j] * target_height
                for i in range(max(j - top, 0), count):
                    column[relative[i]] += product[j * count + i]
            top += count


def _subtract_scattered(
    target: Pointer,
    position: IndexPointer,
    left: Pointer,
    height: Index,
    weighted: Pointer,
    depth: Index,
    rows: Index,
) -> None:
    """Subtract a combination of the columns of `left`, up to four in one pass."""
    while depth > 0:
        a: float = weighted[0]
        if depth == 1:
            for i in range(rows):
                target[position[i]] -= a * left[i]
            return
        b: float = weighted[1]
        second: Pointer = left + height
        if depth == 2:
            for i in range(rows):
                target[position[i]] -= a * left[i] + b * second[i]
            return
        c: float = weighted[2]
        third: Pointer = second + height
        if depth == 3:
            for i in range(rows):
                target[position[i]] -= a * left[i] + b * second[i] + c * third[i]
            return
        d: float = weighted[3]
        fourth: Pointer = third + height
        for i in range(rows):
            target[position[i]] -= (a * left[i] + b * second[i]) + (c * third[i] + d * fourth[i])
        left, weighted, depth = fourth + height, weighted + 4, depth - 4
