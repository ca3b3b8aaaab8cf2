cimport cython
from lpbackend.algebra.dense_inverse.block cimport Block, Picks
from lpbackend.algebra.dense_inverse.lines cimport Lines
from lpbackend.algebra.dense_inverse.block_algebra cimport BlockAlgebra
from lpbackend.core.bit_vector cimport has_bit
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void
from lpbackend.core.sparse_vector cimport SparseVector

@cython.final
cdef class Changes:
    cdef readonly Block whole, logicals, structurals

@cython.final
cdef class KernelAlgebra(BlockAlgebra):
    cdef readonly Block inverse
    cdef readonly Index size, capacity
    cdef Index update_limit
    cdef object require_memory
    cdef Indices place, partner
    cdef Picks origin
    cdef Block kernel_row, overlap_weights, picked, leaving_row, row_structurals, row_logicals
    cdef Block sides, edge_side, flip_side, flip_logicals, by_position
    cdef Changes changes, other_changes

    cdef Void reserve(self, Index size) except -1 nogil
    cdef Void resize(self, Index size) except -1 nogil
    cdef Void choose_kernel(self) except -1 nogil
    cdef Void evict_dependent(self) except -1 nogil
    cdef Index follow_partners(self) except -1 nogil
    cdef Index solve_sides(self, Block sides, Changes changes, Block out, Index count) except -1 nogil
    cdef Index choose_row(self, Index place, Index logical) except -1 nogil
    cdef Index choose_column(self, Index place, Index structural, Index position) except -1 nogil
    cdef Void remove_from_kernel(self, Index column_place, Index row_place) except -1 nogil
