cimport cython
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals

@cython.final
cdef class RowSigns:
    cdef Indices parent
    cdef readonly Codes sign
    cdef readonly Index misfit

    cdef Flag admit(self, SparseMatrix matrix, Index j) noexcept nogil
    cdef Index find(self, Index row) noexcept nogil

@cython.final
cdef class Graph:
    cdef readonly Index root, node_count, arc_count
    cdef readonly Indices tail, head
    cdef readonly Reals cost, lower, upper
    cdef readonly Codes row_sign
    cdef SparseMatrix matrix

    cdef double entry_size(self, Index j) noexcept nogil
    cdef void connect(self, Index arc, Index row, double entry) noexcept nogil
    cdef Flag is_free(self, Index arc) noexcept nogil
