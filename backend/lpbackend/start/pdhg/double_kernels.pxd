cimport cython
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Table, Vectorised

cdef extern from *:
    """
    #if defined(__GNUC__)
    #define prefetch(address) __builtin_prefetch(address)
    #else
    #define prefetch(address) ((void) 0)
    #endif
    """
    void prefetch(void* address) noexcept nogil
    ctypedef double* Pointer "double *__restrict"
    ctypedef int* IndexPointer "int *__restrict"

cdef Index SLICE, PIECE, AHEAD

@cython.final
cdef class SlicedMatrix:
    cdef Index vector_count
    cdef Indices slice_start, tail_start, index
    cdef Reals value

    cdef void write_dots(self, Pointer vector, Pointer dots, Index first, Index count) noexcept nogil

@cython.final
cdef class Side:
    cdef Table table
    cdef Reals anchor, dots, unused
    cdef readonly Reals reflected
    cdef Index length
    cdef double step, push
    cdef Flag are_columns, is_first

    cdef void sweep(self, SlicedMatrix matrix, Pointer vector, double share) noexcept nogil
    cdef void move_piece(self, Pointer dots, Index first, Index count, double share) noexcept nogil

cdef Vectorised _move_columns(Pointer x, Pointer reflected, Pointer dots, Pointer anchor, Index stride, Index count, double step, double push, double share) noexcept nogil
cdef Vectorised _move_rows(Pointer y, Pointer reflected, Pointer dots, Pointer anchor, Index stride, Index count, double step, double push, double share) noexcept nogil
cdef inline double _halpern_mean(double point, double reflected, double anchor, double share) noexcept nogil
cdef inline double _dot(IndexPointer index, Pointer value, Pointer vector, Index first, Index end) noexcept nogil
