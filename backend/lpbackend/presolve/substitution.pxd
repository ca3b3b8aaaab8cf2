cimport cython
from lpbackend.presolve.columns cimport make_equation, presses_on_row
from lpbackend.presolve.rows cimport drop_row, move_bounds
from lpbackend.presolve.postsolve_stack cimport NONE, BasisStatus, Point, Rule, Step, side_of
from lpbackend.presolve.working_problem cimport PRESOLVE_CANCELLATION, PRESOLVE_ROUND_OFF, WorkingProblem
from lpbackend.core.types cimport Flag, Index, Indices

cdef void move_cost(WorkingProblem problem, Index i, Index j, double pivot) noexcept nogil
cdef Index substitute(WorkingProblem problem, Index i, Index j, double pivot) except -1 nogil
cdef void undo_substitution(WorkingProblem problem, Point point, Index t) noexcept nogil
cdef Flag may_eliminate(WorkingProblem problem, Index i, Index j, double pivot) noexcept nogil
cdef Index reduce_doubleton(WorkingProblem problem, Index i) except -1 nogil
cdef void reduce_singleton(WorkingProblem problem, Index j, Flag takes_slacks) noexcept nogil
cdef Flag is_good_slack(WorkingProblem problem, Index j) noexcept nogil
cdef void absorb_slack(WorkingProblem problem, Index j, double lower, double upper) noexcept nogil
cdef void undo_slack(WorkingProblem problem, Point point, Index t) noexcept nogil

@cython.final
cdef class Aggregator:
    cdef WorkingProblem problem
    cdef Indices first, following

    cdef Index substitute_free_columns(self) except -1 nogil
    cdef Index choose_pivot(self, Index j) noexcept nogil
    cdef double tight_side(self, Index i, Index j, double entry) noexcept nogil
    cdef Flag fills_little(self, Index i, Index j) noexcept nogil
    cdef Index try_column(self, Index j) except -1 nogil
