cimport cython
from lpbackend.presolve.storage cimport SourcedBounds
from lpbackend.presolve.rows cimport drop_row, fix_column
from lpbackend.presolve.postsolve_stack cimport NONE, BasisStatus, PresolveStatus, Point, Rule, Step, side_of
from lpbackend.presolve.working_problem cimport PRESOLVE_CANCELLATION, PRESOLVE_ROUND_OFF, WorkingProblem
from lpbackend.core.types cimport Flag, Index

cdef void reduce_column(WorkingProblem problem, Index j) noexcept nogil
cdef void push_column(WorkingProblem problem, Index j, double direction) noexcept nogil
cdef void remove_forcing_column(WorkingProblem problem, Index j, double direction) noexcept nogil
cdef void undo_forcing_column(WorkingProblem problem, Point point, Index t) noexcept nogil
cdef Flag presses_on_row(WorkingProblem problem, Index j, double direction) noexcept nogil
cdef void make_equation(WorkingProblem problem, Index i, double direction) noexcept nogil
cdef void undo_equation(WorkingProblem problem, Point point, Index t) noexcept nogil

@cython.final
cdef class DualBounds(SourcedBounds):
    cdef WorkingProblem problem

    cdef Index fix_dominated_columns(self) except -1 nogil
    cdef void learn_from(self, Index j, double direction) noexcept nogil
    cdef double extreme(self, Index i, Index j, double direction) noexcept nogil
    cdef Flag never_gains(self, Index j, double direction) noexcept nogil
    cdef void tighten_row(self, Index j, double direction) noexcept nogil
