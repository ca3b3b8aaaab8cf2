cimport cython
from lpbackend.core.error_bounds cimport TERM_ERROR, sum_up
from lpbackend.core.sparse_vector cimport SparseVector
from lpbackend.core.types cimport Flag, Index
from lpbackend.mip.cuts.separation_point cimport LEAST_EFFICACY, SeparationPoint
from lpbackend.mip.cuts.sparse_sum cimport SparseSum, is_dropped
from lpbackend.mip.domain cimport Domain

@cython.final
cdef class CutDraft:
    cdef Domain domain
    cdef SeparationPoint point
    cdef SparseSum sum
    cdef SparseVector terms
    cdef Index longest
    cdef double limit

    cdef void begin(self, double limit) noexcept
    cdef void add_term(self, Index j, double coefficient) noexcept
    cdef void add_to_limit(self, double amount) noexcept
    cdef Flag make_safe(self) noexcept
    cdef Flag is_violated(self) noexcept
    cdef double worst_change(self, Index j, double change) noexcept
    cdef double reach(self, Index j) noexcept
    cdef Flag drop_small_terms(self) noexcept
    cdef void tighten_coefficients(self) noexcept
    cdef Flag scale_to_integers(self) noexcept
