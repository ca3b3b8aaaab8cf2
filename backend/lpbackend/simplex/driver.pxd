cimport cython
from lpbackend.algebra.base cimport Algebra
from lpbackend.simplex.dual cimport DualSimplex
from lpbackend.simplex.loop cimport SimplexLoop
from lpbackend.simplex.outcome cimport RAISED, Outcome
from lpbackend.simplex.primal cimport PrimalSimplex
from lpbackend.core.types cimport Codes, Flag, Index, Reals, Void
from lpbackend.core.sparse_vector cimport SparseVector
from lpbackend.simplex cimport basis, units
from lpbackend.simplex.basis cimport Snapshot
from lpbackend.simplex.state cimport State

@cython.final
cdef class Simplex:
    cdef readonly Algebra algebra
    cdef readonly State state
    cdef readonly Reals unit
    cdef readonly double cost_unit, value_unit, offset
    cdef readonly DualSimplex dual
    cdef readonly PrimalSimplex primal
    cdef object make_step
    cdef Snapshot snapshot

    cdef void set_value_unit(self, double value_unit) noexcept nogil
    cpdef void set_cost(self, Index j, double cost) noexcept nogil
    cpdef void set_bounds(self, Index j, double lower, double upper) noexcept nogil
    cpdef void load_statuses(self, Codes status) noexcept nogil
    cdef Outcome polish(self) except RAISED nogil
    cpdef Outcome reoptimize(self, double cutoff, Index pivot_budget) except RAISED nogil
    cdef Outcome run(self, Flag by_primal, Flag is_cold, Index last_iteration) except RAISED nogil
    cpdef Flag begin(self) except -1 nogil
    cdef void prepare(self, SimplexLoop loop, Index last_iteration) noexcept nogil
    cdef Outcome run_primal(self, Flag is_cold, Index last_iteration) except RAISED nogil
    cdef Outcome find_start_of_ray(self, Index last_iteration) except RAISED nogil
    cpdef double objective(self) noexcept nogil
    cpdef void write_values(self, Reals value) noexcept nogil
    cpdef void write_reduced_costs(self, Reals reduced_cost) noexcept nogil
    cpdef Void write_inverse_row(self, Index position, SparseVector multipliers) except -1 nogil
    cpdef void write_statuses(self, Codes status) noexcept nogil
    cpdef Void save(self) except -1 nogil
    cpdef Void restore(self) except -1 nogil
