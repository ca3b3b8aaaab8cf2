cimport cython
from lpbackend.algebra.dense_inverse.block cimport DenseBlock
from lpbackend.algebra.dense_inverse.kernels cimport Combination, add_multiple, write_dots
from lpbackend.core.types cimport Flag, Index

cdef class Entries:
    cdef readonly DenseBlock table

    cdef Index read_row(self, Index i, DenseBlock out) except -1 nogil
    cdef Index read_column(self, Index j, DenseBlock out) except -1 nogil
    cdef Index apply(self, DenseBlock vectors, DenseBlock out, Index count) except -1 nogil
    cdef Index combine(self, DenseBlock weights, DenseBlock out) except -1 nogil
    cdef Index add_outer(self, double factor, DenseBlock column, DenseBlock row) except -1 nogil
    cdef void flush(self) noexcept nogil

cdef class DeferredEntries(Entries)

@cython.final
cdef class RowBand:
    cdef Index first, end
    cdef Combination combination
    cdef DenseBlock total
    cdef Flag goes_up

    cdef Index row(self, Index turn) noexcept nogil
    cdef void apply(self, DeferredEntries entries, DenseBlock vectors, DenseBlock out, Index count) noexcept nogil
    cdef void combine(self, DeferredEntries entries, DenseBlock weights) noexcept nogil

@cython.final
cdef class DeferredEntries(Entries):
    cdef DenseBlock pending_column, pending_row
    cdef RowBand first_band
    cdef object bands, pool
    cdef Flag is_shared

    cdef void flush_row(self, Index i) noexcept nogil
