cimport cython
from lpbackend.integer.cuts.pool cimport accumulate, is_cancelled
from lpbackend.integer.cuts.vertex cimport Vertex
from lpbackend.types cimport Codes, Flag, Index, Indices, Reals
from lpbackend.vector cimport Vector

@cython.final
cdef class Knapsack:
    cdef Vertex vertex
    cdef Vector integers
    cdef Index count, active_count, real_count
    cdef Indices variable, real
    cdef Reals weight, level, width, coefficient, real_weight
    cdef Codes is_complemented, real_is_upper, real_is_switched
    cdef double capacity, shifted, slack, slack_norm

    cdef Flag load(self, Vector combination, double sign, Flag uses_switches) noexcept
    cdef void shift(self, double term) noexcept
    cdef Flag substitute_real(self, Index j, double entry, Flag uses_switches) noexcept
    cdef Flag shift_integers(self, Flag active) noexcept
    cdef void complement(self, Index k) noexcept
    cdef double efficacy(self, double slack_coefficient, double limit) noexcept
    cdef Flag emit(self, double slack_coefficient, double limit) except -1
