cimport cython
from lpbackend.core.types cimport Flag, Index, Void
from lpbackend.presolve.rules.base cimport Rule
from lpbackend.presolve.storage cimport NONE, SparseVectors
from lpbackend.presolve.working_problem cimport INFEASIBLE, NOTHING, STOPPED, WorkingProblem

@cython.final
cdef class Link:
    cdef Rule rule
    cdef str name
    cdef Link rest
    cdef Index size
    cdef double due_below

@cython.final
cdef class Schedule:
    cdef WorkingProblem problem
    cdef object observer
    cdef Link row, column, medium, late, exhaustive, final
    cdef Index use_count

    cdef Void run_stages(self) except -1 nogil
    cdef Void run_medium(self, Flag are_all_due) except -1 nogil
    cdef Flag sweep_due(self, Link link, Flag are_all_due) except -1 nogil
    cdef Void sweep_all(self, Link link, Flag empties_queues) except -1 nogil
    cdef Void apply(self, Link link, Index index) except -1 nogil
    cdef Void empty_queues(self) except -1 nogil
    cdef Void visit(self, Link link, SparseVectors vectors, Index index) except -1 nogil
    cdef void check_bounds(self) noexcept nogil
    cdef Index size(self) noexcept nogil
