cimport cython
from lpbackend.core.double_double cimport DoubleDouble
from lpbackend.mip.data cimport MipData
from lpbackend.core.types cimport Flag, Index, Reals

@cython.final
cdef class RowCheck:
    cdef MipData data
    cdef DoubleDouble activity
    cdef double continuous_size, round_off
    cdef Flag has_continuous

    cdef void measure(self, Index i, Reals x, Flag counts_continuous) noexcept nogil
    cdef Flag holds(self, Index i, double continuous_share) noexcept nogil
    cpdef Index violated_row(self, Reals x, Flag is_solved) noexcept nogil
