cimport cython
from lpbackend.integer.cuts.mir cimport Rounding
from lpbackend.integer.cuts.sparse_sum cimport SparseSum
from lpbackend.integer.cuts.vertex cimport Vertex
from lpbackend.simplex.engine cimport Simplex
from lpbackend.types cimport Flag, Index, Indices, Reals
from lpbackend.vector cimport Vector

@cython.final
cdef class Gomory:
    cdef Vertex vertex
    cdef Rounding rounding
    cdef Simplex simplex
    cdef Vector multipliers
    cdef SparseSum combination

    cdef Flag round(self) except -1
    cdef Flag combine_rows(self, Index position) except -1
