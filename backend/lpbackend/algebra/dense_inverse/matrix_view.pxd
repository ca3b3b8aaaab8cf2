cimport cython
from lpbackend.algebra.dense_inverse.block cimport DenseBlock, IndexList
from lpbackend.algebra.dense_inverse.kernels cimport Combination, Span, multiply_entries, write_dots, write_products
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.types cimport Index, Reals, Table, Void

cdef class MatrixView:
    cdef readonly Index vector_count, length
    cdef readonly IndexList chosen
    cdef readonly DenseBlock copies, spare

    cdef Void read(self, Index number, DenseBlock out) except -1 nogil
    cdef Void lend(self, Index number, DenseBlock out) except -1 nogil
    cdef Void multiply(self, DenseBlock weights, DenseBlock out) except -1 nogil
    cdef Void combine(self, DenseBlock weights, DenseBlock out, Index count) except -1 nogil
    cdef Void read_chosen(self, IndexList entries, DenseBlock out) except -1 nogil
    cdef Void refresh(self) except -1 nogil
    cdef Void choose(self, Index place, Index number, DenseBlock entries) except -1 nogil
    cdef Void remove(self, Index place) except -1 nogil
    cdef void resize(self, Index count) noexcept nogil

cdef class DenseView(MatrixView):
    cdef Table table
    cdef Reals row_scale, column_scale

@cython.final
cdef class DenseRows(DenseView):
    cdef Combination combination

    cdef void finish(self, DenseBlock out, Index count) noexcept nogil

@cython.final
cdef class DenseColumns(DenseView):
    cdef IndexList used
    cdef Reals levels
    cdef DenseBlock chosen_levels

    cdef void multiply_few(self, Index count, double* total) noexcept nogil

@cython.final
cdef class SparseView(MatrixView):
    cdef SparseMatrix matrix

    cdef void add_vector(self, Index number, double weight, double* total) noexcept nogil
