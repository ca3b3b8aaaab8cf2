cimport cython
from lpbackend.core.error_bounds cimport TERM_ERROR, sum_error, term_error
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.monitor cimport Monitor
from lpbackend.presolve.storage cimport NONE, SparseVectors, Activities
from lpbackend.presolve.postsolve_stack cimport Point, PostsolveStack, Record
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void

cdef double PRESOLVE_ROUND_OFF, PRESOLVE_CANCELLATION
cdef int NOTHING, STOPPED, DOUBTFUL, INFEASIBLE, IMPROVING_RAY

cdef class WorkingProblem
ctypedef void (*Undo)(WorkingProblem, Point, Record) noexcept nogil

@cython.final
cdef class WorkingProblem:
    cdef readonly SparseVectors rows, columns
    cdef readonly PostsolveStack stack
    cdef Activities activity
    cdef Monitor monitor
    cdef Tolerances tolerances
    cdef readonly Reals cost, lower, upper, row_lower, row_upper
    cdef Reals margin, side_errors, largest_entry
    cdef readonly Indices up_locks, down_locks
    cdef readonly Codes is_integer
    cdef public double offset
    cdef double epsilon, leeway, largest_zero
    cdef readonly Flag has_integers, is_late
    cdef readonly Index status, entry_count, work
    cdef Index work_limit, next_poll

    cdef Flag initialise(self) except -1 nogil
    cdef Flag poll(self) except -1 nogil
    cdef void push(self, Undo undo, Record record) noexcept nogil
    cdef Flag is_infeasible(self, double violation, double margin) noexcept nogil
    cdef Flag is_violated(self, double violation, double margin) noexcept nogil
    cdef Flag may_fix(self, Index j, double direction) noexcept nogil
    cdef Flag is_equation(self, Index i) noexcept nogil
    cdef double only_side(self, Index i) noexcept nogil
    cdef double bound(self, Index j, double direction) noexcept nogil
    cdef double row_bound(self, Index i, double direction) noexcept nogil
    cdef Index locks(self, Index j, double direction) noexcept nogil
    cdef double net(self, double first, double second) noexcept nogil
    cdef double sum_or_zero(self, double first, double second, double noise) noexcept nogil
    cdef double side_error(self, Index i, double side) noexcept nogil
    cdef double max_slack(self, Index i, double side) noexcept nogil
    cdef double room(self, Index i, double side) noexcept nogil
    cdef double min_slack_error(self, Index i, double side) noexcept nogil
    cdef double negligible_step(self, Index j) noexcept nogil
    cdef double magnitude(self, Index j) noexcept nogil
    cdef double row_magnitude(self, Index i) noexcept nogil
    cdef Flag may_move_cost(self, Index j, double size) noexcept nogil
    cdef Flag may_move_entries(self, Index j, double size) noexcept nogil
    cdef double bound_from_row(self, Index i, Index j, double entry, double direction) noexcept nogil
    cdef Flag is_implied_free(self, Index j, double direction) noexcept nogil
    cdef Index infinite_count(self, Index i, double side) noexcept nogil
    cdef double rounded(self, Index i, double entry, double bound, double direction) noexcept nogil
    cdef Flag keeps_integral(self, Index i, Index j, double entry) noexcept nogil
    cdef Index find(self, Index i, Index j) noexcept nogil
    cdef void count_terms(self, Index i, Index j, double entry, Index times) noexcept nogil
    cdef void count_locks(self, Index i, Index j, double entry, Index times) noexcept nogil
    cpdef void remove_row(self, Index i) noexcept nogil
    cpdef void remove_column(self, Index j) noexcept nogil
    cpdef void set_bounds(self, Index j, double lower, double upper) noexcept nogil
    cdef void round_bounds(self, Index j) noexcept nogil
    cpdef void set_row_bounds(self, Index i, double lower, double upper) noexcept nogil
    cdef void set_side_errors(self, Index i, double lower, double upper) noexcept nogil
    cdef void note_shift(self, Index i, double side, double entry, double level) noexcept nogil
    cpdef void shift_row(self, Index i, double entry, double level) noexcept nogil
    cpdef void set_entry(self, Index i, Index place, double entry) noexcept nogil
    cpdef Void add_to_entry(self, Index i, Index j, double amount) except -1 nogil

cdef Flag is_multiple(double number, double step) noexcept nogil
