from lpbackend.core.types cimport Flag, Index, Indices, Reals
from lpbackend.mip.arrays cimport sort_by_key
from lpbackend.mip.domain cimport Domain
from lpbackend.simplex.outcome cimport Outcome

cpdef Flag fix_towards(Domain domain, Reals target) except -1
