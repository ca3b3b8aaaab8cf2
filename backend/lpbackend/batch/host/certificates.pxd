cimport cython
from lpbackend.batch.host.kernels cimport Pointer, ReadPointer, dot, pointer_to
from lpbackend.core.types cimport Flag, Index, Reals

cdef Index position(Index k, Index length) noexcept nogil

@cython.final
cdef class BatchItem:
    cdef Index row_count, column_count
    cdef const double[:, :, ::1] matrices
    cdef const double[:, ::1] costs, row_lowers, row_uppers, lowers, uppers
    cdef const double[::1] senses
    cdef ReadPointer matrix
    cdef double sense, largest_cost, objective, bound_terms
    cdef Reals cost, lower, upper, x, y, ray, reduced_cost, magnitude

    cdef void select(self, Index k) noexcept nogil
    cdef ReadPointer row(self, Index i) noexcept nogil
    cdef Flag has_crossed_bounds(self) noexcept nogil
    cdef double row_magnitude(self, Index i, ReadPointer x) noexcept nogil
    cdef Flag is_feasible(self) noexcept nogil
    cdef void price(self, double cost_weight) noexcept nogil
    cdef double dual_bound(self, double cost_weight) noexcept nogil
    cdef Flag proves_optimal(self) noexcept nogil
    cdef Flag proves_infeasible(self) noexcept nogil
    cdef Flag proves_unbounded(self) noexcept nogil
