cimport cython
from lpbackend.algebra.sparse_cholesky.graph cimport Graph
from lpbackend.core.types cimport Index, Indices

@cython.final
cdef class EliminationTree:
    cdef readonly Graph graph
    cdef readonly Indices order, place, parent, count
    cdef Indices first_descendant

    cdef void find_parents(self, Indices ancestor) noexcept nogil
    cdef void count_columns(self, Indices ancestor, Indices last_seen) noexcept nogil
