from lpbackend.algebra.base cimport Algebra
from lpbackend.algebra.sparse_lu.factorizer cimport Factorizer
from lpbackend.algebra.sparse_lu.forrest_tomlin cimport ForrestTomlin
from lpbackend.algebra.sparse_lu.rowwise_matrix cimport RowwiseMatrix
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.bit_vector cimport has_bit
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void
from lpbackend.core.sparse_vector cimport SparseVector

cdef class SparseAlgebra(Algebra):
    cdef readonly SparseMatrix matrix
    cdef ForrestTomlin factors
    cdef Factorizer factorizer
    cdef RowwiseMatrix rows
    cdef Codes is_fixed
    cdef Indices leaving_variables
    cdef SparseVector source
    cdef Index most_updates
    cdef double rebuild_work

    cdef Index factorize(self) except -1 nogil
    cdef Flag needs_refactorization(self) noexcept nogil
    cdef void raise_pivot_threshold(self) noexcept nogil
    cdef Void exclude_fixed(self, Reals lower, Reals upper) except -1 nogil
    cdef Void compute_pivot_row(self, Index position) except -1 nogil
    cdef void compute_edge_products(self) noexcept nogil
    cdef Void compute_pivot_column(self, Index entering) except -1 nogil
    cdef void add_column(self, Index j, double factor, SparseVector total) noexcept nogil
    cdef void add_entry(self, Index i, double entry, SparseVector total) noexcept nogil
    cdef Void update(self, Index position, Index entering) except -1 nogil
    cdef Flag roll_back(self, Index count) except -1 nogil
    cdef Void ftran(self, SparseVector vector) except -1 nogil
    cdef Void btran(self, SparseVector vector) except -1 nogil
    cdef Void multiply(self, Reals z, Reals product) except -1 nogil
    cdef Void multiply_transposed(self, Reals y, Reals product) except -1 nogil
