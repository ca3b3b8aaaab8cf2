cimport cython
from lpbackend.mip.cuts.cover cimport Cover
from lpbackend.mip.cuts.knapsack cimport Knapsack
from lpbackend.mip.cuts.sparse_sum cimport SparseSum
from lpbackend.mip.cuts.separation_point cimport Vertex
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void

@cython.final
cdef class Rounding:
    cdef Knapsack knapsack
    cdef Cover cover
    cdef Reals tried
    cdef double divisor, best

    cdef Flag cut(self, SparseSum combination, double sign, Flag uses_switches) except -1
    cdef Flag round(self) except -1
    cdef Flag try_divisor(self, double divisor) noexcept

@cython.final
cdef class Mir:
    cdef Vertex vertex
    cdef Rounding rounding
    cdef SparseSum combination
    cdef Indices used_by
    cdef Reals depth, slack

    cdef Void follow_path(self, Index first) except -1
    cdef Flag extend(self, Index first) noexcept
    cdef Index best_entry(self, Index j, Index first) noexcept
