cimport cython
from lpbackend.core.error_bounds cimport term_error
from lpbackend.presolve.storage cimport Lines
from lpbackend.presolve.rows cimport drop_row, fix_column
from lpbackend.presolve.postsolve_stack cimport NONE, BasisStatus, Point, Rule, Step, side_of
from lpbackend.presolve.working_problem cimport PRESOLVE_CANCELLATION, PRESOLVE_ROUND_OFF, WorkingProblem, is_whole
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void

@cython.final
cdef class ParallelLines:
    cdef WorkingProblem problem
    cdef Reals weight, spread
    cdef Indices first, following, key

    cdef Void merge(self, Lines lines) except -1 nogil
    cdef Index key_of(self, Lines lines, Index line) noexcept nogil
    cdef double ratio(self, Lines lines, Index line, Index other) noexcept nogil

cdef void merge_rows(WorkingProblem problem, Index i, Index twin, double ratio) noexcept nogil
cdef double merged_error(
    WorkingProblem problem, Index i, Index twin, double ratio, double side
) noexcept nogil
cdef Flag makes_range(WorkingProblem problem, Index i, Index twin, double ratio) noexcept nogil
cdef void undo_merged_rows(WorkingProblem problem, Point point, Index t) noexcept nogil
cdef void reduce_parallel_columns(WorkingProblem problem, Index j, Index k, double ratio) noexcept nogil
cdef Flag fix_if_replaceable(WorkingProblem problem, Index j, Index k, double ratio) noexcept nogil
cdef Flag release(WorkingProblem problem, Index j, double direction) noexcept nogil
cdef double resting_direction(double lower, double upper) noexcept nogil
cdef Flag merge_columns(WorkingProblem problem, Index j, Index k, double ratio) noexcept nogil
cdef void undo_merged_columns(WorkingProblem problem, Point point, Index t) noexcept nogil
cdef void rest(Point point, Index j, double lower, double upper, double direction) noexcept nogil

@cython.final
cdef class DependentRows:
    cdef WorkingProblem problem
    cdef Reals multiplier
    cdef Indices group, members, seen_in

    cdef Void drop_dependent_rows(self) except -1 nogil
    cdef Index gather(self, Index first) noexcept nogil
    cdef Index cancel(self, Index j, Index first, Index count) noexcept nogil
    cdef void drop_longest(self, Index count) noexcept nogil
