cimport cython
from lpbackend.core.error_bounds cimport UNIT_ROUND_OFF, sum_error
from lpbackend.core.types cimport Flag, Index, Reals
from lpbackend.core.sparse_vector cimport SparseVector

cdef Flag is_dropped(double entry) noexcept

@cython.final
cdef class SparseSum:
    cdef Reals magnitude, low
    cdef SparseVector terms
    cdef double error

    cdef void clear(self) noexcept
    cdef void add(self, Index j, double amount) noexcept
    cdef void drop(self, Index j) noexcept
