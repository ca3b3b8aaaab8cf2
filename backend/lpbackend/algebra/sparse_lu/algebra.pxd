from lpbackend.algebra.base cimport Algebra
from lpbackend.algebra.sparse_lu.factorizer cimport Factorizer
from lpbackend.algebra.sparse_lu.forrest_tomlin cimport ForrestTomlin
from lpbackend.algebra.sparse_lu.rowwise_matrix cimport RowwiseMatrix
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.bit_vector cimport has_bit
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals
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
    cdef readonly double work

    cdef void count_pivot_work(self) noexcept nogil
    cdef void compute_edge_products(self) noexcept nogil
    cdef void add_column(self, Index j, double factor, SparseVector total) noexcept nogil
    cdef void add_entry(self, Index i, double entry, SparseVector total) noexcept nogil
