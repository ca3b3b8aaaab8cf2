from lpbackend.core.error_bounds cimport term_error
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void
from lpbackend.presolve.postsolve_stack cimport AT_LOWER, AT_UPPER, BASIC, Point, Record, side_of
from lpbackend.presolve.rules.base cimport Rule
from lpbackend.presolve.rules.rows cimport fix_column
from lpbackend.presolve.storage cimport NONE, SparseVectors
from lpbackend.presolve.working_problem cimport WorkingProblem, is_multiple

cdef class ParallelRule(Rule):
    cdef SparseVectors vectors
    cdef Reals weight, scattered
    cdef Indices first, following, key

    cdef Void sweep(self) except -1 nogil
    cdef Index key_of(self, Index vector) noexcept nogil
    cdef double ratio(self, Index vector, Index other) noexcept nogil
    cdef Flag reduce_pair(self, Index first, Index second, double ratio) noexcept nogil

cdef class ParallelRows(ParallelRule):
    cdef Flag reduce_pair(self, Index first, Index second, double ratio) noexcept nogil

cdef class ParallelColumns(ParallelRule):
    cdef Flag reduce_pair(self, Index first, Index second, double ratio) noexcept nogil

cdef Flag merge_rows(WorkingProblem problem, Index i, Index k, double ratio) noexcept nogil
cdef double merged_error(WorkingProblem problem, Index i, Index k, double ratio, double side) noexcept nogil
cdef void undo_merged_rows(WorkingProblem problem, Point point, Record record) noexcept nogil
cdef Flag fix_if_replaceable(WorkingProblem problem, Index j, Index k, double ratio) noexcept nogil
cdef Flag drop_implied_bound(WorkingProblem problem, Index j, double direction) noexcept nogil
cdef double resting_direction(double lower, double upper) noexcept nogil
cdef Flag merge_columns(WorkingProblem problem, Index j, Index k, double ratio) noexcept nogil
cdef void undo_merged_columns(WorkingProblem problem, Point point, Record record) noexcept nogil
