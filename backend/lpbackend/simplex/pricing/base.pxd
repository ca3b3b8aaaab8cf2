from lpbackend.core.sparse_vector cimport SparseVector
from lpbackend.core.types cimport Flag, Index, Reals, Vectorised, Void
from lpbackend.simplex.candidate_list cimport CandidateList
from lpbackend.simplex.state cimport State
from lpbackend.simplex.step cimport Pivot, SimplexStep
from lpbackend.simplex cimport update

cdef class Pricing(SimplexStep):
    cdef Reals weight
    cdef CandidateList candidates
    cdef object python_rule

    cdef Index best(self) except -2 nogil

cdef class DualPricing(Pricing):
    cdef Void update_weights(self, Pivot pivot) except -1 nogil
    cdef void reprice(self, Index position) noexcept nogil

cdef class PrimalPricing(Pricing):
    cdef Void update_weights(self, Pivot pivot) except -1 nogil
    cdef void reprice(self, Index j) noexcept nogil
    cdef Flag confirm_weight(self, Index entering) except -1 nogil

cdef inline double _row_merit(DualPricing pricing, Index i, double tolerance) noexcept nogil
cdef Vectorised _reprice_rows(DualPricing pricing, SparseVector changed) noexcept nogil
cdef inline double _column_merit(State state, Index j, double weight) noexcept nogil
