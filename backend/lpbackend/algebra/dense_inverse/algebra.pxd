cimport cython
from lpbackend.algebra.dense_inverse.block cimport DenseBlock, IndexList
from lpbackend.algebra.dense_inverse.matrix_view cimport MatrixView
from lpbackend.algebra.dense_inverse.block_algebra cimport BlockAlgebra
from lpbackend.core.bit_vector cimport has_bit
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void
from lpbackend.core.sparse_vector cimport SparseVector

@cython.final
cdef class Solutions:
    cdef readonly DenseBlock joined, logicals, structurals

@cython.final
cdef class DenseInverseAlgebra(BlockAlgebra):
    cdef readonly DenseBlock inverse
    cdef readonly Index size, capacity
    cdef Index update_limit
    cdef object require_memory
    cdef Indices place, permutation
    cdef readonly IndexList origin
    cdef DenseBlock tight_multipliers, edge_multipliers, picked, leaving_row, row_structurals, row_logicals
    cdef DenseBlock sides, flip_side, flip_logicals, by_position
    cdef Solutions solutions, other_solutions

    cdef Void reserve(self, Index size) except -1 nogil
    cdef Void resize(self, Index size) except -1 nogil
    cdef Void list_working_basis(self) except -1 nogil
    cdef Void evict_dependent(self) except -1 nogil
    cdef Void follow_pivot_order(self) except -1 nogil
    cdef Void solve_sides(self, DenseBlock sides, Solutions solutions, DenseBlock out, Index count) except -1 nogil
    cdef Void choose_row(self, Index place, Index logical) except -1 nogil
    cdef Void choose_column(self, Index place, Index structural, Index position) except -1 nogil
    cdef Void shrink(self, Index column_place, Index row_place) except -1 nogil
