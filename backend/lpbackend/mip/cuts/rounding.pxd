cimport cython
from lpbackend.core.types cimport Flag, Index, Reals
from lpbackend.mip.cuts.knapsack cimport Knapsack
from lpbackend.mip.cuts.lifted_cover cimport LiftedCover
from lpbackend.mip.cuts.pool cimport CutPool
from lpbackend.mip.cuts.separation_point cimport LEAST_EFFICACY, OFF_BOUND, SeparationPoint
from lpbackend.mip.cuts.sparse_sum cimport SparseSum

cdef double LEAST_FRACTION
cdef double mir(double quotient, double fraction) noexcept

@cython.final
cdef class MixedIntegerRounding:
    cdef Knapsack knapsack
    cdef LiftedCover cover
    cdef Reals tried
    cdef double divisor, best

    cdef Flag cut(self, SparseSum combination, double sign, Flag uses_variable_bounds) except -1
    cdef Flag round(self) except -1
    cdef double common_divisor(self) noexcept
    cdef Flag try_divisor(self, double divisor) noexcept
