from lpbackend.algebra.base cimport Algebra
from lpbackend.algebra.dense_inverse.block cimport DenseBlock
from lpbackend.algebra.dense_inverse.matrix_view cimport MatrixView
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Flag, Index, Reals, Void

cdef class BlockAlgebra(Algebra):
    cdef readonly MatrixView rows, columns
    cdef readonly DenseBlock row_block, inverse_row_block, column_block, flip_block
    cdef readonly DenseBlock by_row, by_column
    cdef public object transfer
    cdef object __weakref__

    cdef Index flips_arrive(self) except -1 nogil
    cdef Void row_is_ready(self) except -1 nogil
    cdef Void column_is_ready(self, Index flip_count) except -1 nogil

cdef Flag _is_zero(Reals values, Index count) noexcept nogil
