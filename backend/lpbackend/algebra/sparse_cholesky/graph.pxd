cimport cython
from lpbackend.core.types cimport Index, Indices

@cython.final
cdef class Graph:
    cdef readonly Index node_count
    cdef readonly Indices start, neighbour
