cimport cython
from lpbackend.presolve.storage cimport SourcedBounds
from lpbackend.presolve.postsolve_stack cimport NONE, BasisStatus, Point, Rule, Step, side_of
from lpbackend.presolve.working_problem cimport WorkingProblem
from lpbackend.core.types cimport Flag, Index, Void

cdef void reduce_row(WorkingProblem problem, Index i) noexcept nogil
cdef void drop_row(WorkingProblem problem, Index i) noexcept nogil
cdef void undo_dropped_row(WorkingProblem problem, Point point, Index t) noexcept nogil
cdef void fix_column(WorkingProblem problem, Index j, double direction) noexcept nogil
cdef void undo_fixed_column(WorkingProblem problem, Point point, Index t) noexcept nogil
cdef void move_bounds(WorkingProblem problem, Index i, Index place) noexcept nogil
cdef void undo_moved_bounds(WorkingProblem problem, Point point, Index t) noexcept nogil
cdef Flag force_row(WorkingProblem problem, Index i, double direction, double room) noexcept nogil
cdef void undo_forcing_row(WorkingProblem problem, Point point, Index t) noexcept nogil

@cython.final
cdef class ImpliedBounds(SourcedBounds):
    cdef WorkingProblem problem

    cdef Void drop_implied_rows(self) except -1 nogil
    cdef void learn_about(self, Index j) noexcept nogil
    cdef Flag always_holds(self, Index i, double direction) noexcept nogil
