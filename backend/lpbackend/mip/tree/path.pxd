cimport cython
from lpbackend.mip.domain cimport Domain
from lpbackend.mip.indexing cimport column_of, is_upper_bound
from lpbackend.mip.tree.nodes cimport History
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void

@cython.final
cdef class Path:
    cdef readonly Domain domain
    cdef Indices bound, mark, link, chain
    cdef Codes is_branching
    cdef Reals value
    cdef Index length, recorded, applied, first_branching

    cdef Void decide(self, Index bound, double value, Flag is_branching) except -1 nogil
    cdef Void apply_next(self) except -1 nogil
    cdef Void append(self, Index bound, double value, Flag is_branching) except -1 nogil
    cdef Index tip(self) noexcept nogil
    cdef Index record(self, History history) except -1 nogil
    cdef Void follow(self, History history, Index link) except -1 nogil
    cdef Flag replay(self) except -1 nogil
