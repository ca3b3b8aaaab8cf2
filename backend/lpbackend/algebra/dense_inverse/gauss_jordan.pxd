cimport cython
from lpbackend.algebra.dense_inverse.kernels cimport Combination, Span, add_multiple
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Index, Indices, Reals

@cython.final
cdef class GaussJordan:
    cdef double* entries
    cdef Index stride, size
    cdef Indices permutation
    cdef Reals is_open, weights
    cdef Combination combination

    cdef Index run(self, double* entries, Index stride, double least_pivot, Monitor monitor) except -1 nogil
    cdef Index largest_open_entry(self, Index row) noexcept nogil
    cdef void pivot_in_panel(self, Index row, Index column, Index first, Index end) noexcept nogil
    cdef void apply_panel(self, Index first, Index end, Index first_row, Index end_row) noexcept nogil
