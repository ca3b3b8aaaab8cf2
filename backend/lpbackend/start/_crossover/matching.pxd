cimport cython
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Flag, Index, Indices, Void

@cython.final
cdef class Matching:
    cdef SparseMatrix matrix
    cdef readonly Indices owner
    cdef Indices row_of, next_entry, reached_from, searched_by, queue
    cdef Index size, work_left

    cdef Void add_all(self, Indices variables, Monitor monitor) except -1 nogil
    cdef void add(self, Index root) noexcept nogil
    cdef Index largest_free_entry(self, Index j) noexcept nogil
    cdef Index free_row(self, Index j) noexcept nogil
    cdef Flag reach(self, Index row, Index j, Index root) noexcept nogil
    cdef void augment(self, Index j, Index row) noexcept nogil
