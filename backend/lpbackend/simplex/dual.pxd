from lpbackend.simplex.loop cimport SimplexLoop
from lpbackend.simplex.outcome cimport RAISED, Outcome
from lpbackend.simplex.state cimport State
from lpbackend.core.types cimport Flag, Index, Void

cdef class DualSimplex(SimplexLoop):
    cdef double cutoff, cutoff_trigger
    cdef public Flag skips_phase_one
    cdef Index trusted_pivots
    cdef Flag has_reduced_costs, is_in_phase_one

    cdef Outcome iterate(self) except RAISED nogil
    cdef Outcome solve(self, Flag perturbs_first) except RAISED nogil
    cdef Outcome run_phase_one(self) except RAISED nogil
    cdef Outcome rebuild(self) except RAISED nogil
    cdef Void refresh_reduced_costs(self) except -1 nogil
    cdef double flip_boxed_variables(self) noexcept nogil
    cdef void shift_costs(self) noexcept nogil
    cdef void perturb(self) noexcept nogil
    cdef Outcome confirm_termination(self, Outcome outcome, Index pivot_count) except RAISED nogil
    cdef Outcome confirm_infeasibility(self, Index pivot_count) except RAISED nogil
