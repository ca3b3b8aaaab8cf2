cimport cython
from lpbackend.mip.cuts.lifted_cover cimport LiftedCover
from lpbackend.mip.cuts.knapsack cimport Knapsack
from lpbackend.mip.cuts.sparse_sum cimport SparseSum
from lpbackend.mip.cuts.separation_point cimport SeparationPoint
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void

@cython.final
cdef class MixedIntegerRounding:
    cdef Knapsack knapsack
    cdef LiftedCover cover
    cdef Reals tried
    cdef double divisor, best

    cdef Flag cut(self, SparseSum combination, double sign, Flag uses_variable_bounds) except -1
    cdef Flag round(self) except -1
    cdef Flag try_divisor(self, double divisor) noexcept

@cython.final
cdef class Aggregation:
    cdef SeparationPoint point
    cdef MixedIntegerRounding rounding
    cdef SparseSum combination
    cdef Indices used_by
    cdef Reals depth, slack

    cdef Void follow_path(self, Index first) except -1
    cdef Flag extend(self, Index first) noexcept
    cdef Index best_entry(self, Index j, Index first) noexcept
