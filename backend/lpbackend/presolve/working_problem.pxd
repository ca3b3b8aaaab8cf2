cimport cython
from lpbackend.core.error_bounds cimport TERM_ERROR, sum_error, term_error
from lpbackend.core.monitor cimport Monitor
from lpbackend.presolve.storage cimport Lines, Sums
from lpbackend.presolve.postsolve_stack cimport NONE, PresolveStatus, Rule, PostsolveStack
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void

cdef double PRESOLVE_ROUND_OFF, PRESOLVE_CANCELLATION

@cython.final
cdef class WorkingProblem:
    cdef readonly Lines rows, columns
    cdef readonly PostsolveStack trail
    cdef Sums least, most
    cdef Monitor monitor
    cdef Tolerances tolerances
    cdef readonly Reals cost, lower, upper, row_lower, row_upper
    cdef Reals margin, side_errors, largest_entry
    cdef Indices up_locks, down_locks
    cdef readonly Codes is_integer
    cdef Codes is_allowed
    cdef readonly Indices uses
    cdef readonly double offset
    cdef double closeness, leeway, largest_zero
    cdef readonly Flag has_integers
    cdef readonly Index finding, entry_count, work
    cdef Index work_limit, next_poll

    cdef Flag count_everything(self) except -1 nogil
    cdef Flag poll(self) except -1 nogil
    cdef Flag allows(self, Rule rule) noexcept nogil
    cdef void count_use(self, Rule rule) noexcept nogil
    cdef Flag is_hopeless(self, double violation, double margin) noexcept nogil
    cdef Flag is_missed(self, double violation, double margin) noexcept nogil
    cdef Flag may_fix(self, Index j, double direction) noexcept nogil
    cdef Flag is_equation(self, Index i) noexcept nogil
    cdef double only_side(self, Index i) noexcept nogil
    cdef double bound(self, Index j, double direction) noexcept nogil
    cdef double row_bound(self, Index i, double direction) noexcept nogil
    cdef Index locks(self, Index j, double direction) noexcept nogil
    cdef double net(self, double first, double second, double noise) noexcept nogil
    cdef double side_error(self, Index i, double side) noexcept nogil
    cdef double slack_error(self, Index i, double side) noexcept nogil
    cdef double idle_error(self, Index i, double side) noexcept nogil
    cdef double negligible_step(self, Index j) noexcept nogil
    cdef double magnitude(self, Index j) noexcept nogil
    cdef double row_magnitude(self, Index i) noexcept nogil
    cdef Flag may_move_cost(self, Index j, double size) noexcept nogil
    cdef Flag may_move_entries(self, Index j, double size) noexcept nogil
    cdef double bound_from_row(self, Index i, Index j, double entry, double direction) noexcept nogil
    cdef Flag is_free_towards(self, Index j, double direction) noexcept nogil
    cdef Index unlimited_count(self, Index i, double side) noexcept nogil
    cdef double rounded(self, Index i, double entry, double bound, double direction) noexcept nogil
    cdef Flag keeps_whole(self, Index i, Index j, double entry) noexcept nogil
    cdef Index find(self, Index i, Index j) noexcept nogil
    cdef void count_terms(self, Index i, Index j, double entry, Index times) noexcept nogil
    cdef void count_locks(self, Index i, Index j, double entry, Index times) noexcept nogil
    cdef void remove_row(self, Index i) noexcept nogil
    cdef void remove_column(self, Index j) noexcept nogil
    cdef void set_bounds(self, Index j, double lower, double upper) noexcept nogil
    cdef void set_row_bounds(self, Index i, double lower, double upper) noexcept nogil
    cdef void set_side_errors(self, Index i, double lower, double upper) noexcept nogil
    cdef void note_shift(self, Index i, double side, double entry, double level) noexcept nogil
    cdef void shift_row(self, Index i, double entry, double level) noexcept nogil
    cdef void set_entry(self, Index i, Index place, double entry) noexcept nogil
    cdef Void add_to_entry(self, Index i, Index j, double amount) except -1 nogil

cdef Flag is_multiple(double number, double step) noexcept nogil
cdef Flag is_whole(double number) noexcept nogil
