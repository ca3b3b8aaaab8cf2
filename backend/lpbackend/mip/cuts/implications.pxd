cimport cython
from lpbackend.mip.arrays cimport sort_by_key
from lpbackend.mip.cuts.separation_point cimport SeparationPoint
from lpbackend.mip.domain cimport Domain
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void

@cython.final
cdef class Implications:
    cdef Domain domain
    cdef SeparationPoint point
    cdef Indices first, last, bound, last_literal, conflicts, candidates, members
    cdef Reals value, key
    cdef Index count, work_limit

    cdef Flag probe(self, Index literal) except -1
    cdef double literal_value(self, Index literal) noexcept
    cdef Flag is_fractional(self, Index j) noexcept
    cdef Flag excludes(self, Index k) noexcept
    cdef Void use_bounds(self, Index literal, Flag cuts) except -1
    cdef Index grow_clique(self, Index seed) except -1
