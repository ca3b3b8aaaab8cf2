from lpbackend.core.types cimport Index, Indices, Reals, Void
from lpbackend.presolve.working_problem cimport WorkingProblem

cdef class Rule:
    cdef readonly WorkingProblem problem
    cdef public Index uses

    cdef Void visit(self, Index index) except -1 nogil
    cdef Void sweep(self) except -1 nogil

cdef class ImpliedBoundRule(Rule):
    cdef Reals lower, upper
    cdef Indices lower_source, upper_source
