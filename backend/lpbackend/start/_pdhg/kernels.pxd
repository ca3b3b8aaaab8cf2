cimport cython
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Flag, Index, Indices, Table, Vectorised

cdef extern from *:
    ctypedef float* Pointer "float *__restrict"

ctypedef float Single
ctypedef float[::1] Singles
ctypedef float[:, ::1] SingleTable

@cython.final
cdef class PdhgKernel:
    cdef readonly object table
    cdef Monitor monitor
    cdef SingleTable entries
    cdef Index height, width
    cdef Singles reflected, coupling, dots, zeros, unused
    cdef SingleTable short_side
    cdef Singles short_anchor
    cdef float short_step, share

    cdef void sweep(self, Pointer vector, Pointer weights, Flag moves) noexcept nogil
    cdef void move_short_side(self, Index first) noexcept nogil
