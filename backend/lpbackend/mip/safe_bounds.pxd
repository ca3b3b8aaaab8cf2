cimport cython
from lpbackend.core.double_double cimport DoubleDouble
from lpbackend.mip.domain cimport Domain
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.simplex.driver cimport Simplex
from lpbackend.core.types cimport Flag, Index, Reals
from lpbackend.core.sparse_vector cimport SparseVector

@cython.final
cdef class SafeBounds:
    cdef Simplex simplex
    cdef Domain domain
    cdef SparseMatrix rows, columns
    cdef Index row_count, column_count
    cdef Reals cost, row_lower, row_upper, side_error
    cdef Reals dual, dual_low, reduced_cost, anchor
    cdef double offset, negligible, data_error, surplus
    cdef DoubleDouble entry, total
    cdef SparseVector residual

    cdef double dual_bound(self, double wanted) except? -1 nogil
    cdef Flag proves_infeasible(self) except -1 nogil
    cdef double refine_vertex(self, Reals value) except? -1 nogil
    cdef double lagrangian(self, Flag has_costs) noexcept nogil
    cdef Flag correct_duals(self, Flag has_costs) except -1 nogil
    cdef void project_dual(self, Index i) noexcept nogil
    cdef double normalise_residual(self) noexcept nogil
