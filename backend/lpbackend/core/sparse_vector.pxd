cimport cython
from lpbackend.core.types cimport Index, Indices, Reals

@cython.final
cdef class SparseVector:
    cdef public Index size, count
    cdef public Indices index
    cdef public Reals value

    cpdef void clear(self) noexcept nogil
    cpdef void append(self, Index position, double value) noexcept nogil
    cpdef void list_nonzeros(self) noexcept nogil
    cpdef double squared_norm(self) noexcept nogil
