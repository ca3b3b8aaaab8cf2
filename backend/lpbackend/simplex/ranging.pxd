cimport cython
from lpbackend.algebra.base cimport Algebra
from lpbackend.core.bit_vector cimport has_bit
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Table, Void
from lpbackend.simplex.state cimport State

@cython.final
cdef class Ranging:
    cdef Algebra algebra
    cdef State state
    cdef Reals scale
    cdef Table room, step
    cdef double round_off

    cpdef Void scan_rows(self, Indices positions) except -1
    cpdef Void scan_columns(self, Indices variables) except -1
    cdef void use_entry(self, Index basic, Index nonbasic, double entry) noexcept nogil
    cdef void limit(self, Index moved, Index other, double rate, Flag is_positive) noexcept nogil
