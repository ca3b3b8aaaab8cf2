cimport cython
from lpbackend.algebra.dense_inverse.block cimport DenseBlock, IndexList
from lpbackend.algebra.dense_inverse.algebra cimport DenseInverseAlgebra
from lpbackend.algebra.dense_inverse.block_algebra cimport BlockAlgebra
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void
from lpbackend.core.sparse_vector cimport SparseVector

@cython.final
cdef class TableauAlgebra(BlockAlgebra):
    cdef readonly DenseInverseAlgebra inverter
    cdef readonly DenseBlock table
    cdef readonly Flag is_full
    cdef readonly Indices place
    cdef readonly IndexList held
    cdef IndexList structural_positions, every_column, some_rows
    cdef Index update_limit
    cdef DenseBlock row_pair, pivot_row, combined, pivot_column, weights, picked, check
    cdef DenseBlock row_logicals, inverse_row_only, sides, side_logicals, flip_side, flip_logicals, products
    cdef Reals solution

    cdef Index omitted_row(self, Index position) noexcept nogil
    cdef Void deliver(self, SparseVector vector) except -1 nogil
