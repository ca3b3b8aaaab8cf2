from lpbackend.core.types cimport Flag, Index, Reals, Void
from lpbackend.presolve.postsolve_stack cimport Point, Record
from lpbackend.presolve.rules.integers cimport change_entry
from lpbackend.presolve.rules.propagation cimport BoundChanges, BoundTightening
from lpbackend.presolve.working_problem cimport WorkingProblem

cdef class Probing(BoundTightening):
    cdef BoundChanges down, up
    cdef Reals down_slack, up_slack
    cdef Index next_column, stride, spent, impatience

    cdef Void sweep(self) except -1 nogil
    cdef Void try_value(self, Index j, double direction, BoundChanges changes, Reals slack) except -1 nogil
    cdef Index probe(self, Index j) except -1 nogil
    cdef void strengthen_coefficients(self, Index j) noexcept nogil
    cdef Index join_cases(self, Index j, Index k) except -1 nogil

cdef Void aggregate(WorkingProblem problem, Index k, Index j, double slope, double shift) except -1 nogil
cdef void undo_aggregation(WorkingProblem problem, Point point, Record record) noexcept nogil
