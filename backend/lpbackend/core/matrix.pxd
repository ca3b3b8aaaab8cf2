cimport cython
from lpbackend.core.types cimport Index, Indices, Reals, Table

cdef class Matrix:
    cdef readonly Index row_count, column_count, nonzero_count

@cython.final
cdef class SparseMatrix(Matrix):
    cdef readonly Indices start, index
    cdef readonly Reals value

    cdef void add_product(self, Reals x, Reals total) noexcept nogil
    cdef void write_transposed_product(self, Reals y, Reals product) noexcept nogil
    cpdef SparseMatrix transposed(self)

@cython.final
cdef class DenseMatrix(Matrix):
    cdef readonly object array
    cdef Table entries
