cimport cython
from lpbackend.matrix cimport SparseMatrix
from lpbackend.presolve.columns cimport DualBounds, reduce_column, undo_equation, undo_forcing_column
from lpbackend.presolve.integers cimport (
    mark_implied_integers, round_bounds, strengthen_rows, undo_changed_entry, undo_scaled_row,
)
from lpbackend.presolve.parallel cimport ParallelLines, undo_merged_columns, undo_merged_rows
from lpbackend.presolve.probing cimport Prober, undo_tie
from lpbackend.presolve.rows cimport (
    ImpliedBounds, reduce_row, undo_dropped_row, undo_fixed_column, undo_forcing_row,
    undo_moved_bounds,
)
from lpbackend.presolve.substitution cimport (
    Aggregator, reduce_doubleton, reduce_singleton, undo_slack, undo_substitution,
)
from lpbackend.presolve.trail cimport NONE, BasisStatus, Finding, Point, Rule, Step, side_of
from lpbackend.presolve.working cimport WorkingProblem
from lpbackend.types cimport Flag, Index, Indices, Reals

@cython.final
cdef class Passes:
    cdef WorkingProblem problem
    cdef DualBounds dual_bounds
    cdef ImpliedBounds implied_bounds
    cdef Aggregator aggregator
    cdef ParallelLines parallel_lines
    cdef Prober prober
    cdef Flag takes_slacks

    cdef Index reduce(self) except -1 nogil
    cdef Index sweep_while_shrinking(self) except -1 nogil
    cdef Index tighten_integers(self) except -1 nogil
    cdef Index use_count(self) noexcept nogil
    cdef void check_bounds(self) noexcept nogil
    cdef Index size(self) noexcept nogil
    cdef Flag has_shrunk(self, Index size) except -1 nogil
    cdef Index empty_queues(self) except -1 nogil
    cdef Index sweep(self) except -1 nogil
    cdef Index sweep_singletons(self) except -1 nogil
    cdef Index merge_parallel_lines(self) except -1 nogil

cdef void settle_sides(WorkingProblem problem, Point point) noexcept nogil
cdef void undo_step(WorkingProblem problem, Point point, Index t) noexcept nogil
