cimport cython
from lpbackend.core.types cimport Flag, Index, Indices, Reals
from lpbackend.mip.indexing cimport bound_index

cdef double product_score(double down, double up, double mean) noexcept nogil

@cython.final
cdef class Pseudocosts:
    cdef readonly Reals gains, observations, cutoffs, inferences, visits, conflicts
    cdef double conflict_weight, total_conflicts
    cdef double total_gain, total_observations, total_inferences, total_cutoffs, total_visits

    cdef void observe(self, Index bound, double distance, double gain) noexcept nogil
    cdef void visit(self, Index bound, Index inferences, Flag is_cut_off) noexcept nogil
    cdef void note_conflict(self, Indices bounds, Index length) noexcept nogil
    cdef double mean_rate(self) noexcept nogil
    cdef double rate(self, Index bound) noexcept nogil
    cpdef double gain(self, Index j, double value, Flag is_down) noexcept nogil
    cdef double least_gain(self, Index j, double value) noexcept nogil
    cdef double score(self, Index j, double down_gain, double up_gain, double degeneracy) noexcept nogil
