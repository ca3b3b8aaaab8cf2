from lpbackend.core.types cimport Flag, Index, Indices, Void
from lpbackend.presolve.postsolve_stack cimport AT_LOWER, AT_UPPER, BASIC, Point, Record, side_of
from lpbackend.presolve.rules.base cimport Rule
from lpbackend.presolve.rules.columns cimport has_single_lock, make_equation
from lpbackend.presolve.rules.rows cimport drop_row, move_bounds
from lpbackend.presolve.storage cimport NONE
from lpbackend.presolve.working_problem cimport PRESOLVE_ROUND_OFF, WorkingProblem

cdef void move_cost(WorkingProblem problem, Index i, Index j, double pivot) noexcept nogil
cdef Void substitute(WorkingProblem problem, Index i, Index j, double pivot) except -1 nogil
cdef void undo_substitution(WorkingProblem problem, Point point, Record record) noexcept nogil
cdef Flag may_eliminate(WorkingProblem problem, Index i, Index j, double pivot) noexcept nogil
cdef Flag reduce_doubleton(WorkingProblem problem, Index i) except -1 nogil
cdef Flag reduce_singleton(WorkingProblem problem, Index j) noexcept nogil
cdef Flag is_good_slack(WorkingProblem problem, Index j) noexcept nogil
cdef void absorb_slack(WorkingProblem problem, Index j, double lower, double upper) noexcept nogil
cdef void undo_slack(WorkingProblem problem, Point point, Record record) noexcept nogil

cdef class DoubletonEquation(Rule):
    cdef Void visit(self, Index i) except -1 nogil

cdef class SingletonColumn(Rule):
    cdef Void visit(self, Index j) except -1 nogil
    cdef Void sweep(self) except -1 nogil

cdef class Aggregation(Rule):
    cdef Indices first, following

    cdef Void sweep(self) except -1 nogil
    cdef Index choose_pivot(self, Index j) noexcept nogil
    cdef double tight_side(self, Index i, Index j, double entry) noexcept nogil
    cdef Flag fills_little(self, Index i, Index j) noexcept nogil
    cdef Flag try_column(self, Index j) except -1 nogil
