cimport cython
from cpython.pythread cimport PyThread_type_lock
from lpbackend.mip.domain cimport Domain
from lpbackend.mip.tree.nodes cimport Node, NodeQueue
from lpbackend.mip.tree.path cimport Path
from lpbackend.mip.data cimport MipData
from lpbackend.core.types cimport Flag, Index, Reals, Void

@cython.final
cdef class SpinLock:
    cdef PyThread_type_lock lock

    cdef void acquire(self) noexcept nogil
    cdef void release(self) noexcept nogil

@cython.final
cdef class Tree:
    cdef readonly MipData data
    cdef NodeQueue queue
    cdef SpinLock lock
    cdef cython.pymutex pruned_lock
    cdef double recent_bound
    cdef object check_candidate
    cdef readonly object debug
    cdef readonly double best, cutoff, gap_cutoff, pruned_bound, step, origin
    cdef readonly double gap, tolerance, relative_error
    cdef readonly Flag needs_safe_bounds
    cdef public Flag has_failed_lp
    cdef readonly Reals incumbent_values, lower, upper, working_bound
    cdef readonly Flag has_incumbent
    cdef public Index node_count, node_limit, version, take_count

    cpdef void set_best(self, double objective) noexcept nogil
    cdef double error(self, double objective) noexcept nogil
    cdef double threshold(self, double objective) noexcept nogil
    cpdef double offer(self, Reals x) except? -1 nogil
    cdef double offer_integers(self, Reals x) except? -1 nogil
    cdef Void adopt(self, Reals x, double objective) except -1
    cpdef Flag prunes(self, double bound) noexcept nogil
    cpdef void record_pruned(self, double bound) noexcept nogil
    cpdef Index fix_by_reduced_costs(
        self, Path path, double objective, Reals anchor, Reals reduced_cost
    ) except -1 nogil
    cdef Flag holds_optimum(self, Domain domain) except -1 nogil
    cdef Flag leads_to_optimum(self, Path path) except -1 nogil
    cdef Void check_domain(self, Domain domain, str step) except -1 nogil
    cdef Void check_bound(self, double bound, str step) except -1 nogil
    cdef Index add(self, Path path, Node node, double value) except -1 nogil
    cdef Flag take(self, Index worker, Path path, Node node, Index slot, double serial) except -1 nogil
    cdef void count_node(self) noexcept nogil
    cdef Index choose(self) noexcept nogil
    cdef double least_bound(self) noexcept nogil
