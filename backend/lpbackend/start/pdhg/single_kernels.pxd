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
cdef class SingleKernel:
    cdef Monitor monitor
    cdef SingleTable entries
    cdef Index height, width
    cdef Singles reflected, coupling, dots, zeros, unused
    cdef SingleTable long_side, short_side
    cdef Singles long_anchor, short_anchor
    cdef float long_step, short_step, share

    cdef void sweep(self, Pointer vector, Pointer weights, Flag moves) noexcept nogil
    cdef void move_short_side(self, Index first) noexcept nogil

cdef inline Single _entry(Pointer table, Index i, Index j, Index width) noexcept nogil
cdef inline Single _prox(Single pushed, Single step, Pointer side, Index j, Index width) noexcept nogil
cdef inline Single _halpern_mean(Single point, Single reflected, Single anchor, Single share) noexcept nogil
cdef Vectorised _move_long_side(Pointer u, Pointer reflected, Pointer coupling, Pointer anchor, Single step, Single share, Index width) noexcept nogil
cdef Vectorised _dot_and_add(Pointer dots, Pointer rows, Pointer vector, Pointer total, Pointer w, Pointer earlier, Index width) noexcept nogil
