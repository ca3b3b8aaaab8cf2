cimport cython
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void
from lpbackend.mip.cuts.pool cimport CutPool
from lpbackend.mip.cuts.rounding cimport MixedIntegerRounding
from lpbackend.mip.cuts.separation_point cimport OFF_BOUND, SeparationPoint
from lpbackend.mip.cuts.separators.base cimport Separator
from lpbackend.mip.cuts.sparse_sum cimport SparseSum

@cython.final
cdef class MirSeparator(Separator):
    cdef SeparationPoint point
    cdef MixedIntegerRounding rounding
    cdef SparseSum combination
    cdef Indices used_by
    cdef Reals distance

    cdef Void aggregate(self, Index first) except -1
    cdef Flag extend(self, Index first) noexcept
    cdef Index best_entry(self, Index j, Index first) noexcept
