cimport cython
from lpbackend.algebra.base cimport Algebra
from lpbackend.core.bit_vector cimport has_bit
from lpbackend.core.sparse_vector cimport SparseVector
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void
from lpbackend.simplex.state cimport State

@cython.final
cdef class RatioTest:
    cdef Indices candidate
    cdef Reals slack, rate
    cdef Index count
    cdef double length, limit, tolerance, step

    cdef void start(self, double length, double tolerance) noexcept nogil
    cdef void offer(self, Index candidate, double slack, double rate) noexcept nogil
    cdef Index choose(self) noexcept nogil

@cython.final
cdef class Pushes:
    cdef State state
    cdef Algebra algebra
    cdef RatioTest ratio_test
    cdef Reals value, reduced_cost, lower, upper, priced_upper
    cdef Codes signs
    cdef readonly Index dual_count, primal_count, pivot_count

    cdef Void push_duals(self, Indices positions) except -1 nogil
    cdef Flag push_dual(self, Index position) except -1 nogil
    cdef void move_reduced_costs(self, SparseVector row, double step) noexcept nogil
    cdef Void push_primals(self, Indices variables) except -1 nogil
    cdef Void price_only(self, Indices variables, Index first, Index end) except -1 nogil
    cdef Flag push_primal(self, Index j) except -1 nogil
    cdef void move_basic_values(self, SparseVector column, double step) noexcept nogil
    cdef Flag may_pivot(self, Index position, Index entering) except -1 nogil
    cdef Void exchange(self, Index position, Index entering) except -1 nogil
    cdef Flag has_factors(self) except -1 nogil
