cimport cython
from lpbackend.algebra.sparse_lu.dense_finish cimport DenseFinish
from lpbackend.algebra.sparse_lu.elimination cimport Elimination
from lpbackend.algebra.sparse_lu.storage cimport Lines
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void

@cython.final
cdef class CountLists:
    cdef Index size
    cdef Indices following, preceding

    cdef void clear(self, Index largest_count) noexcept nogil
    cdef Index first(self, Index count) noexcept nogil
    cdef void add(self, Index line, Index count) noexcept nogil
    cdef void remove(self, Index line) noexcept nogil

@cython.final
cdef class Markowitz:
    cdef Elimination record
    cdef Tolerances tolerances
    cdef Lines columns, rows
    cdef CountLists columns_by_count, rows_by_count
    cdef Reals largest, multiplier
    cdef Indices seen_in
    cdef DenseFinish dense_finish
    cdef double threshold
    cdef Index entry_count, least_fill, pivot_row, pivot_column

    cdef Index run(self, double threshold, Monitor monitor) except -1 nogil
    cdef void link_lines(self) noexcept nogil
    cdef Flag search(self, Index order) noexcept nogil
    cdef void consider(self, Index row, Index column, Index place) noexcept nogil
    cdef Void eliminate(self, Index row, Index column) except -1 nogil
    cdef Void update_column(self, Index j, Index row, Index pivot_column) except -1 nogil
    cdef Index finish_densely(self, Index order, Monitor monitor) except -1 nogil
