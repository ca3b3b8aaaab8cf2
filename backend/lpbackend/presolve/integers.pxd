cimport cython
from lpbackend.core.error_bounds cimport term_error
from lpbackend.presolve.rows cimport fix_column
from lpbackend.presolve.postsolve_stack cimport NONE, PresolveStatus, Point, Rule, Step
from lpbackend.presolve.working_problem cimport WorkingProblem, is_multiple, is_whole
from lpbackend.core.types cimport Flag, Index, Reals, Void

cdef Void tighten_coefficients(WorkingProblem problem) except -1 nogil
cdef void tighten_row(WorkingProblem problem, Index i) noexcept nogil
cdef void change_entry(
    WorkingProblem problem, Index i, Index place, double entry, double kept_level, Rule rule
) noexcept nogil
cdef void undo_changed_entry(WorkingProblem problem, Point point, Index t) noexcept nogil
cdef Void divide_rows(WorkingProblem problem) except -1 nogil
cdef double common_divisor(WorkingProblem problem, Index i) noexcept nogil
cdef void divide_row(WorkingProblem problem, Index i) noexcept nogil
cdef void undo_scaled_row(WorkingProblem problem, Point point, Index t) noexcept nogil
cdef Void mark_implied_integers(WorkingProblem problem) except -1 nogil
cdef Flag is_implied_integer(WorkingProblem problem, Index j) noexcept nogil
cdef void round_bounds(WorkingProblem problem, Index j) noexcept nogil

@cython.final
cdef class Dominance:
    cdef WorkingProblem problem
    cdef Reals spread

    cdef Void fix_dominated_columns(self) except -1 nogil
    cdef void fix_rivals(self, Index j, double direction) noexcept nogil
    cdef Index shortest_lock(self, Index j, double direction) noexcept nogil
    cdef Flag dominates(self, Index j, Index k, double direction) noexcept nogil
