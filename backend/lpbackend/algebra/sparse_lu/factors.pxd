cimport cython
from lpbackend.algebra.sparse_lu.storage cimport SparseStorage
from lpbackend.algebra.sparse_lu.triangular_solves cimport PackedFactor
from lpbackend.core.types cimport Index, Indices, Reals

@cython.final
cdef class LuFactors:
    cdef Index size, rank, work
    cdef Indices row_of_slot, slot_of_row, position_of_slot, slot_of_position
    cdef Reals reciprocal
    cdef PackedFactor lower, upper
    cdef SparseStorage nucleus_upper

    cdef void clear(self) noexcept nogil
    cdef Index record_pivot(self, Index row, Index position, double element) noexcept nogil
