cimport cython
from lpbackend.algebra.base cimport Algebra
from lpbackend.simplex.state cimport State
from lpbackend.core.types cimport Codes, Flag, Index, Void

@cython.final
cdef class DriveOut:
    cdef State state
    cdef Algebra algebra
    cdef readonly Index count
    cdef readonly Codes is_redundant

    cdef Index run(self) except -1 nogil
    cdef Flag is_artificial(self, Index j) noexcept nogil
    cdef Void replace(self, Index position) except -1 nogil
