from lpbackend.simplex.bound_flipping cimport Breakpoints, HarrisTolerance, least_pivot
from lpbackend.simplex cimport update
from lpbackend.simplex.state cimport State
from lpbackend.simplex.step cimport Pivot, SimplexStep
from lpbackend.core.types cimport Flag, Index

cpdef Flag set_primal_step(State state, Pivot pivot, double value, double slack, double growth) noexcept nogil

cdef class PrimalRatioTest(SimplexStep):
    cdef HarrisTolerance tolerance
    cdef Flag passes_breakpoints
    cdef Breakpoints breakpoints
    cdef Index worth_passing

    cdef Index choose_short_step(self, Pivot pivot) except -2 nogil
    cdef Index choose_long_step(self, Pivot pivot) noexcept nogil
    cdef void list_candidates(self, double direction) noexcept nogil
