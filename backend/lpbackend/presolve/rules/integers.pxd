from lpbackend.core.error_bounds cimport term_error
from lpbackend.core.types cimport Flag, Index, Reals, Void
from lpbackend.presolve.postsolve_stack cimport Point, Record
from lpbackend.presolve.rules.base cimport Rule
from lpbackend.presolve.rules.rows cimport fix_column
from lpbackend.presolve.storage cimport NONE
from lpbackend.presolve.working_problem cimport INFEASIBLE, WorkingProblem, is_multiple

cdef Index tighten_row(WorkingProblem problem, Index i) noexcept nogil
cdef void change_entry(
    WorkingProblem problem, Index i, Index place, double entry, double kept_level
) noexcept nogil
cdef void undo_changed_entry(WorkingProblem problem, Point point, Record record) noexcept nogil
cdef double common_divisor(WorkingProblem problem, Index i) noexcept nogil
cdef Flag divide_row(WorkingProblem problem, Index i) noexcept nogil
cdef void undo_scaled_row(WorkingProblem problem, Point point, Record record) noexcept nogil
cdef Flag is_implied_integer(WorkingProblem problem, Index j) noexcept nogil

cdef class CoefficientTightening(Rule):
    cdef Void sweep(self) except -1 nogil

cdef class RowDivisor(Rule):
    cdef Void sweep(self) except -1 nogil

cdef class ImpliedInteger(Rule):
    cdef Void sweep(self) except -1 nogil

cdef class PairwiseDominance(Rule):
    cdef Reals scattered

    cdef Void sweep(self) except -1 nogil
    cdef void fix_dominated_by(self, Index j, double direction) noexcept nogil
    cdef Index shortest_lock(self, Index j, double direction) noexcept nogil
    cdef Flag dominates(self, Index j, Index k, double direction) noexcept nogil
