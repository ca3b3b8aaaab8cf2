cimport cython
from lpbackend.algebra.dense_inverse.inversion cimport Elimination
from lpbackend.algebra.dense_inverse.kernels cimport Combination, Span, add_multiple, write_dots, write_multiple
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Index, Indices, Reals

cdef class Picks:
    cdef readonly Indices index
    cdef public Index count

    cdef Index set(self, Index place, Index index) except -1 nogil
    cdef Index publish(self) except -1 nogil

cdef class Block:
    cdef readonly object array
    cdef public Index height, width
    cdef double* entries
    cdef Index stride
    cdef Combination combination

    cdef double* line(self, Index i) noexcept nogil
    cdef Index combine(self, Block weights, Block out, Index count) except -1 nogil
    cdef Index apply(self, Block vectors, Block out, Index count) except -1 nogil
    cdef Index add_outer(self, double factor, Block column, Block row) except -1 nogil
    cdef Index read_row(self, Index i, Block out) except -1 nogil
    cdef Index read_column(self, Index j, Block out) except -1 nogil
    cdef Index write_row(self, Index i, double factor, Block source) except -1 nogil
    cdef Index write_column(self, Index j, double factor, Block source) except -1 nogil
    cdef Index write_entry(self, Index i, Index j, double value) except -1 nogil
    cdef Index clear(self, Index count) except -1 nogil
    cdef Index assign(self, double factor, Block source, Index count) except -1 nogil
    cdef Index subtract(self, Block source, Index count) except -1 nogil
    cdef Index gather(self, Block source, Picks picks, Index count) except -1 nogil
    cdef Index scatter(self, Block source, Picks picks, Index count) except -1 nogil
    cdef Index upload(self, Reals values) except -1 nogil
    cdef Index download(self, Reals values) except -1 nogil
    cdef Index invert(self, Indices partner, double least_pivot, Monitor monitor) except -1 nogil
