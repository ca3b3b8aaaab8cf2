from lpbackend.simplex.candidate_list cimport CandidateList
from lpbackend.simplex.state cimport State
from lpbackend.simplex.step cimport Pivot, SimplexStep
from lpbackend.core.types cimport Codes, Flag, Index, Reals

cdef class PrimalDantzig(SimplexStep):
    cdef Reals weight
    cdef CandidateList candidates

    cdef Index reset(self) except -1 nogil
    cdef Index load(self) except -1 nogil
    cdef Flag choose(self, Pivot pivot) except -1 nogil
    cdef Flag confirm(self, Pivot pivot) except -1 nogil
    cdef Index update(self, Pivot pivot) except -1 nogil
    cdef void rank(self, Index j) noexcept nogil
    cdef Index best_variable(self) noexcept nogil
    cdef Flag confirm_weight(self, Index entering) noexcept nogil
    cdef void update_weights(self, Pivot pivot) noexcept nogil

cdef class PrimalBland(PrimalDantzig):
    cdef Index load(self) except -1 nogil
    cdef Index best_variable(self) noexcept nogil

cdef class PrimalDevex(PrimalDantzig):
    cdef Codes is_reference

    cdef Index reset(self) except -1 nogil
    cdef Flag confirm_weight(self, Index entering) noexcept nogil
    cdef void update_weights(self, Pivot pivot) noexcept nogil

cdef class PrimalSteepestEdge(PrimalDantzig):
    cdef Index load(self) except -1 nogil
    cdef Flag confirm_weight(self, Index entering) noexcept nogil
    cdef void update_weights(self, Pivot pivot) noexcept nogil
