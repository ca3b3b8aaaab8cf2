from lpbackend.simplex.bound_flipping cimport Breakpoints, HarrisTolerance, least_pivot
from lpbackend.simplex cimport update
from lpbackend.simplex.state cimport State
from lpbackend.simplex.step cimport Pivot, SimplexStep
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Vectorised
from lpbackend.core.sparse_vector cimport SparseVector

cpdef void set_dual_step(State state, Pivot pivot, double reduced_cost, double growth) noexcept nogil

cdef class DualRatioTest(SimplexStep):
    cdef HarrisTolerance tolerance
    cdef Flag passes_breakpoints
    cdef Breakpoints breakpoints
    cdef Indices rank, free
    cdef Index free_count
    cdef Reals block_minimum

    cdef void list_candidates(self, SparseVector row, double sign, double slope) noexcept nogil
    cdef void turn_if_free(self, Index j, double sign) noexcept nogil
    cdef void list_nearest(self, SparseVector row, double sign, double least, double slope) noexcept nogil

cdef Vectorised _find_block_minima(DualRatioTest test, SparseVector row, double sign, double least) noexcept nogil
cdef inline double _offer(DualRatioTest test, Index place, Index j, double sign) noexcept nogil
