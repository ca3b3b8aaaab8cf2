cimport cython
from lpbackend.mip.acceptance cimport RowCheck
from lpbackend.mip.arrays cimport sort_by_key
from lpbackend.mip.tree.path cimport Path
from lpbackend.mip.relaxation cimport Relaxation
from lpbackend.mip.tree.tree cimport Tree
from lpbackend.simplex.outcome cimport Outcome
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void

@cython.final
cdef class Pseudocosts:
    cdef readonly Reals gains, observations, cutoffs, inferences, visits
    cdef double total_gain, total_observations, total_inferences, total_cutoffs, total_visits

    cdef void observe(self, Index bound, double distance, double gain) noexcept nogil
    cdef void visit(self, Index bound, Index inferences, Flag is_cut_off) noexcept nogil
    cdef double mean_rate(self) noexcept nogil
    cdef double rate(self, Index bound) noexcept nogil
    cdef double least_gain(self, Index j, double value) noexcept nogil
    cdef double score(self, Index j, double down_gain, double up_gain) noexcept nogil

@cython.final
cdef class Brancher:
    cdef Relaxation relaxation
    cdef Path path
    cdef Tree tree
    cdef Pseudocosts pseudocosts
    cdef Index rule, count, column
    cdef readonly Index strong_pivots
    cdef Indices candidates
    cdef Reals value, key, child_bound, trial_bound, trial_gain
    cdef double objective, bound, estimate, reliability
    cdef RowCheck row_check
    cdef Flag is_leaf
    cdef double largest

    cdef Flag choose(self, Index search_pivots, Index node_count, Flag may_fix) except -1 nogil
    cdef Flag choose_any(self, double bound, Flag has_vertex) noexcept nogil
    cdef void consider(self, Index j, double weight, Flag has_vertex) noexcept nogil
    cdef void rank_candidates(self) noexcept nogil
    cdef Flag needs_trial(self, Index j) noexcept nogil
    cdef Void try_child(self, Index j, Flag is_down, Index mark, Index budget) except -1 nogil
