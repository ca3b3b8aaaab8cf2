"""Inversion in place by blocked Gauss-Jordan elimination with partial pivoting.

Read X as the equations y = X x. A Jordan exchange solves equation i for the x with its largest
coefficient, and substitutes that into all others. After one exchange in each row, x = X⁻¹ y.

Unlike LAPACK this names the dependent rows, heeds the time limit, needs no second array, and passes
over the zeros of a sparse basis.

Stiefel, Note on Jordan elimination, linear programming and Tchebycheff approximation (1960).
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.algebra.dense_inverse.kernels import Combination, Span, add_multiple
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.types import Index, Indices

PANEL = cython.declare(cython.Py_ssize_t, 16)  # rows that stay in cache while the rest stream by


class GaussJordan:
    """Turns y = X x into x = X⁻¹ y by exchanging each yᵢ for the x numbered `permutation[i]`.

    Nothing is moved: afterwards row i gives that x, and column `permutation[i]` stands for yᵢ.
    A dependent row has -1 there.
    """

    def __init__(self, size: Index, permutation: Indices) -> None:
        self.size = size
        self.permutation = permutation
        self.is_open = np.ones(size)  # 1 for a column without a pivot
        self.weights = np.zeros(2 * PANEL)
        self.combination = Combination()

    def run(self, entries: Span, stride: Index, least_pivot: float, monitor: Monitor) -> Index:
        """Return the number of dependent rows. A stop by the monitor leaves the work undone."""
        self.entries = entries
        self.stride = stride
        deficiency: Index = 0
        first: Index = 0
        while first < self.size and not monitor.must_stop():
            end: Index = min(first + PANEL, self.size)
            for row in range(first, end):
                column: Index = self.largest_open_entry(row)
                if abs(entries[row * stride + column]) * self.is_open[column] > least_pivot:
                    self.pivot_in_panel(row, column, first, end)
                else:
                    self.permutation[row] = -1
                    deficiency += 1
            self.apply_panel(first, end, 0, first)
            self.apply_panel(first, end, end, self.size)
            first = end
        return deficiency

    def largest_open_entry(self, row: Index) -> Index:
        best: Index = 0
        largest: float = 0.0
        for column in range(self.size):
            size: float = abs(self.entries[row * self.stride + column]) * self.is_open[column]
            if size > largest:
                best, largest = column, size
        return best

    def pivot_in_panel(self, row: Index, column: Index, first: Index, end: Index) -> None:
        self.permutation[row] = column
        self.is_open[column] = 0.0
        pivot_row = self.entries + row * self.stride
        factor: float = -1.0 / pivot_row[column]
        pivot_row[column] = -1.0
        for j in range(self.size):
            pivot_row[j] *= factor
        for other in range(first, end):
            if other != row:
                target = self.entries + other * self.stride
                weight: float = target[column]
                target[column] = 0.0
                add_multiple(target, weight, pivot_row, self.size)

    def apply_panel(self, first: Index, end: Index, first_row: Index, end_row: Index) -> None:
        """Substitute the panel's rows into the given other rows, two at a time."""
        for row in range(first_row, end_row, 2):
            count: Index = min(2, end_row - row)
            targets = self.entries + row * self.stride
            for t in range(count):
                for k in range(first, end):
                    if self.permutation[k] >= 0:
                        place: Index = t * self.stride + self.permutation[k]
                        self.weights[t * PANEL + k - first] = targets[place]
                        targets[place] = 0.0
            self.combination.start(targets, self.stride, count, self.size)
            for k in range(first, end):
                if self.permutation[k] >= 0:
                    weights: Span = cython.address(self.weights[k - first])
                    self.combination.add(self.entries + k * self.stride, weights, PANEL, 1.0)
            self.combination.finish()
