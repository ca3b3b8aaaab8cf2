cimport cython
from lpbackend.algebra.dense_inverse.block cimport Block
from lpbackend.algebra.dense_inverse.kernels cimport Combination, add_multiple, write_dots
from lpbackend.core.types cimport Flag, Index

cdef class Cells:
    cdef readonly Block table

    cdef Index read_row(self, Index i, Block out) except -1 nogil
    cdef Index read_column(self, Index j, Block out) except -1 nogil
    cdef Index apply(self, Block vectors, Block out, Index count) except -1 nogil
    cdef Index combine(self, Block weights, Block out) except -1 nogil
    cdef Index add_outer(self, double factor, Block column, Block row) except -1 nogil
    cdef void settle(self) noexcept nogil

cdef class DeferredCells(Cells)

@cython.final
cdef class Band:
    cdef Index first, end
    cdef Combination combination
    cdef Block total
    cdef Flag goes_up

    cdef Index row(self, Index turn) noexcept nogil
    cdef void apply(self, DeferredCells cells, Block vectors, Block out, Index count) noexcept nogil
    cdef void combine(self, DeferredCells cells, Block weights) noexcept nogil

@cython.final
cdef class DeferredCells(Cells):
    cdef Block owed_column, owed_row
    cdef Band first_band
    cdef object bands, pool
    cdef Flag is_shared

    cdef void settle_row(self, Index i) noexcept nogil
