"""The drive-out: after primal phase 1, pivot out the artificials that are still basic, at zero.

The artificial of an equality row is its logical. Any nonbasic column that is not artificial and has
a nonzero in its tableau row can replace it without moving the point. If there is none, the row is a
combination of other equalities.

Chvátal, Linear Programming (1983).
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.core.types import Flag, Index
    from lpbackend.simplex.state import State

REDUNDANT_ROW_ENTRY = cython.declare(cython.double, tolerances.REDUNDANT_ROW_ENTRY)
LEAST_DRIVE_OUT_PIVOT = cython.declare(cython.double, tolerances.LEAST_DRIVE_OUT_PIVOT)


class DriveOut:
    """After `run`, `count` artificials have left, and `is_redundant` marks the needless rows."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.algebra = state.algebra
        self.count = 0
        self.is_redundant = np.zeros(state.row_count, dtype=np.int8)

    def run(self) -> Index:
        """Return how many artificials left the basis."""
        # Fixed columns count here, or a row that holds only such would look redundant.
        for j in range(self.state.variable_count):
            self.state.products[j] = INFINITY
        self.algebra.exclude_fixed(self.state.lower, self.state.products)
        self.algebra.flips.clear()
        self.algebra.wants_dse_tau = self.algebra.wants_edge_products = False
        self.algebra.wants_row_list = True
        self.count = 0
        for position in range(self.state.row_count):
            if self.is_artificial(self.state.header.variable[position]):
                if self.algebra.update_count and self.algebra.needs_refactorization():
                    self.state.factorize()
                if self.algebra.monitor.must_stop():
                    break
                self.replace(position)
        return self.count

    def is_artificial(self, j: Index) -> Flag:
        is_fixed: Flag = self.state.original_lower[j] == self.state.original_upper[j]
        return j >= self.state.column_count and is_fixed

    def replace(self, position: Index) -> None:
        """Pivot on the largest entry of the row, unless it is too small to be safe."""
        artificial: Index = self.state.header.variable[position]
        self.algebra.compute_pivot_row(position)
        self.algebra.fetch_row()
        entering: Index = -1
        largest: float = 0.0
        size: float = 1.0
        for k in range(self.algebra.row.count):
            j: Index = self.algebra.row.index[k]
            if self.state.is_basic(j):
                continue
            entry: float = abs(self.algebra.row.value[j])
            if self.is_artificial(j):
                size = max(size, entry)
            elif entry > largest:
                entering, largest = j, entry
        if largest <= REDUNDANT_ROW_ENTRY * size:
            self.is_redundant[artificial - self.state.column_count] = True
        elif largest >= LEAST_DRIVE_OUT_PIVOT * size and self.algebra.monitor.may_pivot():
            self.algebra.compute_pivot_column(entering)
            if self.algebra.pivot_error(position, entering) <= self.state.tolerances.pivot_error:
                self.state.mark_basic(entering)
                self.state.place(artificial, 1.0)
                self.state.value[artificial] = self.state.basic_value[position]
                self.algebra.update(position, entering)
                self.algebra.monitor.iterations += 1
                self.count += 1
