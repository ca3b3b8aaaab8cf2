cimport cython
from lpbackend.algebra.sparse_cholesky.graph cimport Graph
from lpbackend.algebra.sparse_cholesky.panel cimport IndexPointer, Pointer
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Index, Indices, Reals

@cython.final
cdef class BorderedGram:
    cdef readonly SparseMatrix columns, rows
    cdef readonly Indices border
    cdef readonly Index order
    cdef Indices node_of_column

@cython.final
cdef class OrderedGram:
    cdef readonly Index order
    cdef readonly Reals diagonal
    cdef Reals weight
    cdef SparseMatrix cliques, border_entries
    cdef Indices term_start, term_column, term_place, row_place, border, border_place

    cdef void add_column(self, Index j, Pointer target, IndexPointer position) noexcept nogil
    cdef void reduce(self, Reals f, Reals e, Reals x) noexcept nogil
    cdef void expand(self, Reals x, Reals e, Reals u, Reals v) noexcept nogil
