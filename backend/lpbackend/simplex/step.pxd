cimport cython
from lpbackend.algebra.base cimport Algebra
from lpbackend.simplex.state cimport State
from lpbackend.core.types cimport Flag, Index, Void

@cython.final
cdef class Pivot:
    cdef public Index entering, position, leaving, passed
    cdef public double entering_value, reduced_cost, direction
    cdef public double leaving_value, leaving_side, violation
    cdef public double element, step, gain, leaving_cost_change

    cpdef void set_leaving(self, Index position, double value, double lower, double upper) noexcept nogil
    cpdef void set_entering(self, Index j, double value, double reduced_cost) noexcept nogil

cdef class SimplexStep:
    cdef readonly State state
    cdef readonly Algebra algebra

    cdef Void reset(self) except -1 nogil
    cdef Void load(self) except -1 nogil
    cdef Void store(self) except -1 nogil
    cdef Flag choose(self, Pivot pivot) except -1 nogil
    cdef Flag confirm(self, Pivot pivot) except -1 nogil
    cdef Void update(self, Pivot pivot) except -1 nogil
