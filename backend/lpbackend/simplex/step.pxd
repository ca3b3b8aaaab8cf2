cimport cython
from lpbackend.algebra.base cimport Algebra
from lpbackend.simplex.state cimport State
from lpbackend.core.types cimport Flag, Index

@cython.final
cdef class Pivot:
    cdef public Index entering, position, leaving, passed
    cdef public double entering_value, reduced_cost, direction
    cdef public double leaving_value, leaving_side, violation
    cdef public double element, step, gain, leaving_cost_change

cdef class SimplexStep:
    cdef readonly State state
    cdef readonly Algebra algebra

    cdef Index reset(self) except -1 nogil
    cdef Index load(self) except -1 nogil
    cdef Index store(self) except -1 nogil
    cdef Flag choose(self, Pivot pivot) except -1 nogil
    cdef Flag confirm(self, Pivot pivot) except -1 nogil
    cdef Index update(self, Pivot pivot) except -1 nogil

@cython.final
cdef class RatioRule:
    cdef readonly double first_share, growth, share
    cdef readonly Flag passes_breakpoints

    cpdef void advance(self) noexcept nogil
