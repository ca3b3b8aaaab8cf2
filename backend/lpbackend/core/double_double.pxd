cimport cython
from lpbackend.core.error_bounds cimport sum_error

@cython.final
cdef class DoubleDouble:
    cdef readonly double high, low

    cpdef void reset(self, double start) noexcept nogil
    cpdef void add(self, double term) noexcept nogil
    cpdef void add_product(self, double a, double b) noexcept nogil
    cpdef double value(self) noexcept nogil
    cpdef double minus(self, double number) noexcept nogil
