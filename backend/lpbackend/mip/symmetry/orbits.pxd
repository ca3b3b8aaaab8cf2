cimport cython
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void
from lpbackend.mip.indexing cimport bound_index, column_of, is_upper_bound
from lpbackend.mip.tree.path cimport Path

@cython.final
cdef class Orbits:
    cdef Indices first_move, generator, image, orbit
    cdef Codes is_broken, is_in_orbit
    cdef Reals branched

    cdef Void extend_branching(self, Path path) except -1 nogil
    cdef void find_stabiliser(self, Path path, Index length) noexcept nogil
    cdef Index find_orbit(self, Index j) noexcept nogil
