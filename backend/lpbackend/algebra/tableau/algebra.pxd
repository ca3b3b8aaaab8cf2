cimport cython
from lpbackend.algebra.dense_inverse.block cimport Block, Picks
from lpbackend.algebra.dense_inverse.algebra cimport KernelAlgebra
from lpbackend.algebra.dense_inverse.block_algebra cimport BlockAlgebra
from lpbackend.algebra.tableau.cells cimport Cells
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void
from lpbackend.core.sparse_vector cimport SparseVector

@cython.final
cdef class TableauAlgebra(BlockAlgebra):
    cdef readonly KernelAlgebra kernel
    cdef readonly Cells cells
    cdef readonly Flag is_full
    cdef readonly Indices place
    cdef readonly Picks held
    cdef Picks structural_positions, every_column, some_rows
    cdef Index update_limit
    cdef Block lines, pivot_row, combined, pivot_column, weights, picked, check
    cdef Block row_logicals, inverse_row_line, sides, side_logicals, flip_side, flip_logicals, products
    cdef Reals solution

    cdef Index omitted_row(self, Index position) noexcept nogil
    cdef Index deliver(self, SparseVector vector) except -1 nogil
