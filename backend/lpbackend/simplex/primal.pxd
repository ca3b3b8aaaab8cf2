from lpbackend.simplex.drive_out cimport DriveOut
from lpbackend.simplex.loop cimport SimplexLoop
from lpbackend.simplex.outcome cimport RAISED, Outcome
from lpbackend.simplex.state cimport State
from lpbackend.core.types cimport Flag, Index, Void

cdef class PrimalSimplex(SimplexLoop):
    cdef readonly DriveOut drive_out

    cdef Outcome flip_entering(self) except RAISED nogil
    cdef void release_leaving(self) noexcept nogil
    cdef Outcome solve(self, Flag is_cold) except RAISED nogil
    cdef double set_phase_one_costs(self) noexcept nogil
    cdef void shift_bounds(self) noexcept nogil
    cdef Void record_ray(self) except -1 nogil
