cimport cython
from lpbackend.integer.domain cimport Domain
from lpbackend.types cimport Codes, Flag, Index, Indices, Reals
from lpbackend.vector cimport Vector

cdef Flag is_cancelled(double entry) noexcept
cdef void accumulate(Vector vector, Index position, double amount) noexcept

@cython.final
cdef class CutPool:
    cdef Domain domain
    cdef readonly Index count
    cdef public Index longest
    cdef public Reals point
    cdef Indices start, index, age
    cdef Reals value, limit, norm, dense
    cdef Codes is_integer
    cdef Vector draft
    cdef double draft_limit, cost_norm

    cdef void begin(self, double limit) noexcept
    cdef void add_term(self, Index j, double coefficient) noexcept
    cdef Flag finish(self) except -1
    cdef Flag drop_small_terms(self) noexcept
    cdef void tighten_coefficients(self) noexcept
    cdef Flag scale_to_integers(self) noexcept
    cdef void scale(self, double factor) noexcept
    cdef Index store(self) except -1
    cdef double product(self, Index cut, Reals x) noexcept
    cdef double score(self, Index cut) noexcept
    cdef Flag is_parallel(self, Index cut, Indices taken, Index count, double cosine) noexcept
