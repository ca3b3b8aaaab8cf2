cimport cython
from lpbackend.algebra.dense.block cimport Block, Picks
from lpbackend.algebra.dense.lines cimport Lines
from lpbackend.types cimport Index

@cython.final
cdef class TensorLines(Lines):
    cdef Block matrix

@cython.final
cdef class CsrLines(Lines):
    cdef object start, owner, index, value, transposed
    cdef Block spread
