cimport cython
from lpbackend.algebra.base cimport Algebra
from lpbackend.algebra.basis_header cimport BasisHeader
from lpbackend.core.bit_vector cimport has_bit
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Codes, Flag, Index, Reals, Void, Word
from lpbackend.core.sparse_vector cimport SparseVector

@cython.final
cdef class State:
    cdef readonly Algebra algebra
    cdef readonly BasisHeader header
    cdef readonly Tolerances tolerances
    cdef readonly Index row_count, column_count, variable_count
    cdef readonly Reals original_cost, original_lower, original_upper, cost, lower, upper
    cdef readonly Reals value, reduced_cost, side, basic_value, basic_lower, basic_upper
    cdef readonly Reals edge_weight, farkas, ray, products
    cdef readonly Codes is_free
    cdef public Index free_count, factorization_count
    cdef public double objective
    cdef public Flag is_factorized, has_reduced_costs, is_in_phase_one, breaks_ties_by_index
    cdef readonly SparseVector work
    cdef Word seed

    cdef double random(self) noexcept nogil
    cdef Void factorize(self) except -1 nogil
    cdef void mark_basic(self, Index j) noexcept nogil
    cdef void place(self, Index j, double side) noexcept nogil
    cdef void place_nonbasics(self) noexcept nogil
    cdef Flag is_basic(self, Index j) noexcept nogil
    cdef void restore_bounds(self) noexcept nogil
    cdef Flag restore_costs(self) noexcept nogil
    cdef void gather_values(self) noexcept nogil
    cdef Void compute_values(self) except -1 nogil
    cdef Void refine_values(self) except -1 nogil
    cdef Void compute_reduced_costs(self, Index refinements) except -1 nogil
    cdef Void refine_reduced_costs(self) except -1 nogil
    cdef Void solve_column(self, Index j, SparseVector column) except -1 nogil
    cdef double max_primal_infeasibility(self) noexcept nogil
    cdef double dual_infeasibility(self, Index j) noexcept nogil
    cdef double max_dual_infeasibility(self) noexcept nogil
    cdef double least_product(self, double negligible) noexcept nogil
    cdef Flag proves_infeasible(self) except -1 nogil
    cdef double proved_bound(self) except? -1 nogil
