"""An explicit inverse of the working basis, updated by Sherman-Morrison and by bordering.

Let S be the basic columns of A, and T the tight rows, whose logicals are nonbasic; there are k of
each. The working basis is A[T, S], and all of B⁻¹ follows from its inverse K. FTRAN solves B a = b:

    a_S = K b_T,    and the logical of row i gets A[i, S] a_S - b_i.

Every pivot subtracts the rank-one matrix a_S ρ_Tᵀ / pivot from K. What else it does depends on the
variables that are exchanged:

    enters      leaves      A[T, S]                   K
    structural  structural  changes a column          Sherman-Morrison
    logical     logical     changes a row             Sherman-Morrison
    structural  logical     gains a row and a column  bordering, with the pivot's Schur complement
    logical     structural  loses a row and a column  the reverse of bordering

So a pivot costs O(k (m + n)), and nothing of size m x m exists unless k reaches m.

Hager, Updating the inverse of a matrix (1989).
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.algebra.dense_inverse.block import DenseBlock
    from lpbackend.algebra.dense_inverse.block_algebra import BlockAlgebra
    from lpbackend.algebra.dense_inverse.matrix_view import MatrixView
    from lpbackend.core.bit_vector import has_bit
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.solve_tolerances import Tolerances
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Reals

FIRST_CAPACITY = cython.declare(cython.Py_ssize_t, 128)
# Errors grow slowly in an explicit inverse, and the check of each pivot notices when they do not.
FIRST_UPDATE_LIMIT = cython.declare(cython.Py_ssize_t, 1000)
LEAST_UPDATE_LIMIT = cython.declare(cython.Py_ssize_t, 50)


class Solutions:
    """Solutions of B a = b, not yet sorted by position: one entry for each row, then a_S."""

    def __init__(
        self, like: DenseBlock, count: Index, row_count: Index, largest_size: Index
    ) -> None:
        self.joined = like.zeros(count, row_count + largest_size)
        self.logicals = self.joined.part(slice(None), slice(row_count))
        self.structurals = self.joined.part(slice(None), slice(row_count, None))


class DenseInverseAlgebra(BlockAlgebra):
    """Row j of K belongs to the j-th chosen column of A, and column i to the i-th chosen row.

    `place` gives a structural's place in S, and a logical's in T. `origin` says where in
    `Solutions` each position of the basis is found.
    """

    def __init__(
        self,
        rows: MatrixView,
        columns: MatrixView,
        row_scale: Reals,
        column_scale: Reals,
        tolerances: Tolerances,
        monitor: Monitor,
        require_memory: Any,
    ) -> None:
        """`require_memory(bytes)` is called before K grows, and may raise."""
        BlockAlgebra.__init__(self, rows, columns, row_scale, column_scale, tolerances, monitor)
        self.require_memory = require_memory
        self.update_limit = FIRST_UPDATE_LIMIT
        like, m, n = rows.spare, self.row_count, self.column_count
        largest: Index = min(m, n)
        self.size = self.capacity = 0
        self.inverse = like.zeros(0, 0)
        self.place = np.zeros(n + m, dtype=np.int32)
        self.permutation = np.zeros(largest + 1, dtype=np.int32)
        self.origin = like.index_list(m)
        self.origin.count = m

        self.picked = like.zeros(3, largest)
        self.tight_multipliers = like.zeros(2, largest)  # ρ on T
        self.edge_multipliers = self.tight_multipliers.part(slice(1, 2))
        self.leaving_row = like.zeros(1, n)
        self.row_structurals = self.row_block.part(slice(None), slice(n))
        self.row_logicals = self.row_block.part(slice(None), slice(n, None))
        self.sides = like.zeros(3, m)  # M_q, ρ and M flips
        # ρ is made where the solve reads it. Only the dual flips, and only the primal has B⁻ᵀ a_S.
        self.inverse_row_block = self.sides.part(slice(1, 3))
        self.inverse_row.value = self.inverse_row_block.host_array()[0]
        self.flip_side = self.sides.part(slice(2, 3))
        self.flip_logicals = self.flip_block.part(slice(None), slice(n, None))
        self.solutions = Solutions(like, 3, m, largest)
        self.other_solutions = Solutions(like, 1, m, largest)
        self.by_position = like.zeros(1, m)

    def reserve(self, size: Index) -> None:
        if size > self.capacity:
            with cython.gil:
                largest: Index = min(self.row_count, self.column_count)
                capacity: Index = min(max(size + size // 2, FIRST_CAPACITY), largest)
                # A GPU factorises and inverts out of place, in three more squares.
                length: Index = capacity * (4 if self.is_on_device else 1)
                length += self.rows.length * (self.rows.copies is not None)
                length += self.columns.length * (self.columns.copies is not None)
                self.require_memory(8 * capacity * length)
                self.inverse = self.inverse.enlarged(capacity, capacity)
                self.rows.reserve(capacity)
                self.columns.reserve(capacity)
                self.capacity = capacity

    def resize(self, size: Index) -> None:
        self.reserve(size)
        self.size = self.inverse.height = self.inverse.width = size

    def factorize(self) -> Index:
        evicted: Index = 0
        while True:
            self.list_working_basis()
            self.rows.read_chosen(self.columns.chosen, self.inverse)
            deficiency: Index = self.inverse.invert(
                self.permutation, self.tolerances.singular, self.monitor
            )
            if self.monitor.is_stopped:
                return evicted
            if deficiency == 0:
                break
            self.evict_dependent()
            evicted += deficiency
        self.follow_pivot_order()
        self.update_count = 0
        return evicted

    def list_working_basis(self) -> None:
        """List S and T from the basis header."""
        size: Index = 0
        for position in range(self.row_count):
            if self.header.variable[position] < self.column_count:
                self.columns.chosen.index[size] = self.header.variable[position]
                size += 1
        self.resize(size)
        size = 0
        for i in range(self.row_count):
            if not has_bit(self.header.basic, self.column_count + i):
                self.rows.chosen.index[size] = i
                size += 1
        self.rows.resize(size)
        self.columns.resize(size)
        self.rows.chosen.publish()
        self.columns.chosen.publish()

    def evict_dependent(self) -> None:
        """Replace each column that found no pivot by the logical of a row that found none."""
        for k in range(self.size):
            self.place[self.columns.chosen.index[k]] = -1
        for k in range(self.size):
            if self.permutation[k] >= 0:
                self.place[self.columns.chosen.index[self.permutation[k]]] = k
        dependent: Index = 0
        for position in range(self.row_count):
            j: Index = self.header.variable[position]
            if j < self.column_count and self.place[j] < 0:
                while self.permutation[dependent] >= 0:
                    dependent += 1
                self.header.replace(position, self.column_count + self.rows.chosen.index[dependent])
                dependent += 1

    def follow_pivot_order(self) -> None:
        """Put S and T in the order in which the pivots of the inversion left K."""
        n: Index = self.column_count
        for k in range(self.size):
            self.place[self.columns.chosen.index[self.permutation[k]]] = k
            self.place[n + self.rows.chosen.index[k]] = self.permutation[k]
        for i in range(self.row_count):
            if not has_bit(self.header.basic, n + i):
                self.rows.chosen.index[self.place[n + i]] = i
        for position in range(self.row_count):
            j: Index = self.header.variable[position]
            if j < n:
                self.columns.chosen.index[self.place[j]] = j
            self.origin.index[position] = self.row_count + self.place[j] if j < n else j - n
        self.origin.publish()
        self.rows.chosen.publish()
        self.columns.chosen.publish()
        self.rows.refresh()
        self.columns.refresh()

    def needs_refactorization(self) -> Flag:
        return self.update_count >= max(self.update_limit, self.size // 4)

    def raise_pivot_threshold(self) -> None:
        self.update_limit = max(self.update_limit // 4, LEAST_UPDATE_LIMIT)

    def compute_pivot_row(self, position: Index) -> None:
        leaving: Index = self.header.variable[position]
        row: Index = leaving - self.column_count
        if row < 0:
            self.inverse.read_row(self.place[leaving], self.tight_multipliers)
        else:
            self.rows.lend(row, self.leaving_row)
            self.picked.gather(self.leaving_row, self.columns.chosen, 1)
            self.inverse.combine(self.picked, self.tight_multipliers, 1)
        count: Index = 1
        if self.wants_edge_products:
            self.inverse.combine(self.solutions.structurals, self.edge_multipliers, 1)
            count = 2
        self.rows.combine(self.tight_multipliers, self.row_structurals, count)
        if row < 0:
            self.inverse_row_block.scatter(self.tight_multipliers, self.rows.chosen, count)
        else:
            self.row_structurals.subtract(self.leaving_row, 1)
            self.inverse_row_block.scatter_beside(
                self.tight_multipliers, self.rows.chosen, count, row
            )
        self.row_logicals.assign(-1.0, self.inverse_row_block, count)
        self.row_is_ready()

    def compute_pivot_column(self, entering: Index) -> None:
        if entering < self.column_count:
            self.columns.read(entering, self.sides)
        else:
            self.sides.clear(1)
            self.sides.write_entry(0, entering - self.column_count, -1.0)
        count: Index = 2 if self.wants_dse_tau else 1
        flip_count: Index = self.flips_arrive()
        if flip_count:
            self.columns.multiply(self.flip_block, self.flip_side)
            self.flip_side.subtract(self.flip_logicals, 1)
            count = 3
        self.solve_sides(self.sides, self.solutions, self.column_block, count)
        self.column_is_ready(flip_count)

    def solve_sides(
        self, sides: DenseBlock, solutions: Solutions, out: DenseBlock, count: Index
    ) -> None:
        """Solve B out = sides for several sides in one pass over K and one over A[:, S]."""
        self.picked.gather(sides, self.rows.chosen, count)
        self.inverse.apply(self.picked, solutions.structurals, count)
        self.columns.combine(solutions.structurals, solutions.logicals, count)
        solutions.logicals.subtract(sides, count)
        out.gather(solutions.joined, self.origin, count)

    def update(self, position: Index, entering: Index) -> None:
        """Make the rank-one update of K, and then treat the four cases of the table above."""
        n: Index = self.column_count
        size: Index = self.size
        leaving: Index = self.header.variable[position]
        factor: float = 1.0 / self.column.value[position]
        self.inverse.add_outer(-factor, self.solutions.structurals, self.tight_multipliers)
        if leaving < n and entering < n:
            self.inverse.write_row(self.place[leaving], factor, self.tight_multipliers)
            self.choose_column(self.place[leaving], entering, position)
        elif leaving >= n and entering >= n:
            self.inverse.write_column(self.place[entering], factor, self.solutions.structurals)
            self.choose_row(self.place[entering], leaving)
        elif leaving >= n:
            self.resize(size + 1)
            self.inverse.write_row(size, factor, self.tight_multipliers)
            self.inverse.write_column(size, factor, self.solutions.structurals)
            self.inverse.write_entry(size, size, -factor)
            self.choose_row(size, leaving)
            self.choose_column(size, entering, position)
        else:
            self.shrink(self.place[leaving], self.place[entering])
        if entering >= n:
            self.origin.set(position, entering - n)
        self.header.replace(position, entering)
        self.update_count += 1

    def choose_row(self, place: Index, logical: Index) -> None:
        self.place[logical] = place
        self.rows.choose(place, logical - self.column_count, self.leaving_row)

    def choose_column(self, place: Index, structural: Index, position: Index) -> None:
        self.place[structural] = place
        self.origin.set(position, self.row_count + place)
        self.columns.choose(place, structural, self.sides)

    def shrink(self, column_place: Index, row_place: Index) -> None:
        """Drop a place of S and one of T, and move the last of each into the gap."""
        last: Index = self.size - 1
        self.inverse.read_row(last, self.picked)
        self.inverse.write_row(column_place, 1.0, self.picked)
        self.inverse.read_column(last, self.picked)
        self.inverse.write_column(row_place, 1.0, self.picked)
        self.place[self.columns.chosen.index[last]] = column_place
        self.place[self.column_count + self.rows.chosen.index[last]] = row_place
        position: Index = 0
        while self.origin.index[position] != self.row_count + last:
            position += 1
        self.origin.set(position, self.row_count + column_place)
        self.columns.remove(column_place)
        self.rows.remove(row_place)
        self.resize(last)

    def ftran(self, vector: SparseVector) -> None:
        self.by_row.upload(vector.value)
        self.solve_sides(self.by_row, self.other_solutions, self.by_position, 1)
        self.by_position.download(vector.value)
        vector.list_nonzeros()

    def btran(self, vector: SparseVector) -> None:
        """With c on S and on the basic logicals L: y_L = -c_L, and y_T = (c_S + c_L A[L, S]) K."""
        self.by_position.upload(vector.value)
        self.other_solutions.joined.scatter(self.by_position, self.origin, 1)
        self.by_row.assign(-1.0, self.other_solutions.logicals, 1)
        self.rows.multiply(self.by_row, self.by_column)
        self.picked.gather(self.by_column, self.columns.chosen, 1)
        self.other_solutions.structurals.subtract(self.picked, 1)
        self.inverse.combine(self.other_solutions.structurals, self.picked, 1)
        self.by_row.scatter(self.picked, self.rows.chosen, 1)
        self.by_row.subtract(self.other_solutions.logicals, 1)
        self.by_row.download(vector.value)
        vector.list_nonzeros()
