cimport cython
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Flag, Reals

cpdef double nearest_power_of_two(double factor) noexcept nogil
cdef double balancing_factor(double smallest, double largest) noexcept nogil

@cython.final
cdef class Scaling:
    cdef SparseMatrix matrix
    cdef Reals row_scale, column_scale, row_smallest, row_largest

    cdef Flag is_well_scaled(self) noexcept nogil
    cdef void balance_rows(self) noexcept nogil
    cdef void balance_columns(self, Flag by_largest) noexcept nogil
