cimport cython
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals

@cython.final
cdef class MipData:
    cdef readonly object program, tolerances
    cdef readonly Index row_count, column_count, integer_count
    cdef readonly SparseMatrix rows, columns
    cdef readonly Reals cost, row_lower, row_upper, row_tolerance
    cdef readonly Codes is_integer
    cdef readonly Indices integers, up_locks, down_locks
    cdef readonly Flag allows_dual_reductions
    cdef readonly Index indicator_count
    cdef Indices binary, slack, first_indicator, indicator_at
    cdef Codes active
    cdef readonly double offset, integer_tolerance
