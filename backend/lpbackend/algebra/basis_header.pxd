cimport cython
from lpbackend.core.bit_vector cimport BitVector, clear_bit, set_bit
from lpbackend.core.types cimport Index, Indices

@cython.final
cdef class BasisHeader:
    cdef readonly BitVector basic
    cdef readonly Indices variable

    cpdef void replace(self, Index position, Index entering) noexcept nogil
