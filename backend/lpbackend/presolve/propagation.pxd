cimport cython
from lpbackend.presolve.storage cimport Queue
from lpbackend.presolve.postsolve_stack cimport Rule
from lpbackend.presolve.working_problem cimport PRESOLVE_ROUND_OFF, WorkingProblem
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals

@cython.final
cdef class Outcome:
    cdef Flag is_feasible
    cdef Index count
    cdef Indices columns
    cdef Codes is_listed
    cdef Reals lower, upper, idle_room

    cdef void clear(self) noexcept nogil
    cdef void add(self, Index j, double lower, double upper) noexcept nogil

@cython.final
cdef class Propagator:
    cdef WorkingProblem problem
    cdef Index change_count
    cdef Indices changed
    cdef Queue waiting
    cdef Codes direction
    cdef Reals old_bound, reach

    cdef void measure_rows(self) noexcept nogil
    cdef double slack(self, Index i, double side) noexcept nogil
    cdef void write(self, Index j, double direction, double bound) noexcept nogil
    cdef void move(self, Index j, double direction, double bound, Flag is_forward) noexcept nogil
    cdef Flag may_imply(self, Index i, double side) noexcept nogil
    cdef void tighten(self, Index j, double direction, double bound) noexcept nogil
    cdef Flag propagate_all(self) except -1 nogil
    cdef Flag propagate(self) except -1 nogil
    cdef Flag propagate_row(self, Index i, double side) noexcept nogil
    cdef Flag is_worth_having(self, Index j, double direction, double bound) noexcept nogil
    cdef void take_back(self, Outcome outcome) noexcept nogil
    cdef void restore_bounds(self, Outcome outcome) noexcept nogil

cdef Index put_up_fences(WorkingProblem problem, Propagator trial, Outcome implied) except -1 nogil
cdef double fence(
    WorkingProblem problem, double bound, double implied, double opposite, double direction
) noexcept nogil
