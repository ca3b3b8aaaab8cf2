cimport cython
from lpbackend.integer.arrays cimport sort_by_key
from lpbackend.integer.branching cimport Pseudocosts
from lpbackend.integer.domain cimport Domain
from lpbackend.integer.relaxation cimport Relaxation
from lpbackend.integer.structure cimport Structure
from lpbackend.integer.tree cimport Tree
from lpbackend.simplex.outcome cimport Outcome
from lpbackend.types cimport Flag, Index, Indices, Reals

@cython.final
cdef class Diver:
    cdef Relaxation relaxation
    cdef Domain domain
    cdef Structure structure
    cdef Tree tree
    cdef Pseudocosts pseudocosts
    cdef Indices order
    cdef Reals key
    cdef readonly Index pivots, dive_count, success_count
    cdef Flag goes_up

    cdef Flag is_due(self, Index search_pivots) noexcept nogil
    cpdef Index dive(self, Index budget) except -1 nogil
    cdef Flag descend(self, Index rule, Index last_pivot) except -1 nogil
    cdef double reluctance(self, Index rule, Index j) noexcept nogil
    cpdef Flag fix_towards(self, Reals target) except -1 nogil
    cpdef Index round_and_propagate(self, Index budget) except -1 nogil
