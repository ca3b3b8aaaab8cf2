from lpbackend.core.types cimport Flag, Index, Reals, Void
from lpbackend.mip.branching.pseudocost cimport PseudocostBranching
from lpbackend.mip.indexing cimport bound_index
from lpbackend.simplex.outcome cimport Outcome

cdef class ReliabilityBranching(PseudocostBranching):
    cdef double reliability, lookahead, pivot_share
    cdef Reals trial_bound, trial_gain

    cdef Flag look_ahead(self, Index search_pivots, Index node_count) except -1 nogil
    cdef Void solve_child(self, Index j, Flag is_down, Index mark, Index budget) except -1 nogil
