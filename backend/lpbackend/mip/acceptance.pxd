cimport cython
from lpbackend.core.double_double cimport DoubleDouble
from lpbackend.mip.data cimport MipData
from lpbackend.core.types cimport Flag, Index, Reals

@cython.final
cdef class RowCheck:
    cdef MipData structure
    cdef DoubleDouble activity
    cdef double real_size, round_off
    cdef Flag has_reals

    cdef void measure(self, Index i, Reals x, Flag counts_reals) noexcept nogil
    cdef Flag holds(self, Index i, double real_share) noexcept nogil
    cpdef Index violated_row(self, Reals x, Flag is_solved) noexcept nogil
