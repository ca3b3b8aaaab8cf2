cimport cython
from lpbackend.algebra.sparse_cholesky.elimination_tree cimport EliminationTree
from lpbackend.algebra.sparse_cholesky.graph cimport Graph
from lpbackend.algebra.sparse_cholesky.minimum_degree cimport Counts
from lpbackend.core.types cimport Flag, Index, Indices, Reals

@cython.final
cdef class Supernodes:
    cdef readonly Graph graph
    cdef readonly Indices order, first, height
    cdef readonly Index count, entry_count
    cdef readonly double factor_work, solve_work

@cython.final
cdef class Panels:
    cdef readonly Index count, entry_count, greatest_height
    cdef readonly Indices first, height, parent
    cdef readonly Reals work
    cdef Indices rows, row_start, update_start, update_source, update_row
    cdef Counts offset

cdef Flag _pays_to_merge(Index width, Index below, Index parent_height) noexcept nogil
