cimport cython
from lpbackend.core.error_bounds cimport UNIT_ROUND_OFF
from lpbackend.mip.data cimport MipData
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals

@cython.final
cdef class Domain:
    cdef readonly MipData structure
    cdef SparseMatrix rows, columns
    cdef readonly Reals lower, upper
    cdef readonly Flag is_empty
    cdef Flag was_empty
    cdef Reals limit, least, reach
    cdef Indices unbounded_terms
    cdef readonly Index trail_length
    cdef Indices trail_bound
    cdef Reals trail_value
    cdef Indices queue, changed
    cdef Codes is_queued, is_changed
    cdef Index queue_head, queue_length, changed_count
    cdef readonly Index work

    cpdef void commit(self) noexcept nogil
    cpdef void limit_objective(self, double cutoff) noexcept nogil
    cpdef Index tighten(self, Index j, Flag is_upper, double value) except -1 nogil
    cpdef Index fix(self, Index j, double value) except -1 nogil
    cpdef void backtrack(self, Index mark) noexcept nogil
    cpdef Flag propagate(self) except -1 nogil
    cdef void move_bound(self, Index j, Flag is_upper, double value, Flag wakes) noexcept nogil
    cdef void wake(self, Index side) noexcept nogil
    cdef Index next_side(self) noexcept nogil
    cdef double measure(self, Index side) noexcept nogil
    cdef Index propagate_side(self, Index side) except -1 nogil
    cdef Flag is_negligible(self, Index j, double step) noexcept nogil
    cdef Index imply(self, Index j, Flag is_upper, double value) except -1 nogil
