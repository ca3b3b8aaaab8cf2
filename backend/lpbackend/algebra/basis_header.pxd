cimport cython
from lpbackend.core.types cimport Flag, Index, Indices, Word, Words

@cython.final
cdef class BitVector:
    cdef readonly Words words

    cpdef Flag contains(self, Index member) noexcept nogil
    cpdef void add(self, Index member) noexcept nogil
    cpdef void discard(self, Index member) noexcept nogil
    cpdef void clear(self) noexcept nogil

@cython.final
cdef class BasisHeader:
    cdef readonly BitVector basic
    cdef readonly Indices variable

    cpdef void replace(self, Index position, Index entering) noexcept nogil
