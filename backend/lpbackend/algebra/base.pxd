from lpbackend.core.monitor cimport Monitor
from lpbackend.algebra.basis_header cimport BasisHeader
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Flag, Index, Reals, Void
from lpbackend.core.sparse_vector cimport SparseVector

cdef class Algebra:
    cdef readonly Index row_count, column_count, variable_count
    cdef readonly Reals row_scale, column_scale, edge_products
    cdef readonly Tolerances tolerances
    cdef readonly BasisHeader header
    cdef readonly SparseVector inverse_row, row, column, flips, flip_change, dse_tau
    cdef public Monitor monitor
    cdef public Index update_count
    cdef public Flag is_on_device, wants_row_list, wants_dse_tau, wants_edge_products

    cdef Index factorize(self) except -1 nogil
    cdef Flag needs_refactorization(self) noexcept nogil
    cdef void raise_pivot_threshold(self) noexcept nogil
    cdef Void exclude_fixed(self, Reals lower, Reals upper) except -1 nogil
    cdef Void compute_pivot_row(self, Index position) except -1 nogil
    cdef Void compute_pivot_column(self, Index entering) except -1 nogil
    cdef double pivot_error(self, Index position, Index entering) except -1 nogil
    cdef Void update(self, Index position, Index entering) except -1 nogil
    cdef Flag roll_back(self, Index count) except -1 nogil
    cdef Void fetch_row(self) except -1 nogil
    cdef Void ftran(self, SparseVector vector) except -1 nogil
    cdef Void btran(self, SparseVector vector) except -1 nogil
    cdef Void multiply(self, Reals z, Reals product) except -1 nogil
    cdef Void multiply_transposed(self, Reals y, Reals product) except -1 nogil
