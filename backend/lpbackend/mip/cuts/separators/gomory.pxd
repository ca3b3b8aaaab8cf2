cimport cython
from lpbackend.mip.cuts.pool cimport CutPool
from lpbackend.mip.cuts.separators.base cimport Separator
from lpbackend.mip.cuts.rounding cimport LEAST_FRACTION, MixedIntegerRounding
from lpbackend.mip.cuts.sparse_sum cimport SparseSum
from lpbackend.mip.cuts.separation_point cimport SeparationPoint
from lpbackend.simplex.driver cimport Simplex
from lpbackend.core.types cimport Flag, Index, Indices, Reals
from lpbackend.core.sparse_vector cimport SparseVector

@cython.final
cdef class GomorySeparator(Separator):
    cdef SeparationPoint point
    cdef MixedIntegerRounding rounding
    cdef Simplex simplex
    cdef SparseVector multipliers
    cdef SparseSum combination

    cdef Flag cut_row(self, Index position) except -1
