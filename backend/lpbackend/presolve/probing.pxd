cimport cython
from lpbackend.presolve.integers cimport change_entry
from lpbackend.presolve.propagation cimport Outcome, Propagator
from lpbackend.presolve.postsolve_stack cimport PresolveStatus, Point, Rule, Step
from lpbackend.presolve.working_problem cimport PRESOLVE_CANCELLATION, WorkingProblem
from lpbackend.core.types cimport Flag, Index, Void

@cython.final
cdef class Prober:
    cdef WorkingProblem problem
    cdef Propagator trial
    cdef Outcome down, up
    cdef Index next_column, spent

    cdef Index tighten_bounds(self) except -1 nogil
    cdef Void probe_binaries(self) except -1 nogil
    cdef Void try_level(self, Index j, double direction, Outcome outcome) except -1 nogil
    cdef Index adopt(self, Outcome outcome, Rule rule) noexcept nogil
    cdef Index probe(self, Index j) except -1 nogil
    cdef void use_idle_room(self, Index j) noexcept nogil
    cdef Index compare(self, Index j, Index k) except -1 nogil

cdef Void tie(WorkingProblem problem, Index k, Index j, double slope, double shift) except -1 nogil
cdef void undo_tie(WorkingProblem problem, Point point, Index t) noexcept nogil
