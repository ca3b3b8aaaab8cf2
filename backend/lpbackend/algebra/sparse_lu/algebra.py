"""The algebra of the revised simplex method on a sparse LU factorisation.

The two solves that steepest edge needs for a pivot share one pass over the factors, as lanes 0 and
1 of the work vector. The basis is refactorised once the updates have cost as much as that would,
which makes the average pivot cheapest. The cost is counted in entries read, and not timed, so that
runs repeat exactly.
"""

from __future__ import annotations

import cython
import numpy as np

from lpbackend.algebra.scaling import scale_sparse
from lpbackend.core import tolerances

if not cython.compiled:
    from lpbackend.algebra.base import Algebra
    from lpbackend.algebra.sparse_lu.factorizer import Factorizer
    from lpbackend.algebra.sparse_lu.forrest_tomlin import ForrestTomlin
    from lpbackend.algebra.sparse_lu.rowwise_matrix import RowwiseMatrix
    from lpbackend.core.bit_vector import has_bit
    from lpbackend.core.matrix import SparseMatrix
    from lpbackend.core.monitor import Monitor
    from lpbackend.core.solve_tolerances import Tolerances
    from lpbackend.core.sparse_vector import SparseVector
    from lpbackend.core.types import Flag, Index, Reals

STRICTEST_THRESHOLD = cython.declare(cython.double, tolerances.STRICTEST_MARKOWITZ_THRESHOLD)
LEAST_UPDATES = cython.declare(cython.Py_ssize_t, 20)
STORED_ZERO = cython.declare(cython.double, tolerances.STORED_ZERO)
# These nanoseconds are fitted to whole pivots of public problems, which they predict within 30%.
PER_PIVOT = cython.declare(cython.double, 700.0)
PER_RESULT = cython.declare(cython.double, 14.0)
PER_ROW_ENTRY = cython.declare(cython.double, 1.6)
PER_READ_ENTRY = cython.declare(cython.double, 0.3)
PER_WASTED_ENTRY = cython.declare(cython.double, 4.8)  # It includes the refactorisation.


class SparseAlgebra(Algebra):
    """The scaled matrix by columns and by rows, and the updated LU factors of the basis."""

    def __init__(
        self, matrix: SparseMatrix, scale: Flag, tolerances: Tolerances, monitor: Monitor
    ) -> None:
        self.matrix: SparseMatrix
        self.matrix, row_scale, column_scale = scale_sparse(matrix, scale, monitor)
        Algebra.__init__(self, row_scale, column_scale, tolerances, monitor)
        self.most_updates = min(100 + self.row_count // 4, 3000)
        self.factors = ForrestTomlin(self.row_count, self.most_updates, tolerances.drop)
        self.factorizer = Factorizer(self.matrix, self.header, self.factors.lu, tolerances)
        self.rows = RowwiseMatrix(self.matrix)
        self.is_fixed = np.zeros(self.column_count, dtype=np.int8)
        self.leaving_variables = np.zeros(self.most_updates + 1, dtype=np.int32)
        self.source = SparseVector(self.row_count)
        self.work = 0.0  # It is that of all pivots so far, in nanoseconds of a typical core.

    def factorize(self) -> Index:
        if not self.rows.fill(self.monitor):
            return 0
        self.work += PER_WASTED_ENTRY * self.factors.wasted_work
        evicted: Index = self.factorizer.run(self.monitor)
        self.update_count = 0
        if self.factors.lu.rank == self.row_count:
            self.factors.restart()
        self.rebuild_work = (
            2 * self.factors.lu.work
            + 24 * self.factors.fresh_entries
            + 50 * self.row_count
            + 12 * self.variable_count
            + 3 * self.matrix.nonzero_count
        )
        return evicted

    def needs_refactorization(self) -> Flag:
        if self.update_count >= self.most_updates:
            return True
        return self.update_count >= LEAST_UPDATES and self.factors.wasted_work > self.rebuild_work

    def raise_pivot_threshold(self) -> None:
        self.factorizer.threshold = min(2.0 * self.factorizer.threshold, STRICTEST_THRESHOLD)

    def exclude_fixed(self, lower: Reals, upper: Reals) -> None:
        for j in range(self.column_count):
            self.is_fixed[j] = lower[j] == upper[j]
            is_basic: Flag = has_bit(self.header.basic, j)
            if self.rows.is_priced[j] == (self.is_fixed[j] | is_basic):
                self.rows.set_priced(j, not self.rows.is_priced[j])

    def compute_pivot_row(self, position: Index) -> None:
        self.source.clear()
        self.source.append(position, 1.0)
        self.factors.load_by_position(self.source, 0)
        if self.wants_edge_products:
            self.source.clear()
            for k in range(self.column.count):
                i: Index = self.column.index[k]
                if self.header.variable[i] < self.column_count:
                    self.source.append(i, self.column.value[i])
            self.factors.load_by_position(self.source, 1)
        self.factors.btran(self.inverse_row, self.source, True)
        self.rows.price(self.inverse_row, self.row, self.wants_row_list)
        if self.wants_edge_products:
            self.compute_edge_products()

    def compute_edge_products(self) -> None:
        """Multiply the listed columns of M by B⁻ᵀ a_S, which BTRAN has left in `source`."""
        for k in range(self.row.count):
            j: Index = self.row.index[k]
            total: float = 0.0
            if j >= self.column_count:
                total = -self.source.value[j - self.column_count]
            else:
                for entry in range(self.matrix.start[j], self.matrix.start[j + 1]):
                    total += self.matrix.value[entry] * self.source.value[self.matrix.index[entry]]
            self.edge_products[j] = total

    def compute_pivot_column(self, entering: Index) -> None:
        self.source.clear()
        self.add_column(entering, 1.0, self.source)
        self.factors.load_by_row(self.source, 0)
        if self.wants_dse_tau:
            self.factors.load_by_row(self.inverse_row, 1)
        self.factors.ftran(self.column, self.dse_tau, True)
        self.flip_change.clear()
        if self.flips.count:
            for k in range(self.flips.count):
                j: Index = self.flips.index[k]
                self.add_column(j, self.flips.value[j], self.flip_change)
            self.ftran(self.flip_change)

    def add_column(self, j: Index, factor: float, total: SparseVector) -> None:
        if j >= self.column_count:
            self.add_entry(j - self.column_count, -factor, total)
        else:
            for k in range(self.matrix.start[j], self.matrix.start[j + 1]):
                self.add_entry(self.matrix.index[k], factor * self.matrix.value[k], total)

    def add_entry(self, i: Index, entry: float, total: SparseVector) -> None:
        """Add to an entry. One that cancels stays nonzero, so that it is not listed twice."""
        total.index[total.count] = i
        total.count += total.value[i] == 0.0
        total.value[i] = total.value[i] + entry + STORED_ZERO

    def update(self, position: Index, entering: Index) -> None:
        leaving: Index = self.header.variable[position]
        self.leaving_variables[self.update_count] = leaving
        self.factors.update(position, self.column.value[position])
        self.update_count += 1
        self.count_pivot_work()
        self.header.replace(position, entering)
        if entering < self.column_count:
            self.rows.set_priced(entering, False)
        if leaving < self.column_count:
            self.rows.set_priced(leaving, not self.is_fixed[leaving])

    def count_pivot_work(self) -> None:
        """A solve reads about as large a share of the factors as its result has nonzeros."""
        solved: float = self.column.count + self.inverse_row.count
        read: float = solved * self.factors.fresh_entries / self.row_count
        self.work += PER_PIVOT + PER_RESULT * solved + PER_ROW_ENTRY * self.row.count
        self.work += PER_READ_ENTRY * (read + self.rows.entries_priced)

    def roll_back(self, count: Index) -> Flag:
        for _ in range(count):
            self.update_count -= 1
            position: Index = self.factors.undo_update()
            self.header.replace(position, self.leaving_variables[self.update_count])
        return True

    def ftran(self, vector: SparseVector) -> None:
        self.factors.load_by_row(vector, 0)
        self.factors.ftran(vector, vector, False)

    def btran(self, vector: SparseVector) -> None:
        self.factors.load_by_position(vector, 0)
        self.factors.btran(vector, vector, False)

    def multiply(self, z: Reals, product: Reals) -> None:
        for i in range(self.row_count):
            product[i] = -z[self.column_count + i]
        self.matrix.add_product(z, product)

    def multiply_transposed(self, y: Reals, product: Reals) -> None:
        """Work by rows, because they are longer than columns and many multipliers are zero."""
        for j in range(self.column_count):
            product[j] = 0.0
        for i in range(self.row_count):
            level: float = y[i]
            product[self.column_count + i] = -level
            if level != 0.0:
                for place in range(self.rows.start[i], self.rows.start[i + 1]):
                    product[self.rows.column[place]] += level * self.rows.value[place]
