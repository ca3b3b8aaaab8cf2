cimport cython
from lpbackend.batch.host.certificates cimport BatchItem
from lpbackend.batch.host.kernels cimport dot, pointer_to
from lpbackend.batch.host.tableau cimport BatchTableau
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Table

@cython.final
cdef class BatchSimplex:
    cdef BatchItem item
    cdef readonly BatchTableau tableau
    cdef Index pivots, pivot_limit
    cdef Reals perturbation, merit, slack, pivot_size
    cdef double primal_tolerance, longest_step
    cdef Codes statuses
    cdef Indices iterations
    cdef Reals objectives
    cdef Table points, row_duals
    cdef signed char[:, ::1] bases

    cdef int solve_item(self, BatchTableau start) noexcept nogil
    cdef int run_dual(self) noexcept nogil
    cdef void shift_costs(self) noexcept nogil
    cdef double violation(self, Index p) noexcept nogil
    cdef Index choose_row(self) noexcept nogil
    cdef Index dual_ratio_test(self, Index p, double direction) noexcept nogil
    cdef int run_primal(self) noexcept nogil
    cdef Index choose_column(self) noexcept nogil
    cdef Index primal_ratio_test(self, double direction) noexcept nogil
    cdef Index harris_test(self, Index count, double tolerance) noexcept nogil
    cdef void record(self, Index k, int status) noexcept nogil
