cimport cython
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.presolve.columns cimport DualBounds, reduce_column, undo_equation, undo_forcing_column
from lpbackend.presolve.integers cimport (
    Dominance, divide_rows, mark_implied_integers, round_bounds, tighten_coefficients,
    undo_changed_entry, undo_scaled_row,
)
from lpbackend.presolve.parallel cimport (
    DependentRows, ParallelLines, undo_merged_columns, undo_merged_rows,
)
from lpbackend.presolve.probing cimport Prober, undo_tie
from lpbackend.presolve.propagation cimport Outcome, Propagator, put_up_fences
from lpbackend.presolve.rows cimport (
    ImpliedBounds, reduce_row, undo_dropped_row, undo_fixed_column, undo_forcing_row,
    undo_moved_bounds,
)
from lpbackend.presolve.substitution cimport (
    Aggregator, reduce_doubleton, reduce_singleton, undo_slack, undo_substitution,
)
from lpbackend.presolve.postsolve_stack cimport NONE, BasisStatus, PresolveStatus, Point, Rule, Step, side_of
from lpbackend.presolve.working_problem cimport WorkingProblem
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void

@cython.final
cdef class Passes:
    cdef WorkingProblem problem
    cdef DualBounds dual_bounds
    cdef ImpliedBounds implied_bounds
    cdef Aggregator aggregator
    cdef ParallelLines parallel_lines
    cdef DependentRows dependent_rows
    cdef Propagator trial
    cdef Outcome implied
    cdef Prober prober
    cdef Dominance dominance
    cdef object observer
    cdef Flag takes_slacks
    cdef Reals due_below

    cdef Index reduce(self) except -1 nogil
    cdef void make_all_due(self) noexcept nogil
    cdef Void sweep_while_due(self) except -1 nogil
    cdef Flag sweep_if_due(self, Rule rule) except -1 nogil
    cdef Index sweep(self, Rule rule) except -1 nogil
    cdef Void report(self, Rule rule) except -1 nogil
    cdef Void tighten_integers(self) except -1 nogil
    cdef Index use_count(self) noexcept nogil
    cdef void check_bounds(self) noexcept nogil
    cdef Index size(self) noexcept nogil
    cdef Index empty_queues(self) except -1 nogil
    cdef void touch_singletons(self) noexcept nogil

cdef void settle_sides(WorkingProblem problem, Point point) noexcept nogil
cdef void undo_step(WorkingProblem problem, Point point, Index t) noexcept nogil
