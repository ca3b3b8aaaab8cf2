cimport cython
from lpbackend.core.error_bounds cimport sum_up
from lpbackend.mip.arrays cimport sort_by_key
from lpbackend.mip.cuts.knapsack cimport Knapsack
from lpbackend.mip.cuts.separation_point cimport LEAST_EFFICACY, OFF_BOUND
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals

@cython.final
cdef class LiftedCover:
    cdef Knapsack knapsack
    cdef Indices order
    cdef Codes is_in_cover
    cdef Reals key, lightest
    cdef Index size, top
    cdef double excess, tolerance

    cdef Flag cut(self) except -1
    cdef Flag find_cover(self) noexcept
    cdef Flag lift_in_sequence(self) except -1
    cdef Index most_within(self, double capacity, Index highest) noexcept
    cdef Flag add_item(self, Index k, Index coefficient, Index highest) noexcept
    cdef Flag lift_with_slack(self) except -1
