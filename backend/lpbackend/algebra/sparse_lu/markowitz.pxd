cimport cython
from lpbackend.algebra.sparse_lu.dense_lu cimport DenseLu
from lpbackend.algebra.sparse_lu.factors cimport LuFactors
from lpbackend.algebra.sparse_lu.storage cimport SparseStorage, append_entry
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void

@cython.final
cdef class CountLists:
    cdef Index size
    cdef Indices following, preceding

    cdef void clear(self, Index largest_count) noexcept nogil
    cdef Index first(self, Index count) noexcept nogil
    cdef void add(self, Index vector, Index count) noexcept nogil
    cdef void remove(self, Index vector) noexcept nogil

cdef inline Index _length(SparseStorage storage, Index vector) noexcept nogil
cdef inline Index _find(SparseStorage storage, Index vector, Index index) noexcept nogil
cdef inline double _take(SparseStorage storage, Index vector, Index index) noexcept nogil
cdef inline Void _make_room(SparseStorage storage, Index vector, Index extra) except -1 nogil

@cython.final
cdef class Markowitz:
    cdef LuFactors lu
    cdef Tolerances tolerances
    cdef SparseStorage columns, rows
    cdef CountLists columns_by_count, rows_by_count
    cdef Reals largest, multiplier
    cdef Indices seen_in
    cdef DenseLu dense_lu
    cdef double threshold
    cdef Index entry_count, least_fill, pivot_row, pivot_column

    cdef Void run(self, double threshold, Monitor monitor) except -1 nogil
    cdef void link_by_count(self) noexcept nogil
    cdef Flag search(self, Index order) noexcept nogil
    cdef void consider(self, Index row, Index column, Index place) noexcept nogil
    cdef Void eliminate(self, Index row, Index column) except -1 nogil
    cdef Void update_column(self, Index j, Index row, Index pivot_column) except -1 nogil
    cdef Void finish_densely(self, Index order, Monitor monitor) except -1 nogil
