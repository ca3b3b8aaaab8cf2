from lpbackend.simplex.loop cimport SimplexLoop
from lpbackend.simplex.outcome cimport RAISED, Outcome
from lpbackend.simplex.state cimport State
from lpbackend.core.types cimport Flag, Index, Void

cdef class DualSimplex(SimplexLoop):
    cdef double cutoff, cutoff_trigger
    cdef Index trusted_pivots, zero_steps
    cdef Flag skips_phase_one, is_in_phase_one

    cdef Outcome solve(self, Flag perturbs_first) except RAISED nogil
    cdef Outcome run_phase_one(self) except RAISED nogil
    cdef Void refresh_reduced_costs(self) except -1 nogil
    cdef double flip_boxed_variables(self) noexcept nogil
    cdef void perturb_nonbasics(self) noexcept nogil
    cdef void shift_costs(self) noexcept nogil
    cdef Outcome confirm_infeasibility(self, Index pivot_count) except RAISED nogil
