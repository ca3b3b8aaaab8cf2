cimport cython
from lpbackend.algebra.dense_inverse.block cimport DenseBlock
from lpbackend.algebra.dense_inverse.kernels cimport Combination, add_multiple, write_dots
from lpbackend.core.types cimport Flag, Index

cdef class DeferredBlock(DenseBlock)

@cython.final
cdef class RowBand:
    cdef Index first, end
    cdef Combination combination
    cdef DenseBlock total
    cdef Flag goes_up

    cdef Index row(self, Index turn) noexcept nogil
    cdef void apply(self, DeferredBlock table, DenseBlock vectors, DenseBlock out, Index count) noexcept nogil
    cdef void combine(self, DeferredBlock table, DenseBlock weights) noexcept nogil

@cython.final
cdef class DeferredBlock(DenseBlock):
    cdef DenseBlock pending_column, pending_row
    cdef RowBand first_band
    cdef object bands, pool
    cdef Flag is_shared

    cdef void flush_row(self, Index i) noexcept nogil
