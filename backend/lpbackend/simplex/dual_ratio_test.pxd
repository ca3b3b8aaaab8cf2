from lpbackend.simplex.bound_flipping cimport Breakpoints, least_pivot
from lpbackend.simplex.state cimport State
from lpbackend.simplex.step cimport Pivot, RatioRule, SimplexStep
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Vectorised
from lpbackend.core.sparse_vector cimport SparseVector

cdef class DualRatioTest(SimplexStep):
    cdef RatioRule rule
    cdef Breakpoints breakpoints
    cdef Indices rank, free
    cdef Index free_count
    cdef Reals block_minimum

    cdef Index load(self) except -1 nogil
    cdef Flag choose(self, Pivot pivot) except -1 nogil
    cdef void list_candidates(self, SparseVector row, double sign, double slope) noexcept nogil
    cdef void turn_if_free(self, Index j, double sign) noexcept nogil
    cdef void list_nearest(self, SparseVector row, double sign, double least, double slope) noexcept nogil
    cdef Index update(self, Pivot pivot) except -1 nogil
