cimport cython
from lpbackend.algebra.dense_inverse.block cimport Block, Picks
from lpbackend.algebra.dense_inverse.lines cimport Lines
from lpbackend.core.types cimport Index

@cython.final
cdef class TensorLines(Lines):
    cdef Block matrix

@cython.final
cdef class CsrLines(Lines):
    cdef object start, owner, index, value, transposed
    cdef Block spread
