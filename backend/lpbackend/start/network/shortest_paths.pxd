cimport cython
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals
from lpbackend.start.network.graph cimport Graph

@cython.final
cdef class ShortestPaths:
    cdef Graph graph
    cdef readonly Indices order, arc
    cdef Indices start, incoming, heap, place
    cdef Reals distance
    cdef Index count, heap_size

    cdef void list_incoming(self, Codes directions) noexcept nogil
    cdef void settle(self, Index node) noexcept nogil
    cdef void sift_up(self, Index node, Index place) noexcept nogil
    cdef Index pop(self) noexcept nogil
