cimport cython
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals
from lpbackend.core.sparse_vector cimport SparseVector

@cython.final
cdef class RowwiseMatrix:
    cdef SparseMatrix matrix
    cdef Indices start, priced_end, column, entry_at, place_of
    cdef Reals value
    cdef Codes is_priced
    cdef Index filled, entries_priced

    cdef Flag fill(self, Monitor monitor) except -1 nogil
    cdef void put(self, Index place, Index j, Index entry) noexcept nogil
    cdef void set_priced(self, Index j, Flag wanted) noexcept nogil
    cdef void price(self, SparseVector multipliers, SparseVector row, Flag wants_list) noexcept nogil
    cdef void price_sparsely(self, SparseVector multipliers, SparseVector row) noexcept nogil
    cdef void price_densely(self, SparseVector multipliers, SparseVector row) noexcept nogil
