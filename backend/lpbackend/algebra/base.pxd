from lpbackend.core.monitor cimport Monitor
from lpbackend.algebra.basis_header cimport BasisHeader
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Flag, Index, Reals, Void
from lpbackend.core.sparse_vector cimport SparseVector

# A method that can raise but has no result returns 0: checking a void one would take the GIL.
cdef class Algebra:
    cdef readonly Index row_count, column_count, variable_count
    cdef readonly Reals row_scale, column_scale, overlap
    cdef readonly Tolerances tolerances
    cdef readonly BasisHeader header
    cdef readonly SparseVector inverse_row, row, column, flips, flip_change, edge
    cdef public Monitor monitor
    cdef public Index update_count
    cdef public Flag is_on_device, wants_row_list, wants_edge, wants_overlap

    cdef Index factorize(self) except -1 nogil
    cdef Flag needs_refactorization(self) noexcept nogil
    cdef void raise_pivot_threshold(self) noexcept nogil
    cdef Void exclude_fixed(self, Reals lower, Reals upper) except -1 nogil
    cdef Index compute_pivot_row(self, Index position) except -1 nogil
    cdef Index compute_pivot_column(self, Index entering) except -1 nogil
    cdef double pivot_error(self, Index position, Index entering) except -1 nogil
    cdef Index update(self, Index position, Index entering) except -1 nogil
    cdef Flag roll_back(self, Index count) except -1 nogil
    cdef Index fetch_row(self) except -1 nogil
    cdef Index ftran(self, SparseVector vector) except -1 nogil
    cdef Index btran(self, SparseVector vector) except -1 nogil
    cdef Index multiply(self, Reals z, Reals product) except -1 nogil
    cdef Index multiply_transposed(self, Reals y, Reals product) except -1 nogil
