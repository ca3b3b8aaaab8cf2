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

cdef Vectorised _add_multiple(Span total, double factor, Span source, Index width) noexcept nogil
cdef Vectorised _write_multiple(Span target, double factor, Span source, Index width) noexcept nogil
cdef Vectorised _write_products(Span target, double factor, Span source, Span scale, Index width) noexcept nogil
cdef Vectorised _multiply_entries(Span source, Span scale, Index width) noexcept nogil
cdef Vectorised _add_four(Span total, Span w, Span a, Span b, Span c, Span d, Index width) noexcept nogil
cdef Vectorised _add_four_twice(Span first, Span second, Span w, Span a, Span b, Span c, Span d, Index width) noexcept nogil
cdef Vectorised _write_dots(Span dots, Span sources, Index stride, Index height, Span vector, Index width) noexcept nogil
cdef Vectorised _raise_to_sizes(Span top, Span tops, double factor, Span source, Span scale, Index width) noexcept nogil
