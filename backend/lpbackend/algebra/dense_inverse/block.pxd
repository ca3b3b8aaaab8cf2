from lpbackend.algebra.dense_inverse.gauss_jordan cimport GaussJordan
from lpbackend.algebra.dense_inverse.kernels cimport Combination, Span, add_multiple, write_dots, write_multiple
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Index, Indices, Reals, Void

cdef class IndexList:
    cdef readonly Indices index
    cdef public Index count

    cdef Void set(self, Index place, Index index) except -1 nogil
    cdef Void publish(self) except -1 nogil

cdef class DenseBlock:
    cdef readonly object array
    cdef public Index height, width
    cdef double* entries
    cdef Index stride
    cdef Combination combination

    cdef double* row(self, Index i) noexcept nogil
    cdef Void combine(self, DenseBlock weights, DenseBlock out, Index count) except -1 nogil
    cdef Void apply(self, DenseBlock vectors, DenseBlock out, Index count) except -1 nogil
    cdef Void add_outer(self, double factor, DenseBlock column, DenseBlock row) except -1 nogil
    cdef void flush(self) noexcept nogil
    cdef Void read_row(self, Index i, DenseBlock out) except -1 nogil
    cdef Void read_column(self, Index j, DenseBlock out) except -1 nogil
    cdef Void write_row(self, Index i, double factor, DenseBlock source) except -1 nogil
    cdef Void write_column(self, Index j, double factor, DenseBlock source) except -1 nogil
    cdef Void write_entry(self, Index i, Index j, double value) except -1 nogil
    cdef Void clear(self, Index count) except -1 nogil
    cdef Void assign(self, double factor, DenseBlock source, Index count) except -1 nogil
    cdef Void subtract(self, DenseBlock source, Index count) except -1 nogil
    cdef Void gather(self, DenseBlock source, IndexList indices, Index count) except -1 nogil
    cdef Void scatter(self, DenseBlock source, IndexList indices, Index count) except -1 nogil
    cdef Void scatter_beside(self, DenseBlock source, IndexList indices, Index count, Index j) except -1 nogil
    cdef Void upload(self, Reals values) except -1 nogil
    cdef Void download(self, Reals values) except -1 nogil
    cdef Index invert(self, Indices permutation, double least_pivot, Monitor monitor) except -1 nogil
