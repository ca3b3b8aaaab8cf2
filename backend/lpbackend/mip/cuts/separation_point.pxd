cimport cython
from lpbackend.core.error_bounds cimport TERM_ERROR
from lpbackend.mip.cuts.sparse_sum cimport SparseSum
from lpbackend.mip.indexing cimport bound_index
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals

cdef double OFF_BOUND, LEAST_EFFICACY

@cython.final
cdef class SeparationPoint:
    cdef readonly object relaxation
    cdef readonly Index row_count, column_count, model_row_count
    cdef readonly SparseMatrix rows, columns
    cdef readonly Reals lower, upper, value, row_size, magnitude
    cdef readonly Codes is_integer
    cdef Flag has_variable_bounds
    cdef readonly Indices bound_column
    cdef readonly Reals slope, constant, distance

    cdef double column_magnitude(self, Index j) noexcept
    cdef void inspect_row(self, Index i) noexcept
    cdef void add_variable_bound(
        self, Index j, Flag is_upper, Index integer, double slope, double constant
    ) noexcept
    cdef double nearest_distance(self, Index j, Flag is_upper) noexcept
    cdef double bound(self, Index j, Flag is_upper) noexcept
    cdef Flag is_binary(self, Index j) noexcept
    cdef void add_row(self, SparseSum combination, Index i, double multiplier) noexcept
