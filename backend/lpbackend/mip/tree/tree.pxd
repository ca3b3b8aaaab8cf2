cimport cython
from lpbackend.core.types cimport Flag, Index, Reals, Void
from lpbackend.mip.data cimport MipData
from lpbackend.mip.domain cimport Domain
from lpbackend.mip.tree.bounding cimport Bounding
from lpbackend.mip.tree.lock cimport SpinLock
from lpbackend.mip.tree.nodes cimport Node, NodeQueue
from lpbackend.mip.tree.path cimport Path

@cython.final
cdef class Tree(Bounding):
    cdef readonly MipData data
    cdef NodeQueue queue
    cdef SpinLock lock
    cdef double recent_bound
    cdef readonly object check_candidate, debug
    cdef readonly Reals incumbent_values, lower, upper, working_bound
    cdef public Flag has_incumbent, has_failed_lp
    cdef public Index node_count, node_limit, version, take_count

    cpdef double offer(self, Reals x, str source, Flag integers_only) except? -1 nogil
    cpdef Flag prunes(self, double bound) noexcept nogil
    cdef Flag holds_optimum(self, Domain domain) except -1 nogil
    cdef Flag leads_to_optimum(self, Path path) except -1 nogil
    cdef Void check_domain(self, Domain domain, str step) except -1 nogil
    cdef Void check_bound(self, double bound, str step) except -1 nogil
    cdef Index add(self, Path path, Node node, double value) except -1 nogil
    cdef Flag take(self, Index worker, Path path, Node node, Index slot, double serial) except -1 nogil
    cdef void count_node(self) noexcept nogil
    cdef Index choose(self) noexcept nogil
    cdef double least_bound(self) noexcept nogil
