cimport cython
from lpbackend.core.error_bounds cimport TERM_ERROR, sum_up
from lpbackend.mip.cuts.sparse_sum cimport SparseSum, is_dropped
from lpbackend.mip.domain cimport Domain
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals
from lpbackend.core.sparse_vector cimport SparseVector

@cython.final
cdef class CutPool:
    cdef Domain domain
    cdef readonly Index count
    cdef public Index longest
    cdef public Reals x
    cdef Indices start, index, age
    cdef Reals value, limit, norm, dense
    cdef Codes is_integer
    cdef SparseSum sum
    cdef SparseVector draft
    cdef double draft_limit, cost_norm

    cpdef void begin(self, double limit) noexcept
    cpdef void add_term(self, Index j, double coefficient) noexcept
    cdef void add_to_limit(self, double amount) noexcept
    cpdef Flag finish(self) except -1
    cdef double price(self, Index j, double change) noexcept
    cdef Flag drop_small_terms(self) noexcept
    cdef void tighten_coefficients(self) noexcept
    cdef Flag scale_to_integers(self) noexcept
    cdef void scale(self, double factor) noexcept
    cdef Index store(self) except -1
    cdef double product(self, Index cut, Reals x) noexcept
    cdef double score(self, Index cut) noexcept
    cdef Flag is_parallel(self, Index cut, Indices taken, Index count, double cosine) noexcept
