cimport cython
from lpbackend.mip.cuts.pool cimport CutPool
from lpbackend.mip.indexing cimport column_of, is_upper_bound
from lpbackend.mip.arrays cimport sort_by_key
from lpbackend.mip.cuts.separation_point cimport OFF_BOUND, SeparationPoint
from lpbackend.mip.domain cimport Domain
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void

cdef Flag is_negated(Index literal) noexcept
cdef Index opposite(Index literal) noexcept

@cython.final
cdef class Implications:
    cdef Domain domain
    cdef CutPool pool
    cdef SeparationPoint point
    cdef Indices first, last, bound, last_literal, conflicts, candidates
    cdef Reals value, key
    cdef Index count, work_limit

    cdef Flag probe(self, Index literal) except -1
    cdef double literal_value(self, Index literal) noexcept
    cdef Flag is_fractional(self, Index j) noexcept
    cdef Flag excludes(self, Index k) noexcept
    cdef Void use_bounds(self, Index literal, Flag cuts) except -1
    cdef Flag grow_clique(self, Index seed) except -1
    cdef void add_literal(self, Index literal) noexcept
