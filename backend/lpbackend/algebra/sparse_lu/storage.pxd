cimport cython
from lpbackend.core.types cimport Index, Indices, Reals, Void

cdef class SparseStorage:
    cdef Indices start, end, limit, index
    cdef Reals value
    cdef Index used

    @cython.final
    cdef Void reserve(self, Index room) except -1 nogil
    @cython.final
    cdef Void open(self, Index vector, Index room) except -1 nogil
    @cython.final
    cdef void close(self, Index vector) noexcept nogil
    @cython.final
    cdef Void make_room(self, Index vector, Index extra) except -1 nogil

cdef inline void append_entry(SparseStorage storage, Index vector, Index index, double value) noexcept nogil:
    storage.index[storage.end[vector]], storage.value[storage.end[vector]] = index, value
    storage.end[vector] += 1
