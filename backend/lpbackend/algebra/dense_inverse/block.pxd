cimport cython
from lpbackend.algebra.dense_inverse.gauss_jordan cimport GaussJordan
from lpbackend.algebra.dense_inverse.kernels cimport Combination, Span, add_multiple, write_dots, write_multiple
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Index, Indices, Reals

cdef class IndexList:
    cdef readonly Indices index
    cdef public Index count

    cdef Index set(self, Index place, Index index) except -1 nogil
    cdef Index publish(self) except -1 nogil

cdef class DenseBlock:
    cdef readonly object array
    cdef public Index height, width
    cdef double* entries
    cdef Index stride
    cdef Combination combination

    cdef double* row(self, Index i) noexcept nogil
    cdef Index combine(self, DenseBlock weights, DenseBlock out, Index count) except -1 nogil
    cdef Index apply(self, DenseBlock vectors, DenseBlock out, Index count) except -1 nogil
    cdef Index add_outer(self, double factor, DenseBlock column, DenseBlock row) except -1 nogil
    cdef Index read_row(self, Index i, DenseBlock out) except -1 nogil
    cdef Index read_column(self, Index j, DenseBlock out) except -1 nogil
    cdef Index write_row(self, Index i, double factor, DenseBlock source) except -1 nogil
    cdef Index write_column(self, Index j, double factor, DenseBlock source) except -1 nogil
    cdef Index write_entry(self, Index i, Index j, double value) except -1 nogil
    cdef Index clear(self, Index count) except -1 nogil
    cdef Index assign(self, double factor, DenseBlock source, Index count) except -1 nogil
    cdef Index subtract(self, DenseBlock source, Index count) except -1 nogil
    cdef Index gather(self, DenseBlock source, IndexList indices, Index count) except -1 nogil
    cdef Index scatter(self, DenseBlock source, IndexList indices, Index count) except -1 nogil
    cdef Index upload(self, Reals values) except -1 nogil
    cdef Index download(self, Reals values) except -1 nogil
    cdef Index invert(self, Indices permutation, double least_pivot, Monitor monitor) except -1 nogil
