from lpbackend.simplex.breakpoints cimport Breakpoints, least_height
from lpbackend.simplex.state cimport State
from lpbackend.simplex.step cimport Pivot, RatioRule, Step
from lpbackend.types cimport Flag, Index, Indices
from lpbackend.vector cimport Vector

cdef class DualRatioTest(Step):
    cdef RatioRule rule
    cdef Breakpoints breakpoints
    cdef Indices rank

    cdef Index load(self) except -1 nogil
    cdef Flag choose(self, Pivot pivot) except -1 nogil
    cdef void list_candidates(self, Vector row, double sign) noexcept nogil
    cdef Index update(self, Pivot pivot) except -1 nogil
