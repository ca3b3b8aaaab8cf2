cimport cython
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void
from lpbackend.mip.arrays cimport sort_by_key
from lpbackend.mip.data cimport MipData
from lpbackend.mip.heuristics.base cimport Heuristic
from lpbackend.mip.pseudocosts cimport Pseudocosts
from lpbackend.mip.relaxation cimport Relaxation
from lpbackend.mip.tree.tree cimport Tree
from lpbackend.simplex.outcome cimport Outcome

cdef class Dive(Heuristic):
    cdef Dive next

    cdef double compiled_score(self, Diver diver, Index j, double fraction) except? -1 nogil
    cdef Index take_turn(self, Diver diver, Index turn, Index budget) except -1 nogil

@cython.final
cdef class Diver:
    cdef readonly Relaxation relaxation
    cdef readonly MipData data
    cdef readonly Tree tree
    cdef readonly Pseudocosts pseudocosts
    cdef Dive first_rule
    cdef Index rule_count, pivots, dive_count, success_count
    cdef public Flag goes_up
    cdef Indices columns
    cdef Reals scores, limits

    cdef Flag is_due(self, Index search_pivots) noexcept nogil
    cdef Void dive(self, Index budget) except -1 nogil
    cdef Index descend(self, Dive rule, Index budget) except -1 nogil
    cdef Index choose(self, Dive rule) except -1 nogil
    cdef Flag round_batch(self, Index size, Index last_pivot) except -1 nogil
    cdef Flag round_column(self, Index j, Index last_pivot) except -1 nogil
    cdef double fractionality(self, double fraction) noexcept nogil
