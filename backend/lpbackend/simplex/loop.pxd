from lpbackend.algebra.base cimport Algebra
from lpbackend.simplex.outcome cimport RAISED, Outcome
from lpbackend.simplex.state cimport State
from lpbackend.simplex.step cimport Pivot, SimplexStep
from lpbackend.core.types cimport Flag, Index, Void

cdef class SimplexLoop:
    cdef State state
    cdef Algebra algebra
    cdef Pivot pivot
    cdef SimplexStep pricing, usual_pricing, ratio_test
    cdef object make_step, method
    cdef Index last_iteration, idle_count, stall_count
    cdef double progress_sign, best_progress, objective_unit, objective_offset
    cdef Flag is_perturbed, shows_objective

    cdef Outcome run_phase(self) except RAISED nogil
    cdef Outcome run_pivots(self) except RAISED nogil
    cdef Outcome check_limits(self) except RAISED nogil
    cdef Outcome check_pivot(self) except RAISED nogil
    cdef Outcome exchange(self) except RAISED nogil
    cdef Outcome guard_against_stalling(self) except RAISED nogil
    cdef Void use_bland(self, Flag on) except -1 nogil
    cdef Outcome iterate(self) except RAISED nogil
    cdef Outcome rebuild(self) except RAISED nogil
    cdef Outcome confirm_termination(self, Outcome outcome, Index pivot_count) except RAISED nogil
    cdef void perturb(self) noexcept nogil
