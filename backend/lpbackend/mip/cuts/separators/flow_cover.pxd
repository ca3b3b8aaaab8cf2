cimport cython
from lpbackend.mip.cuts.pool cimport CutPool
from lpbackend.mip.cuts.separators.base cimport Separator
from lpbackend.mip.indexing cimport bound_index
from lpbackend.core.error_bounds cimport TERM_ERROR, sum_up
from lpbackend.mip.arrays cimport sort_by_key
from lpbackend.mip.cuts.separation_point cimport OFF_BOUND, SeparationPoint
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals

@cython.final
cdef class FlowCoverSeparator(Separator):
    cdef SeparationPoint point
    cdef CutPool pool
    cdef Index count
    cdef Indices column, binary, candidates
    cdef Reals factor, origin, capacity, flow, binary_value, key
    cdef Codes is_inflow, is_in_cover
    cdef double demand, excess

    cdef Flag load(self, Index i, double sign, double side) noexcept
    cdef Flag add_arc(self, Index j, double entry) noexcept
    cdef Flag find_cover(self) noexcept
    cdef Flag offer_cut(self) except -1
    cdef void add_flow(self, Index arc, double multiple) noexcept
    cdef void add_binary(self, Index arc, double multiple) noexcept
