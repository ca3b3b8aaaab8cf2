from lpbackend.simplex.candidate_list cimport CandidateList
from lpbackend.simplex.state cimport State
from lpbackend.simplex.step cimport Pivot, SimplexStep
from lpbackend.core.types cimport Codes, Flag, Index, Reals, Vectorised
from lpbackend.core.sparse_vector cimport SparseVector

cdef class DualDantzig(SimplexStep):
    cdef Reals weight
    cdef CandidateList candidates

    cdef Index load(self) except -1 nogil
    cdef Flag choose(self, Pivot pivot) except -1 nogil
    cdef Index update(self, Pivot pivot) except -1 nogil
    cdef double merit(self, Index position) noexcept nogil
    cdef Index best_position(self) noexcept nogil
    cdef void update_weights(self, Pivot pivot) noexcept nogil

cdef class DualBland(DualDantzig):
    cdef Index load(self) except -1 nogil
    cdef Index best_position(self) noexcept nogil

cdef class DualDevex(DualDantzig):
    cdef Codes is_reference

    cdef Index load(self) except -1 nogil
    cdef Index reset(self) except -1 nogil
    cdef void update_weights(self, Pivot pivot) noexcept nogil

cdef class DualSteepestEdge(DualDantzig):
    cdef Index load(self) except -1 nogil
    cdef Index store(self) except -1 nogil
    cdef Flag confirm(self, Pivot pivot) except -1 nogil
    cdef void update_weights(self, Pivot pivot) noexcept nogil
