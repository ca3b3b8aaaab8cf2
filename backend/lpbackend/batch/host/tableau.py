"""The condensed tableau of one small problem, allocated once and reused for the whole batch.

It holds T = -B⁻¹N without the basic columns. A pivot on T[p, q] is a Jordan exchange: row p is
solved for the variable of column q, which is then substituted in the other rows. That is one
rank-one update. `gpu/tableau.py` is the twin of this module.

Ferris, Mangasarian and Wright, Linear Programming with MATLAB (2007), chapters 2 and 3.
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, ilogb, ldexp

from lpbackend.batch import parameters
from lpbackend.core import tolerances
from lpbackend.core.alignment import aligned_zeros

if not cython.compiled:
    from lpbackend.batch.host.certificates import BatchItem
    from lpbackend.batch.host.kernels import (
        LANES,
        Pointer,
        add_multiple,
        add_outer_product,
        add_squares,
        copy_values,
        dot,
        pointer_to,
    )
    from lpbackend.core.types import Flag, Index

FAR = cython.declare(cython.double, parameters.FAR)
BATCH_NOISE = cython.declare(cython.double, tolerances.BATCH_NOISE)
WELL_SCALED_SQUARE = cython.declare(cython.double, parameters.WELL_SCALED**2)


class BatchTableau:
    """basic values = entries · nonbasic values, and objective = cost · nonbasic values.

    Variable j < n is a column, and variable n + i is the activity of row i. Each is measured in
    its own `unit`, a power of two. Other arrays go by position: p for a basic variable, q for a
    nonbasic one. `norm` holds the squared norms of the columns, which each pivot renews.
    """

    def __init__(self, row_count: Index, column_count: Index) -> None:
        self.row_count, self.column_count = row_count, column_count
        self.width = (column_count + LANES - 1) // LANES * LANES  # The padding stays zero.
        self.entries = aligned_zeros(row_count, self.width)
        self.basic = np.zeros(row_count, dtype=np.int32)
        self.nonbasic = np.zeros(column_count, dtype=np.int32)
        self.unit = np.ones(column_count + row_count)
        self.basic_value, self.basic_lower, self.basic_upper, self.column = np.zeros((4, row_count))
        by_column = aligned_zeros(9, self.width)
        self.nonbasic_value, self.nonbasic_lower, self.nonbasic_upper = by_column[:3]
        self.can_rise, self.can_fall = by_column[3:5]  # As 1 or 0, they spare scans a branch.
        self.cost, self.shifted_cost, self.norm, self.new_row = by_column[5:]

    def row(self, p: Index) -> Pointer:
        return cython.address(self.entries[p, 0])

    def load_matrix(self, item: BatchItem) -> None:
        """Start from the basis of all logicals, with the rows and then the columns scaled."""
        n: Index = self.column_count
        for j in range(n):
            self.norm[j] = 0.0
        for i in range(self.row_count):
            copy_values(self.row(i), item.row(i), n)
            self.basic[i] = n + i
            self.unit[n + i] = unit_of(dot(item.row(i), item.row(i), n))
            if self.unit[n + i] != 1.0:
                for j in range(n):
                    self.entries[i, j] /= self.unit[n + i]
            add_squares(pointer_to(self.norm), self.row(i), self.width)
        for j in range(n):
            self.nonbasic[j] = j
            self.nonbasic_value[j] = 0.0
            self.unit[j] = 1.0 / unit_of(self.norm[j])
            if self.unit[j] != 1.0:
                self.norm[j] *= self.unit[j] * self.unit[j]
                for i in range(self.row_count):
                    self.entries[i, j] *= self.unit[j]

    def copy_matrix(self, other: BatchTableau) -> None:
        """Start from the basis that another problem with the same matrix has reached."""
        copy_values(self.row(0), other.row(0), self.row_count * self.width)
        copy_values(pointer_to(self.unit), pointer_to(other.unit), self.unit.shape[0])
        for p in range(self.row_count):
            self.basic[p] = other.basic[p]
        for q in range(self.column_count):
            self.nonbasic[q] = other.nonbasic[q]
            self.nonbasic_value[q] = other.nonbasic_value[q]
            self.norm[q] = other.norm[q]

    def load_bounds(self, item: BatchItem) -> None:
        """Move each nonbasic variable to its nearest bound, or 0, and compute the basic ones."""
        for q in range(self.column_count):
            variable: Index = self.nonbasic[q]
            lower: float = item.lower[variable] / self.unit[variable]
            upper: float = item.upper[variable] / self.unit[variable]
            self.nonbasic_lower[q], self.nonbasic_upper[q] = lower, upper
            value: float = self.nonbasic_value[q]
            value = lower if value - lower <= upper - value else upper
            self.place(q, 0.0 if abs(value) >= FAR and lower <= 0.0 <= upper else value)
        for p in range(self.row_count):
            variable = self.basic[p]
            self.basic_lower[p] = item.lower[variable] / self.unit[variable]
            self.basic_upper[p] = item.upper[variable] / self.unit[variable]
            self.basic_value[p] = dot(self.row(p), pointer_to(self.nonbasic_value), self.width)

    def largest_value(self) -> float:
        """Return the largest value that a variable has, or must take to be feasible."""
        largest: float = 0.0
        for q in range(self.column_count):
            largest = max(largest, abs(self.nonbasic_value[q]))
        for p in range(self.row_count):
            largest = max(largest, abs(self.basic_value[p]))
            largest = max(largest, self.basic_lower[p], -self.basic_upper[p])
        return largest

    def load_costs(self, item: BatchItem) -> None:
        """Compute the reduced costs, in a unit that makes the largest cost about 1."""
        n: Index = self.column_count
        largest: float = 0.0
        for j in range(n):
            largest = max(largest, abs(item.cost[j] * self.unit[j]))
        self.cost_unit = ldexp(1.0, ilogb(largest)) if largest > 0.0 else 1.0
        for q in range(n):
            j = self.nonbasic[q]
            self.cost[q] = item.cost[j] * self.unit[j] / self.cost_unit if j < n else 0.0
        for p in range(self.row_count):
            j = self.basic[p]
            if j < n:
                cost: float = item.cost[j] * self.unit[j] / self.cost_unit
                add_multiple(pointer_to(self.cost), cost, self.row(p), self.width)

    def place(self, q: Index, value: float) -> None:
        self.nonbasic_value[q] = value
        self.can_rise[q] = value < self.nonbasic_upper[q]
        self.can_fall[q] = value > self.nonbasic_lower[q]

    def bound_ahead(self, q: Index, direction: float) -> float:
        return float(self.nonbasic_upper[q] if direction > 0.0 else self.nonbasic_lower[q])

    def headroom(self, q: Index, direction: float) -> float:
        return float(abs(self.bound_ahead(q, direction) - self.nonbasic_value[q]))

    def read_column(self, q: Index) -> None:
        """Fill `column`, which `flip` and `exchange` rely on."""
        for p in range(self.row_count):
            self.column[p] = self.entries[p, q]

    def move_basics(self, step: float) -> None:
        for p in range(self.row_count):
            self.basic_value[p] += step * self.column[p]

    def flip(self, q: Index, direction: float) -> None:
        bound: float = self.bound_ahead(q, direction)
        self.move_basics(bound - self.nonbasic_value[q])
        self.place(q, bound)

    def exchange(self, p: Index, q: Index, bound: float) -> None:
        """Move nonbasic q until basic p meets `bound`, and let the two change places."""
        step: float = (bound - self.basic_value[p]) / self.column[p]
        self.move_basics(step)
        self.basic_value[p] = self.nonbasic_value[q] + step
        self.basic[p], self.nonbasic[q] = self.nonbasic[q], self.basic[p]
        self.basic_lower[p], self.nonbasic_lower[q] = self.nonbasic_lower[q], self.basic_lower[p]
        self.basic_upper[p], self.nonbasic_upper[q] = self.nonbasic_upper[q], self.basic_upper[p]
        self.place(q, bound)
        self.eliminate(p, q)

    def eliminate(self, p: Index, q: Index) -> None:
        """Solve row p for the variable of column q, and substitute it in all other rows."""
        reciprocal: float = 1.0 / self.column[p]
        for j in range(self.width):
            self.new_row[j] = -reciprocal * self.entries[p, j]
            self.entries[p, j] = 0.0
        self.new_row[q] = reciprocal
        # With row p and column q cleared, one outer product writes them and updates the rest.
        for i in range(self.row_count):
            self.entries[i, q] = 0.0
        self.column[p] = 1.0
        column, row, norm = pointer_to(self.column), pointer_to(self.new_row), pointer_to(self.norm)
        add_outer_product(self.row(0), self.row_count, self.width, column, row, norm)
        self.substitute(pointer_to(self.cost), q)

    def substitute(self, costs: Pointer, q: Index) -> None:
        """Bring a row of costs up to date after the exchange in column q."""
        cost: float = costs[q]
        costs[q] = 0.0
        add_multiple(costs, cost, pointer_to(self.new_row), self.width)

    def write_point(self, item: BatchItem) -> None:
        for q in range(self.column_count):
            j: Index = self.nonbasic[q]
            if j < self.column_count:
                item.x[j] = self.nonbasic_value[q] * self.unit[j]
        for p in range(self.row_count):
            j = self.basic[p]
            if j < self.column_count:
                item.x[j] = self.basic_value[p] * self.unit[j]

    def write_duals(self, item: BatchItem) -> None:
        self.write_multipliers(item, pointer_to(self.cost), self.cost_unit)

    def write_farkas(self, item: BatchItem, p: Index, direction: float) -> None:
        """Write the proof that basic p cannot move in the given direction."""
        self.write_multipliers(item, self.row(p), -direction)
        variable: Index = self.basic[p]
        if variable >= self.column_count:
            item.y[variable - self.column_count] = direction / self.unit[variable]

    def write_multipliers(self, item: BatchItem, row: Pointer, factor: float) -> None:
        """Set y to a multiple of the entries that a row of the tableau has under the logicals."""
        for i in range(self.row_count):
            item.y[i] = 0.0
        for q in range(self.column_count):
            variable: Index = self.nonbasic[q]
            if variable >= self.column_count and abs(row[q]) > BATCH_NOISE:
                item.y[variable - self.column_count] = factor * row[q] / self.unit[variable]

    def write_ray(self, item: BatchItem, q: Index, direction: float) -> None:
        for j in range(self.column_count):
            item.ray[j] = direction * self.unit[j] if j == self.nonbasic[q] else 0.0
        for p in range(self.row_count):
            j = self.basic[p]
            if j < self.column_count and abs(self.entries[p, q]) > BATCH_NOISE:
                item.ray[j] = direction * self.entries[p, q] * self.unit[j]


def unit_of(squared_norm: float) -> float:
    """Return a power of two near the norm, or 1 when scaling is needless or impossible."""
    is_small: Flag = 0.0 < squared_norm * WELL_SCALED_SQUARE < 1.0
    is_large: Flag = WELL_SCALED_SQUARE < squared_norm < INFINITY
    return float(ldexp(1.0, ilogb(squared_norm) // 2) if is_small or is_large else 1.0)
