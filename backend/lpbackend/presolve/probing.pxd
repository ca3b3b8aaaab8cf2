cimport cython
from lpbackend.presolve.integers cimport shrink_entry
from lpbackend.presolve.trail cimport Finding, Point, Rule, Step
from lpbackend.presolve.working cimport CANCELLED, ROUND_OFF, WorkingProblem, net
from lpbackend.types cimport Codes, Flag, Index, Indices, Reals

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
cdef class Trial:
    cdef WorkingProblem problem
    cdef Index change_count, waiting_count
    cdef Indices changed, waiting
    cdef Codes direction, is_waiting
    cdef Reals old_bound, reach

    cdef void measure_rows(self) noexcept nogil
    cdef void enqueue(self, Index i) noexcept nogil
    cdef double slack(self, Index i, double side) noexcept nogil
    cdef void move(self, Index j, double direction, double bound, Flag is_forward) noexcept nogil
    cdef Flag may_imply(self, Index i, double side) noexcept nogil
    cdef void tighten(self, Index j, double direction, double bound) noexcept nogil
    cdef Flag propagate(self) except -1 nogil
    cdef Flag propagate_row(self, Index i, double side) noexcept nogil
    cdef Flag is_worth_having(self, Index j, double direction, double bound) noexcept nogil
    cdef void take_back(self, Outcome outcome) noexcept nogil

@cython.final
cdef class Prober:
    cdef WorkingProblem problem
    cdef Trial trial
    cdef Outcome down, up
    cdef Index next_column, spent

    cdef Index tighten_bounds(self) except -1 nogil
    cdef Index probe_binaries(self) except -1 nogil
    cdef Index try_level(self, Index j, double direction, Outcome outcome) except -1 nogil
    cdef Index adopt(self, Outcome outcome, Rule rule) noexcept nogil
    cdef Index probe(self, Index j) except -1 nogil
    cdef void shrink_entries(self, Index j) noexcept nogil
    cdef Index compare(self, Index j, Index k) except -1 nogil

cdef Index tie(WorkingProblem problem, Index k, Index j, double slope, double shift) except -1 nogil
cdef void undo_tie(WorkingProblem problem, Point point, Index t) noexcept nogil
