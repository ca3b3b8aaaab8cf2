cimport cython
from lpbackend.mip.cuts.pool cimport CutPool
from lpbackend.mip.indexing cimport bound_index
from lpbackend.core.error_bounds cimport sum_up
from lpbackend.mip.cuts.sparse_sum cimport SparseSum, is_dropped
from lpbackend.mip.cuts.separation_point cimport OFF_BOUND, SeparationPoint
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals

@cython.final
cdef class Knapsack:
    cdef SeparationPoint point
    cdef CutPool pool
    cdef SparseSum integers
    cdef Index count, active_count, continuous_count
    cdef Indices variable, continuous
    cdef Reals weight, value, upper, coefficient, slack_entry
    cdef Codes is_complemented, has_variable_bound
    cdef double capacity, shifted, slack, slack_norm

    cdef Flag load(self, SparseSum combination, double sign, Flag uses_variable_bounds) noexcept
    cdef void shift(self, double term) noexcept
    cdef Flag substitute_bound(self, Index j, double entry, Flag uses_variable_bounds) noexcept
    cdef Flag shift_integers(self, Flag active) noexcept
    cdef void complement(self, Index k) noexcept
    cdef double efficacy(self, double slack_coefficient, double limit) noexcept
    cdef Flag offer_cut(self, double slack_coefficient, double limit) except -1
