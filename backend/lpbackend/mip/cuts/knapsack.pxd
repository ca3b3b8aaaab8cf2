cimport cython
from lpbackend.core.error_bounds cimport sum_up
from lpbackend.mip.cuts.sparse_sum cimport SparseSum, is_dropped
from lpbackend.mip.cuts.separation_point cimport Vertex
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals

@cython.final
cdef class Knapsack:
    cdef Vertex vertex
    cdef SparseSum integers
    cdef Index count, active_count, real_count
    cdef Indices variable, real
    cdef Reals weight, level, width, coefficient, real_weight
    cdef Codes is_complemented, real_is_upper, real_is_switched
    cdef double capacity, shifted, slack, slack_norm

    cdef Flag load(self, SparseSum combination, double sign, Flag uses_switches) noexcept
    cdef void shift(self, double term) noexcept
    cdef Flag substitute_real(self, Index j, double entry, Flag uses_switches) noexcept
    cdef Flag shift_integers(self, Flag active) noexcept
    cdef void complement(self, Index k) noexcept
    cdef double efficacy(self, double slack_coefficient, double limit) noexcept
    cdef Flag emit(self, double slack_coefficient, double limit) except -1
