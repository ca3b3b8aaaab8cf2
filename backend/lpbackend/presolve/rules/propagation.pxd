cimport cython
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void
from lpbackend.presolve.rules.base cimport Rule
from lpbackend.presolve.storage cimport Queue
from lpbackend.presolve.working_problem cimport INFEASIBLE, PRESOLVE_ROUND_OFF, WorkingProblem

@cython.final
cdef class BoundChanges:
    cdef Flag is_feasible
    cdef Index count
    cdef Indices columns
    cdef Codes is_listed
    cdef Reals lower, upper

@cython.final
cdef class Propagator:
    cdef WorkingProblem problem
    cdef Index change_count
    cdef Indices changed
    cdef Queue waiting
    cdef Codes direction
    cdef Reals old_bound, max_range

    cdef void measure_rows(self) noexcept nogil
    cdef void write(self, Index j, double direction, double bound) noexcept nogil
    cdef void move(self, Index j, double direction, double bound, Flag is_forward) noexcept nogil
    cdef Flag may_imply(self, Index i, double side) noexcept nogil
    cdef void tighten(self, Index j, double direction, double bound) noexcept nogil
    cdef Flag propagate_all(self) except -1 nogil
    cdef Flag propagate(self) except -1 nogil
    cdef Flag propagate_row(self, Index i, double side) noexcept nogil
    cdef Flag is_worth_having(self, Index j, double direction, double bound) noexcept nogil
    cdef void backtrack(self, BoundChanges changes, Flag restores_activities) noexcept nogil

cdef class BoundTightening(Rule):
    cdef Propagator propagator
    cdef BoundChanges changes

    cdef Void sweep(self) except -1 nogil
    cdef Index adopt(self, BoundChanges changes) noexcept nogil

cdef class RelaxedImpliedBounds(BoundTightening):
    cdef Void sweep(self) except -1 nogil
    cdef double relax(self, double bound, double implied, double opposite, double side) noexcept nogil
