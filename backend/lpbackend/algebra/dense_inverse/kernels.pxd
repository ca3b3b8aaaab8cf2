cimport cython
from lpbackend.core.types cimport Index, Reals, Table, Vectorised

cdef extern from *:
    ctypedef double* Span "double *__restrict"

cdef void add_multiple(Span total, double factor, Span source, Index width) noexcept nogil
cdef void write_multiple(Span target, double factor, Span source, Index width) noexcept nogil
cdef void write_products(Span target, double factor, Span source, Span scale, Index width) noexcept nogil
cdef void multiply_entries(Span source, Span scale, Index width) noexcept nogil
cdef void write_dots(Span dots, Span sources, Index stride, Index height, Span vector, Index width) noexcept nogil

@cython.final
cdef class Combination:
    cdef double* totals
    cdef Index stride, count, width, waiting
    cdef double* sources[4]
    cdef double weights[12]

    cdef void start(self, double* totals, Index stride, Index count, Index width) noexcept nogil
    cdef void add(self, double* source, double* weights, Index stride, double factor) noexcept nogil
    cdef void finish(self) noexcept nogil
