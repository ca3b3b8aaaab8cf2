from lpbackend.core.types cimport Flag, Index, Indices, Reals
from lpbackend.mip.domain cimport Domain

cdef Flag shift_integers(Domain domain, Reals x, Indices order) except -1
