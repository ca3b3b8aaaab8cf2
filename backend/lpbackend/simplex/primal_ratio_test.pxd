from lpbackend.simplex.bound_flipping cimport Breakpoints, least_pivot
from lpbackend.simplex.state cimport State
from lpbackend.simplex.step cimport Pivot, RatioRule, SimplexStep
from lpbackend.core.types cimport Flag, Index

cdef class PrimalRatioTest(SimplexStep):
    cdef RatioRule rule
    cdef Breakpoints breakpoints
    cdef Index worth_passing

    cdef Flag choose(self, Pivot pivot) except -1 nogil
    cdef void settle_leaving(self, Pivot pivot, Flag reaches_bound) noexcept nogil
    cdef Index choose_short_step(self, Pivot pivot) noexcept nogil
    cdef Index choose_long_step(self, Pivot pivot) noexcept nogil
    cdef void list_candidates(self, double direction) noexcept nogil
    cdef Index update(self, Pivot pivot) except -1 nogil
