cimport cython
from lpbackend.algebra.base cimport Algebra
from lpbackend.simplex.dual cimport DualSimplex
from lpbackend.simplex.loop cimport SimplexLoop
from lpbackend.simplex.outcome cimport RAISED, Outcome
from lpbackend.simplex.primal cimport PrimalSimplex
from lpbackend.simplex.state cimport State
from lpbackend.core.types cimport Codes, Flag, Index, Reals, Void
from lpbackend.core.sparse_vector cimport SparseVector

@cython.final
cdef class Simplex:
    cdef readonly Algebra algebra
    cdef readonly State state
    cdef readonly DualSimplex dual
    cdef readonly PrimalSimplex primal
    cdef readonly Reals unit
    cdef readonly double cost_unit, value_unit, offset
    cdef object make_step
    cdef Flag has_primal, has_saved, saved_has_reduced_costs
    cdef Codes saved_status
    cdef Reals saved_reduced_cost, saved_weight
    cdef Index saved_factorization, saved_update_count

    cdef void set_value_unit(self, double value_unit) noexcept nogil
    cdef double choose_value_unit(
        self, Reals lower, Reals upper, Reals row_lower, Reals row_upper
    ) noexcept nogil
    cdef double choose_cost_unit(self, Reals cost) noexcept nogil
    cpdef void set_cost(self, Index j, double cost) noexcept nogil
    cpdef void set_bounds(self, Index j, double lower, double upper) noexcept nogil
    cpdef void load_statuses(self, Codes status) noexcept nogil
    cdef void exchange_basics(self, Codes status) noexcept nogil
    cdef Outcome polish(self) except RAISED nogil
    cpdef Outcome reoptimize(self, double cutoff, Index pivot_budget) except RAISED nogil
    cdef Outcome run(self, Flag by_primal, Flag is_cold, Index last_iteration) except RAISED nogil
    cpdef Flag begin(self) except -1 nogil
    cdef void prepare(self, SimplexLoop loop, Index last_iteration) noexcept nogil
    cdef Void prepare_primal(self, Index last_iteration) except -1 nogil
    cdef Outcome find_start_of_ray(self, Index last_iteration) except RAISED nogil
    cpdef double objective(self) noexcept nogil
    cpdef void write_values(self, Reals value) noexcept nogil
    cpdef void write_reduced_costs(self, Reals reduced_cost) noexcept nogil
    cpdef void write_statuses(self, Codes status) noexcept nogil
    cpdef Void write_inverse_row(self, Index position, SparseVector multipliers) except -1 nogil
    cpdef Void save(self) except -1 nogil
    cpdef Void restore(self) except -1 nogil
