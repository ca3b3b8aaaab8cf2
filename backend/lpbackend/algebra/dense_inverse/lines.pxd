cimport cython
from lpbackend.algebra.dense_inverse.block cimport Block, Picks
from lpbackend.algebra.dense_inverse.kernels cimport Combination, Span, multiply_entries, write_dots, write_products
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.types cimport Index, Reals, Table, Void

cdef class Lines:
    cdef readonly Index line_count, length
    cdef readonly Picks chosen
    cdef readonly Block copies, spare

    cdef Index read(self, Index line, Block out) except -1 nogil
    cdef Index multiply(self, Block weights, Block out) except -1 nogil
    cdef Index combine(self, Block weights, Block out, Index count) except -1 nogil
    cdef Index read_chosen(self, Picks entries, Block out) except -1 nogil
    cdef Index refresh(self) except -1 nogil
    cdef Index choose(self, Index place, Index line, Block entries) except -1 nogil
    cdef Void remove(self, Index place) except -1 nogil
    cdef void resize(self, Index count) noexcept nogil

cdef class DenseLines(Lines):
    cdef Table table
    cdef Reals row_scale, column_scale

@cython.final
cdef class DenseRows(DenseLines):
    cdef Combination combination

    cdef void finish(self, Block out, Index count) noexcept nogil

@cython.final
cdef class DenseColumns(DenseLines):
    cdef Picks used
    cdef Reals levels
    cdef Block chosen_levels

    cdef void multiply_few(self, Index count, double* total) noexcept nogil

@cython.final
cdef class SparseLines(Lines):
    cdef SparseMatrix matrix

    cdef void add_line(self, Index line, double weight, double* total) noexcept nogil
