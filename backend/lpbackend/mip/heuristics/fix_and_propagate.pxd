from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals
from lpbackend.mip.arrays cimport sort_by_key
from lpbackend.mip.domain cimport Domain
from lpbackend.mip.indexing cimport column_of
from lpbackend.simplex.outcome cimport Outcome

cpdef Flag fix_towards(Domain domain, Reals target) except -1
cpdef Index fix_in_order(Domain domain, Indices order, Reals target, Index count) except -1
cdef Flag try_to_fix(Domain domain, Index j, double value) except -1
