cimport cython
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Flag, Index, Indices, Reals

cpdef double least_pivot(Tolerances tolerances, Index update_count) noexcept nogil

@cython.final
cdef class HarrisTolerance:
    cdef readonly double first_share, growth, share

    cpdef double advance(self, double feasibility_tolerance) noexcept nogil

@cython.final
cdef class Breakpoints:
    cdef object python_choice
    cdef Reals bound_range, magnitude, slack
    cdef Indices label, group_start
    cdef Index count, passed
    cdef double harris_tolerance, slope_change

    cdef Index choose(self, double slope) except -1 nogil
    cdef Index choose_long_step(self, double slope) noexcept nogil
    cdef Index choose_among_groups(self, Index begin, Index end, double slope) noexcept nogil
    cdef Flag ends_before(self, double step, double slope) noexcept nogil
    cdef Index choose_lowest_index(self, Indices rank) noexcept nogil
    cdef double harris_bound(self, Index begin, Index end) noexcept nogil
    cdef Index partition(self, Index begin, Index end, double step) noexcept nogil
    cdef Index largest_pivot(self, Index begin, Index end) noexcept nogil
