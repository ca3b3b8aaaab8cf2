cimport cython
from lpbackend.mip.arrays cimport sort_by_key
from lpbackend.mip.branching.brancher cimport Pseudocosts
from lpbackend.mip.domain cimport Domain
from lpbackend.mip.relaxation cimport Relaxation
from lpbackend.mip.data cimport MipData
from lpbackend.mip.tree.tree cimport Tree
from lpbackend.simplex.outcome cimport Outcome
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void

@cython.final
cdef class Diver:
    cdef Relaxation relaxation
    cdef Domain domain
    cdef MipData data
    cdef Tree tree
    cdef Pseudocosts pseudocosts
    cdef Indices order
    cdef Reals key
    cdef readonly Index pivots, dive_count, success_count
    cdef Flag goes_up

    cdef Flag is_due(self, Index search_pivots) noexcept nogil
    cpdef Void dive(self, Index budget) except -1 nogil
    cdef Flag descend(self, Index rule, Index last_pivot) except -1 nogil
    cdef double reluctance(self, Index rule, Index j) noexcept nogil
    cpdef Flag fix_towards(self, Reals target) except -1 nogil
    cpdef Void round_and_propagate(self, Index budget) except -1 nogil
