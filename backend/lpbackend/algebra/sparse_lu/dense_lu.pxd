cimport cython
from lpbackend.algebra.sparse_lu.factors cimport LuFactors
from lpbackend.algebra.sparse_lu.storage cimport SparseStorage
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Vectorised, Void

@cython.final
cdef class DenseLu:
    cdef LuFactors lu
    cdef Tolerances tolerances
    cdef Reals entries
    cdef Indices positions, row_at, place_of_row
    cdef Index height

    cdef Index run(self, SparseStorage columns, Index order, Monitor monitor) except -1 nogil
    cdef void eliminate(self, SparseStorage columns, Index position, Index column) noexcept nogil
    cdef void swap_rows(self, Index column, Index other) noexcept nogil
    cdef Void write_factors(self, Index slot, Index column) except -1 nogil
    cdef void write_run(self, SparseStorage storage, Index vector, Index column, Index first, Index last) noexcept nogil

cdef Vectorised _apply_earlier_pivots(DenseLu block, Index column) noexcept nogil
