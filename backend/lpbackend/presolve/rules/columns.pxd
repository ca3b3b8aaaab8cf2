from lpbackend.core.types cimport Flag, Index, Void
from lpbackend.presolve.postsolve_stack cimport BASIC, Point, Record, side_of
from lpbackend.presolve.rules.base cimport ImpliedBoundRule, Rule
from lpbackend.presolve.rules.rows cimport drop_row, fix_column
from lpbackend.presolve.storage cimport NONE
from lpbackend.presolve.working_problem cimport IMPROVING_RAY, PRESOLVE_CANCELLATION, PRESOLVE_ROUND_OFF, WorkingProblem

cdef double unlocked_direction(WorkingProblem problem, Index j) noexcept nogil
cdef void undo_forcing_column(WorkingProblem problem, Point point, Record record) noexcept nogil
cdef Flag has_single_lock(WorkingProblem problem, Index j, double direction) noexcept nogil
cdef void make_equation(WorkingProblem problem, Index i, double direction) noexcept nogil
cdef void undo_equation(WorkingProblem problem, Point point, Record record) noexcept nogil

cdef class FixedColumn(Rule):
    cdef Void visit(self, Index j) except -1 nogil

cdef class DualFixing(Rule):
    cdef Void visit(self, Index j) except -1 nogil

cdef class ForcingColumn(Rule):
    cdef Void visit(self, Index j) except -1 nogil

cdef class DominatedColumn(ImpliedBoundRule):
    cdef Void sweep(self) except -1 nogil
    cdef void imply_dual_bounds(self, Index j, double direction) noexcept nogil
    cdef double dual_bound(self, Index i, Index j, double direction) noexcept nogil
    cdef Flag never_gains(self, Index j, double direction) noexcept nogil
    cdef void find_implied_equality(self, Index j, double direction) noexcept nogil
