from lpbackend.core.types cimport Flag, Index, Void
from lpbackend.presolve.postsolve_stack cimport AT_LOWER, AT_UPPER, BASIC, Point, Record, side_of
from lpbackend.presolve.rules.base cimport ImpliedBoundRule, Rule
from lpbackend.presolve.storage cimport NONE
from lpbackend.presolve.working_problem cimport WorkingProblem

cpdef void drop_row(WorkingProblem problem, Index i) noexcept nogil
cdef void undo_dropped_row(WorkingProblem problem, Point point, Record record) noexcept nogil
cpdef void fix_column(WorkingProblem problem, Index j, double direction) noexcept nogil
cdef void undo_fixed_column(WorkingProblem problem, Point point, Record record) noexcept nogil
cdef void move_bounds(WorkingProblem problem, Index i, Index place) noexcept nogil
cdef void undo_moved_bounds(WorkingProblem problem, Point point, Record record) noexcept nogil
cdef Flag force_row(WorkingProblem problem, Index i, double direction) noexcept nogil
cdef void undo_forcing_row(WorkingProblem problem, Point point, Record record) noexcept nogil
cdef Flag is_redundant(WorkingProblem problem, Index i, double side) noexcept nogil

cdef class RedundantRow(Rule):
    cdef Void visit(self, Index i) except -1 nogil

cdef class ForcingRow(Rule):
    cdef Void visit(self, Index i) except -1 nogil

cdef class SingletonRow(Rule):
    cdef Void visit(self, Index i) except -1 nogil

cdef class RedundantSide(Rule):
    cdef Void visit(self, Index i) except -1 nogil

cdef class ImpliedRow(ImpliedBoundRule):
    cdef Void sweep(self) except -1 nogil
    cdef void imply_bounds(self, Index j) noexcept nogil
    cdef Flag always_holds(self, Index i, double direction) noexcept nogil
