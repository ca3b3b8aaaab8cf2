from lpbackend.algebra.base cimport Algebra
from lpbackend.algebra.dense_inverse.block cimport Block
from lpbackend.algebra.dense_inverse.lines cimport Lines
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Flag, Index, Reals, Void

cdef class BlockAlgebra(Algebra):
    cdef readonly Lines rows, columns
    cdef readonly Block row_block, inverse_row_block, column_block, flip_block
    cdef readonly Block by_row, by_column
    cdef public object transfer
    cdef object __weakref__

    cdef Index flips_arrive(self) except -1 nogil
    cdef Index row_is_ready(self) except -1 nogil
    cdef Index column_is_ready(self, Index flip_count) except -1 nogil
