from lpbackend.core.types cimport Index
from lpbackend.mip.cuts.knapsack cimport Knapsack
from lpbackend.mip.cuts.lifted_cover cimport LiftedCover
from lpbackend.mip.cuts.pool cimport CutPool
from lpbackend.mip.cuts.separation_point cimport SeparationPoint
from lpbackend.mip.cuts.separators.base cimport Separator
from lpbackend.mip.cuts.sparse_sum cimport SparseSum

cdef class CoverSeparator(Separator):
    pass
