cimport cython
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Flag, Index, Indices, Reals

cpdef double least_height(Tolerances tolerances, Index update_count) noexcept nogil

@cython.final
cdef class Breakpoints:
    cdef Reals width, height, slack
    cdef Indices label, group_start
    cdef Index count, passed
    cdef double allowance, loss

    cdef Index choose(self, double slope) noexcept nogil
    cdef Index choose_among_groups(self, Index begin, Index end, double slope) noexcept nogil
    cdef Flag ends_before(self, double step, double slope) noexcept nogil
    cdef Index choose_lowest(self, Indices rank) noexcept nogil
    cdef double longest_step(self, Index begin, Index end) noexcept nogil
    cdef Index admit(self, Index begin, Index end, double step) noexcept nogil
    cdef Index highest(self, Index begin, Index end) noexcept nogil
