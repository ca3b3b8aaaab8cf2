from lpbackend.mip.cuts.implications cimport Implications
from lpbackend.mip.cuts.pool cimport CutPool
from lpbackend.mip.cuts.separation_point cimport SeparationPoint

cdef class Separator:
    cdef readonly object families
    cdef readonly Implications implications
