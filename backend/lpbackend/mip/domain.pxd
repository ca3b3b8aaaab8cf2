cimport cython
from lpbackend.core.error_bounds cimport UNIT_ROUND_OFF
from lpbackend.mip.data cimport MipData
from lpbackend.mip.indexing cimport bound_index, column_of, is_upper_bound
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals

cdef enum:
    NO_REASON = -1

cdef Index antecedent_of(Index reason) noexcept nogil
cdef Index side_index(Index i, Flag is_lower) noexcept nogil
cdef Index row_of(Index side) noexcept nogil
cdef double sign_of(Index side) noexcept nogil

@cython.final
cdef class Domain:
    cdef readonly MipData data
    cdef SparseMatrix rows, columns
    cdef readonly Reals lower, upper
    cdef readonly Flag is_empty
    cdef Flag was_empty
    cdef Reals limit, min_activity, max_range
    cdef Indices infinite_terms
    cdef readonly Index trail_length
    cdef readonly Indices trail_bound
    cdef Indices trail_reason, trail_previous, latest_change
    cdef Index reason, failure, global_length, lowest_mark
    cdef Reals trail_value
    cdef Indices queue, changed
    cdef Codes is_queued, is_changed
    cdef Index queue_head, queue_length, changed_count
    cdef readonly Index work

    cpdef void commit(self) noexcept nogil
    cpdef void limit_objective(self, double cutoff) noexcept nogil
    cpdef Index tighten(self, Index j, Flag is_upper, double value) except -1 nogil
    cdef Index fix_for(self, Index bound, Index j, double value) except -1 nogil
    cpdef Index fix(self, Index j, double value) except -1 nogil
    cpdef void backtrack(self, Index mark) noexcept nogil
    cpdef Flag propagate(self) except -1 nogil
    cdef Index propagate_indicator(self, Index k) except -1 nogil
    cdef void move_bound(self, Index j, Flag is_upper, double value, Flag enqueues) noexcept nogil
    cdef void enqueue(self, Index side) noexcept nogil
    cdef Index dequeue(self) noexcept nogil
    cdef double recompute_activity(self, Index side) noexcept nogil
    cdef Index propagate_side(self, Index side) except -1 nogil
    cdef Flag is_negligible(self, Index j, double step) noexcept nogil
    cdef Index imply(self, Index j, Flag is_upper, double value) except -1 nogil
