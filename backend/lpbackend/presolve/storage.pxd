cimport cython
from lpbackend.core.error_bounds cimport sum_error, term_error
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void

cdef enum:
    NONE = -1

@cython.final
cdef class Queue:
    cdef Index limit, first, length
    cdef Indices ring
    cdef Codes holds

    cdef void add(self, Index item) noexcept nogil
    cdef void bring_forward(self, Index seed) noexcept nogil
    cdef Index take(self) noexcept nogil

@cython.final
cdef class SparseVectors:
    cdef readonly Index count, alive_count
    cdef Index used
    cdef Indices limit, twin
    cdef readonly Indices start, end, index
    cdef readonly Reals value
    cdef readonly Codes is_alive
    cdef Queue touched

    cdef void copy_columns(self, SparseMatrix matrix) noexcept nogil
    cdef void transpose(self, SparseVectors crossing) noexcept nogil
    cdef Index size(self, Index vector) noexcept nogil
    cdef Index find(self, Index vector, Index other) noexcept nogil
    cdef double dot(self, Index vector, Reals values) noexcept nogil
    cdef double largest(self, Index vector) noexcept nogil
    cdef void drop(self, Index vector, Index place, SparseVectors crossing) noexcept nogil
    cdef void remove(self, Index vector, SparseVectors crossing) noexcept nogil
    cdef Index append(self, Index vector, Index other, double value, SparseVectors crossing) except -1 nogil
    cdef Void move_to_end(self, Index vector, SparseVectors crossing) except -1 nogil
    cdef void touch(self, Index vector) noexcept nogil
    cdef Index next_touched(self) noexcept nogil

@cython.final
cdef class Activities:
    cdef Flag bounds_errors
    cdef Reals total, error, uncertainty
    cdef Indices infinite_count

    cdef void add(self, Index i, double direction, double entry, double level, Index times) noexcept nogil
    cdef double get(self, Index i, double direction) noexcept nogil
    cdef double without(self, Index i, double direction, double term) noexcept nogil
    cdef double error_without(self, Index i, double direction, double term) noexcept nogil
